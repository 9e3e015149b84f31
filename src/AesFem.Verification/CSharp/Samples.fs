namespace AesFem.Verification

open System
open System.Collections.Generic
open System.Runtime.InteropServices
open AesFem

/// <summary>A generated mesh, with all that it is made from.</summary>
[<Sealed>]
type MeshSample internal (recipe: Core.Verification.MeshRecipe) =
    let mesh = Mesh(Core.Verification.MeshRecipe.build recipe, null)

    /// <summary>Builds a mesh of the unit square or cube, such as one that a failed property printed.</summary>
    /// <param name="kind">What is wrong with the mesh, if anything.</param>
    /// <param name="dimension">2 or 3.</param>
    /// <param name="cells">The cells along a side, at least 2.</param>
    /// <param name="regions">The number of slabs along x, named "region1", "region2", …; at most the cells.</param>
    /// <param name="seed">The seed of the random choices.</param>
    /// <exception cref="T:System.ArgumentException">An argument is out of range.</exception>
    new
        (
            kind: MeshKind,
            dimension: int,
            cells: int,
            [<Optional; DefaultParameterValue 1>] regions: int,
            [<Optional; DefaultParameterValue 0>] seed: int
        ) =
        MeshSample { Kind = kind; Dimension = dimension; Cells = cells; Regions = regions; Seed = seed }

    member internal _.Recipe: Core.Verification.MeshRecipe = recipe

    /// <summary>The mesh.</summary>
    member _.Mesh: Mesh = mesh

    /// <summary>What is wrong with the mesh, if anything.</summary>
    member _.Kind: MeshKind = recipe.Kind

    /// <summary>The C# that builds this sample again.</summary>
    override _.ToString() : string =
        $"new MeshSample(MeshKind.{recipe.Kind}, %d{recipe.Dimension}, %d{recipe.Cells}, "
        + $"regions: %d{recipe.Regions}, seed: %d{recipe.Seed})"

/// <summary>Generated points to fit a polynomial to, about the first of them.</summary>
[<Sealed>]
type StencilSample internal (set: Core.Verification.PointSet) =
    let points = set.Points |> List.map Mesh.FromCore |> Array.ofList |> Array.AsReadOnly

    member internal _.Set: Core.Verification.PointSet = set

    /// <summary>2 or 3.</summary>
    member _.Dimension: int = set.Dimension

    /// <summary>The points, the centre first.</summary>
    member _.Points: IReadOnlyList<Point> = points

    /// <summary>How the points lie, and where.</summary>
    override _.ToString() : string = $"""Points {set.Shape}: {String.Join(", ", points)}"""

/// <summary>A generated polynomial in x, y and z.</summary>
[<Sealed>]
type PolynomialSample internal (polynomial: Core.Verification.Polynomial) =
    member internal _.Polynomial: Core.Verification.Polynomial = polynomial

    /// <summary>The highest degree of a term.</summary>
    member _.Degree: int = Core.Verification.Polynomial.degree polynomial

    /// <summary>The value at a point.</summary>
    member _.ValueAt(point: Point) : float =
        Core.Verification.Polynomial.valueAt (Core.Point.create point.X point.Y point.Z) polynomial

    /// <summary>The derivative of some orders along x, y and z: (1, 1, 0) gives ∂²/∂x∂y.</summary>
    /// <exception cref="T:System.ArgumentException">An order is negative.</exception>
    member _.Derivative(x: int, y: int, [<Optional; DefaultParameterValue 0>] z: int) : PolynomialSample =
        PolynomialSample(Core.Verification.Polynomial.derivative (x, y, z) polynomial)

    /// <summary>The formula, as a case file would give it.</summary>
    override _.ToString() : string =
        let term (factor: float, (x: int, y: int, z: int)) =
            let powers =
                [ for name, power in [ "x", x; "y", y; "z", z ] do
                      if power > 0 then $"*{name}^{power}" ]

            FormattableString.Invariant $"{factor}" + String.concat "" powers

        if polynomial.Terms.IsEmpty then
            "0"
        else
            polynomial.Terms |> List.map term |> String.concat " + "
