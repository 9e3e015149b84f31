namespace AesFem.Core.Cells

open System
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// K x = λ M x, for a symmetric K that is positive definite and an M that is at least semidefinite.
[<NoEquality; NoComparison>]
type internal Pencil =
    {
        Size: int
        Mass: float[] -> float[]
        /// K⁻¹, on several loads at once.
        Invert: float[][] -> float[][]
    }

/// The lowest eigenpairs, by the block Lanczos method on K⁻¹M, with full orthogonalisation.
module internal Eigen =
    /// A pair has converged when its residual is this share of it. Its eigenvalue is then far closer.
    let private tolerance = 1e-5

    /// A block finds as many equal eigenvalues as it has vectors. Those within this share count as equal.
    let private firstBlock, cluster = 4, 1e-3

    /// A vector that loses all but this share of its length to the basis is in it.
    let private dependent = 1e-10

    let private dot (a: float[]) (b: float[]) : float = Sparse.Vectors.dot a b 0 (a.Length - 1)

    let private search (progress: float -> unit) (count: int) (block: int) (pencil: Pencil) : (float * float[])[] =
        let basis, weighed, columns, random =
            ResizeArray<float[]>(), ResizeArray<float[]>(), ResizeArray<float[]>(), Random 1

        /// Adds what is new in a vector, and gives its coordinates in the basis.
        let add (x: float[]) =
            let along = GramSchmidt.remove (basis, weighed) x
            let mx = pencil.Mass x
            let left = sqrt (max 0.0 (dot x mx))

            if left > dependent * sqrt (dot along along) && left > 0.0 then
                basis.Add(x |> Array.map (fun own -> own / left))
                weighed.Add(mx |> Array.map (fun own -> own / left))
                Array.append along [| left |]
            else
                along

        Array.init block (fun _ -> pencil.Mass(Array.init pencil.Size (fun _ -> random.NextDouble() - 0.5)))
        |> pencil.Invert
        |> Array.iter (add >> ignore)

        let rec sweep () =
            columns.AddRange(
                pencil.Invert(weighed.GetRange(columns.Count, basis.Count - columns.Count).ToArray())
                |> Array.map add
            )

            let size, entry =
                columns.Count, fun (i: int) (j: int) -> if i < columns[j].Length then columns.[j].[i] else 0.0

            let evd =
                Matrix<float>.Build.Dense(size, size, fun i j -> 0.5 * (entry i j + entry j i) / entry 0 0).Evd
                    Symmetricity.Symmetric

            let pairs =
                Array.init (min count size) (fun k ->
                    entry 0 0 * evd.EigenValues[size - 1 - k].Real, evd.EigenVectors.Column(size - 1 - k).ToArray())

            let isSettled (value: float, y: float[]) =
                let beyond = Array.init (basis.Count - size) (fun i -> dot y (Array.init size (entry (size + i))))
                sqrt (dot beyond beyond) <= tolerance * value

            let settled = pairs |> Array.filter isSettled
            progress (float settled.Length / float count)

            if settled.Length = count then
                pairs
                |> Array.map (fun (value, y) ->
                    1.0 / value,
                    Unknowns.combine (Array.zeroCreate pencil.Size) [ for j in 0 .. size - 1 -> y[j], basis[j] ])
            elif basis.Count = size || size > 30 * (count + block) then
                Diagnostic.giveUp (size, 1.0) Impasse.ModesUnsettled
            else
                sweep ()

        sweep ()

    /// The `count` lowest eigenvalues, ascending, with their vectors, whose mass is one.
    let lowest (progress: float -> unit) (count: int) (pencil: Pencil) : (float * float[])[] =
        let rec from (block: int) =
            let found = search progress count block pencil
            let fillsBlock (first: int) = fst found[first + block - 1] - fst found[first] <= cluster * fst found[first]
            if Seq.exists fillsBlock (seq { 0 .. count - block - 1 }) then from (2 * block) else found

        from firstBlock
