/// The stencils and settings on which fits are compared.
module AesFem.Core.Tests.FitCases

open System
open FsCheck
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification

/// Any stencil, with one of some settings.
let any (choices: FitSettings list) : Arbitrary<PointSet * FitSettings> =
    Arb.zip (Generators.stencils, Arb.fromGen (Gen.elements choices))

/// Degree 6, on twice as many scattered points as it has terms. Few other stencils support that degree with a condition
/// that leaves a comparison of weights anything to tell.
let ample: Arbitrary<PointSet * FitSettings> =
    let scatter (dimension: int) (seed: int) =
        let random = Random seed
        let point _ = Plain.inUnitBox random dimension - Plain.inUnitBox random dimension
        let points = Point.zero :: List.init (2 * (Polynomial.powers dimension 6).Length) point
        { Shape = "amply scattered"; Dimension = dimension; Points = points }, FitSettings.ofDegree 6

    Gen.map2 scatter (Gen.elements [ 2; 3 ]) (Gen.choose (0, 999_999)) |> Arb.fromGen
