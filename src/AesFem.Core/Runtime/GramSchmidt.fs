namespace AesFem.Core

open System.Collections.Generic
open System.Numerics

/// Orthogonalisation, by Gram-Schmidt done twice, which is enough for any vector that is not all rounding.
module internal GramSchmidt =
    /// Takes from a vector, in place, what lies along each of an orthonormal basis, and gives those amounts. The duals
    /// are the basis times the matrix of its inner product; for the plain product, the basis itself.
    let remove (basis: IReadOnlyList<float[]>, duals: IReadOnlyList<float[]>) (vector: float[]) : float[] =
        Jit.optimise ()
        let amounts, width = Array.zeroCreate<float> basis.Count, Vector<float>.Count

        for _ in 1..2 do
            for index in 0 .. basis.Count - 1 do
                let along, own = Simd.dotOf duals[index] vector, basis[index]
                let mutable next = 0
                amounts[index] <- amounts[index] + along

                while next + width <= vector.Length do
                    (Vector(vector, next) - along * Vector(own, next)).CopyTo(vector, next)
                    next <- next + width

                for rest in next .. vector.Length - 1 do
                    vector[rest] <- vector[rest] - along * own[rest]

        amounts
