/// Orthogonalisation and the lowest eigenpairs, against dense algebra.
module AesFem.Core.Tests.Cells.EigenTests

open System
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells
open AesFem.Core.Tests
open AesFem.Core.Tests.Solving.Cases

let private seeds = Arb.fromGen (Gen.choose (0, 999_999))
let private build = Matrix<float>.Build

let private anyMatrix (random: Random) (size: int) = build.Dense(size, size, fun _ _ -> random.NextDouble() - 0.5)

/// The factor L of a mass matrix L Lᵀ whose condition is under 100.
let private anyRoot (random: Random) (size: int) = build.DenseIdentity size + anyMatrix random size / sqrt (float size)

let private times (matrix: Matrix<float>) (x: float[]) = (matrix * Vector<float>.Build.DenseOfArray x).ToArray()

/// The eigenvalues of K x = λ M x, ascending.
let dense (stiffness: Matrix<float>) (mass: Matrix<float>) : float[] =
    let inverse = mass.Cholesky().Factor.Inverse()
    let plain = inverse * stiffness * inverse.Transpose()

    Array.sort
        [| for value in (0.5 * (plain + plain.Transpose())).Evd(Symmetricity.Symmetric).EigenValues -> value.Real |]

let private findsLowest (random: Random) (count: int) (spectrum: float[]) =
    let size = spectrum.Length
    let root = anyRoot random size * (anyMatrix random size).QR().Q
    let stiffness, mass = root * build.DenseOfDiagonalArray spectrum * root.Transpose(), root * root.Transpose()
    let pencil = { Size = size; Mass = times mass; Invert = Array.map (times (stiffness.Inverse())) }
    let found, expected = Eigen.lowest ignore count pencil, dense stiffness mass
    Expect.equal found.Length count "the number of pairs"

    // A residual of 1e-5 leaves its square over the gap in an eigenvalue, and no gap here is under 1e-2.
    for index, (value, vector) in Array.indexed found do
        near $"eigenvalue {index}" expected[index] (1e-8 * expected[index]) value

        for other in 0..index do
            Simd.dotOf (times mass vector) (snd found[other])
            |> near "a product by the mass" (if other = index then 1.0 else 0.0) 1e-10

        near "the Rayleigh quotient" value (1e-6 * value) (Simd.dotOf vector (times stiffness vector))

let private rising (random: Random) (size: int) = Array.init size (fun k -> 1.0 + float k + 0.4 * random.NextDouble())

[<Tests>]
let tests =
    testList
        "eigen kernels"
        [ Seeded.forAll
              "Gram-Schmidt gives a vector's coordinates, and leaves the rest orthogonal however small"
              30
              seeds
          <| fun seed ->
              let random = Random seed
              let size = random.Next(2, 40)
              let root, count = anyRoot random size, random.Next size
              let axes = (anyMatrix random size).QR().Q
              let basis, duals = (root.Transpose().Inverse() * axes).ToColumnArrays(), (root * axes).ToColumnArrays()
              let amounts, rest = Array.init count (fun _ -> random.NextDouble()), 10.0 ** (-10.0 * random.NextDouble())
              let left = Array.map ((*) rest) basis[count]
              let vector = Unknowns.combine left [ for k in 0 .. count - 1 -> amounts[k], basis[k] ]
              let found = GramSchmidt.remove (Array.take count basis, Array.take count duals) vector
              Array.iter2 (fun expected own -> near "an amount" expected 1e-12 own) amounts found
              Array.iter2 (fun expected own -> near "the rest" expected 1e-12 own) left vector

              for dual in Array.take count duals do
                  near "what stays along the basis" 0.0 (1e-13 * rest) (Simd.dotOf dual vector)

          Seeded.forAll "the lowest eigenpairs are a dense solver's" 10 seeds (fun seed ->
              let random = Random seed
              findsLowest random (random.Next(1, 13)) (rising random (random.Next(24, 70))))

          Seeded.forAll "eight equal eigenvalues are all found" 10 seeds (fun seed ->
              let random = Random seed
              let spectrum, first = rising random 70, random.Next 4
              Array.fill spectrum first 8 spectrum[first]
              findsLowest random (first + random.Next(5, 12)) spectrum) ]
