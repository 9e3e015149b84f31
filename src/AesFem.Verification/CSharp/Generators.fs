namespace AesFem.Verification

open System
open FsCheck
open FsCheck.FSharp
open AesFem

/// <summary>FsCheck generators, each with its shrinker.</summary>
[<AbstractClass; Sealed>]
type Generators =
    /// <summary>
    /// Meshes in 2D and 3D, with one to three regions and up to 216 nodes. They shrink to fewer cells, fewer regions,
    /// the plane, and the kinds given earlier.
    /// </summary>
    /// <param name="kinds">The kinds to draw from; all of them if none is given.</param>
    static member Meshes([<ParamArray>] kinds: MeshKind[]) : Arbitrary<MeshSample> =
        ArgumentNullException.ThrowIfNull(kinds, nameof kinds)

        Core.Verification.Generators.meshesOf (List.ofArray (if kinds.Length = 0 then Enum.GetValues() else kinds))
        |> Arb.convert (fun recipe -> MeshSample recipe) _.Recipe

    /// <summary>
    /// The rings around inner and boundary nodes of meshes, and loose points: scattered, too few, repeated, on a line,
    /// a plane or a sphere, and in layers. They shrink by losing points, but never the centre.
    /// </summary>
    static member Stencils() : Arbitrary<StencilSample> =
        Core.Verification.Generators.stencils |> Arb.convert StencilSample _.Set

    /// <summary>Polynomials with coefficients from −1 to 1. They shrink by losing terms.</summary>
    /// <param name="dimension">The number of variables, 2 or 3.</param>
    /// <param name="degree">The highest degree, from 0 to 20.</param>
    /// <exception cref="T:System.ArgumentException">An argument is out of range.</exception>
    static member Polynomials(dimension: int, degree: int) : Arbitrary<PolynomialSample> =
        Core.Verification.Generators.polynomials dimension degree
        |> Arb.convert PolynomialSample _.Polynomial
