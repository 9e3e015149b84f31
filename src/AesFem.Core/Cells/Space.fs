namespace AesFem.Core.Cells

open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// Monomials up to an order, but the constant, in coordinates that make some cells round.
[<NoEquality; NoComparison>]
type internal LocalMonomials = { Centre: Point; Axes: Point[]; Basis: Bernstein }

/// What a flat cell borrows from sound cells nearby: some volume, which has the gradient of their least-squares fit.
[<NoEquality; NoComparison>]
type internal Loan =
    {
        Lenders: int[]
        Volume: float
        Monomials: LocalMonomials
        /// The fit's coefficient of each monomial, as a row of weights on the lenders' coefficients, end to end.
        Fit: float[][]
        /// Whether it is more than the lenders can spare, so that the matrix may not be positive definite.
        IsOverdrawn: bool
    }

/// Continuous fields that are polynomials of one order in each cell. Component c of coefficient i is unknown
/// i × `Components` + c.
[<NoEquality; NoComparison>]
type internal Space =
    {
        Mesh: Mesh
        Measure: Measure
        Basis: Bernstein
        Components: int
        Numbering: Numbering
        /// Exact for the product of two functions, and the radius where it counts.
        Rule: Rule
        /// For the facet opposite each vertex, the functions on it, with its vertices in the order of `Topology.turn`.
        OnFacets: int[][]
        /// The loan of each flat cell, and none for the others. Empty if no cell has one.
        Loans: Loan option[]
        /// The pieces that joints take from each half-facet that they cover in part.
        Covered: IReadOnlyDictionary<int, FacetPart[]>
    }

    member this.Topology: Topology = this.Mesh.Topology
    member this.Dimension: int = this.Basis.Dimension
    member this.Order: int = this.Basis.Order
    member this.Coefficients: int = Array.last this.Numbering.FirstAt
    member this.Unknowns: int = this.Components * this.Coefficients

module internal LocalMonomials =
    /// Each monomial's powers are those of a Bernstein function, less that of the first vertex.
    let count (monomials: LocalMonomials) : int = monomials.Basis.Count - 1

    let degrees (monomials: LocalMonomials) : int[] =
        Array.init (count monomials) (fun m -> monomials.Basis.Order - Bernstein.power (m + 1) 0 monomials.Basis)

    let gradientsAt (position: Point) (monomials: LocalMonomials) : Point[] =
        Jit.optimise ()
        let axes, basis = monomials.Axes, monomials.Basis
        let local = axes |> Array.map (fun axis -> Point.dot axis (position - monomials.Centre))
        let gradients = Array.zeroCreate<Point> (count monomials)

        for m in 0 .. gradients.Length - 1 do
            for along in 0 .. axes.Length - 1 do
                let mutable slope = float (Bernstein.power (m + 1) (along + 1) basis)

                for axis in 0 .. axes.Length - 1 do
                    for _ in (if axis = along then 2 else 1) .. Bernstein.power (m + 1) (axis + 1) basis do
                        slope <- slope * local[axis]

                gradients[m] <- gradients[m] + slope * axes[along]

        gradients

module internal Space =
    /// The quadrature on facets that an order needs, with which totals must be spread too.
    let measure (order: int) (axisymmetric: bool) (topology: Topology) : Measure =
        { Measure.create 2 axisymmetric topology with
            FacetRule = Quadrature.create (topology.Dimension - 1) (2 * order + 1) }

    /// A space whose flat cells have no loans yet. The measure must be that of its order.
    let create (workers: Workers) (order: int) (components: int) (measure: Measure) (mesh: Mesh) : Space =
        let dimension = Mesh.dimension mesh
        let basis = Bernstein.create dimension order

        let onFacet (vertex: int) =
            Bernstein.onVertices (Array.init dimension (fun step -> Topology.turn dimension vertex (step + 1))) basis

        { Mesh = mesh
          Measure = measure
          Basis = basis
          Components = components
          Numbering = Numbering.create workers basis mesh.Topology
          Rule = Quadrature.economical dimension (2 * order + (if measure.Axisymmetric then 1 else 0))
          OnFacets = Array.init (dimension + 1) onFacet
          Loans = [||]
          Covered = Dictionary() }

    /// The least Jacobian at a cell's quadrature points. For a straight cell it is the volume.
    let thinnest (cell: int) (space: Space) : float =
        if Topology.isCurved cell space.Topology then
            Array.init space.Rule.Weights.Length (fun q ->
                (Shape.at cell (Quadrature.place q space.Rule) space.Topology).Volume)
            |> Array.min
        else
            Topology.straightVolume cell space.Topology

    let inline loan (cell: int) (space: Space) : Loan option =
        if space.Loans.Length = 0 then None else space.Loans[cell]

    /// The coefficient of one of a cell's functions.
    let inline coefficient (cell: int) (index: int) (space: Space) : int =
        space.Numbering.OfCells[cell * space.Basis.Count + index]

    let ofCell (cell: int) (space: Space) : int[] =
        Array.sub space.Numbering.OfCells (cell * space.Basis.Count) space.Basis.Count

    /// The cell's functions that are on a half-facet.
    let inline onFacet (half: int) (space: Space) : int[] = space.OnFacets[half % (space.Dimension + 1)]

    let ofFacet (half: int) (space: Space) : int[] =
        onFacet half space
        |> Array.map (fun index -> coefficient (Topology.cellOf space.Dimension half) index space)

    let facetBasis (space: Space) : Bernstein = Bernstein.create (space.Dimension - 1) space.Order

    /// The place in its cell of a place on a half-facet.
    let fromFacet (half: int) (place: Point) (space: Space) : Point =
        Topology.inCell space.Dimension half (Point.create (CellMap.hat 0 place) place.X place.Y)

    /// Where a coefficient's function peaks, in space, for messages.
    let positionOf (coefficient: int) (space: Space) : Point =
        let slot = System.Array.IndexOf(space.Numbering.OfCells, coefficient)
        let place = Bernstein.place (slot % space.Basis.Count) space.Basis
        Frame.toSpace space.Mesh.Frame (Shape.at (slot / space.Basis.Count) place space.Topology).Position
