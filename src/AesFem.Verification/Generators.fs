namespace AesFem.Core.Verification

open System
open FsCheck
open FsCheck.FSharp

/// FsCheck generators, each with its shrinker.
[<RequireQualifiedAccess>]
module Generators =
    let private seeds: Gen<int> = Gen.choose (0, 999_999)

    /// The lists that lack the later half of the items, or any one of them.
    let private shorter (items: 'T list) : 'T list seq =
        seq {
            if items.Length > 3 then List.take (items.Length / 2) items

            for index in 0 .. items.Length - 1 do
                List.removeAt index items
        }

    /// Meshes of some kinds, in 2D and 3D, with one to three regions and up to 216 nodes. They shrink to fewer cells,
    /// fewer regions, the plane, and the kinds earlier in the list.
    let meshesOf (kinds: MeshKind list) : Arbitrary<MeshRecipe> =
        if kinds.IsEmpty then
            invalidArg (nameof kinds) "Give at least one kind of mesh."

        let generator =
            gen {
                let! kind = Gen.elements kinds
                let! dimension = Gen.choose (2, 3)
                let! cells = Gen.choose (2, (if dimension = 2 then 13 else 5))
                let! regions = Gen.elements [ 1; 1; 2; min 3 cells ]
                let! seed = seeds
                return { Kind = kind; Dimension = dimension; Cells = cells; Regions = regions; Seed = seed }
            }

        let shrink (recipe: MeshRecipe) =
            seq {
                if recipe.Dimension = 3 then { recipe with Dimension = 2 }

                if recipe.Regions > 1 then
                    { recipe with Regions = recipe.Regions - 1 }

                for kind in List.takeWhile ((<>) recipe.Kind) kinds do
                    { recipe with Kind = kind }

                for cells in max 2 recipe.Regions .. recipe.Cells - 1 do
                    { recipe with Cells = cells }
            }

        Arb.fromGenShrink (generator, shrink)

    /// Meshes of every kind.
    let meshes: Arbitrary<MeshRecipe> = meshesOf (List.ofArray (Enum.GetValues<MeshKind>()))

    /// The rings around inner and boundary nodes of `meshes`, and loose points: scattered, too few, repeated, on a
    /// line, a plane or a sphere, and in layers. They shrink by losing points, but never the centre.
    let stencils: Arbitrary<PointSet> =
        let draw (recipe: MeshRecipe) (seed: int) =
            let random = Random seed

            if random.Next 2 = 0 then
                PointSet.ofMesh random recipe
            else
                PointSet.loose random recipe.Dimension

        let shrink (set: PointSet) =
            shorter set.Points.Tail |> Seq.map (fun others -> { set with Points = set.Points.Head :: others })

        Arb.fromGenShrink (Gen.map2 draw meshes.Generator seeds, shrink)

    /// Polynomials in 2 or 3 variables up to a degree, with coefficients from −1 to 1. They shrink by losing terms.
    let polynomials (dimension: int) (degree: int) : Arbitrary<Polynomial> =
        if dimension <> 2 && dimension <> 3 then
            invalidArg (nameof dimension) $"The dimension is {dimension}; it must be 2 or 3."

        if degree < 0 || degree > 20 then
            invalidArg (nameof degree) $"The degree is {degree}; it must be from 0 to 20."

        let term (powers: int * int * int) =
            Gen.choose (-100, 100) |> Gen.map (fun cents -> float cents / 100.0, powers)

        let generator =
            Polynomial.powers dimension degree
            |> Gen.collectToList term
            |> Gen.map (fun terms -> { Terms = terms })

        Arb.fromGenShrink (
            generator,
            (fun polynomial -> shorter polynomial.Terms |> Seq.map (fun terms -> { Terms = terms }))
        )
