namespace AesFem.Core.Cells

open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// Monomials up to an order, in coordinates that make some cells round. `First` is 1 to leave out the constant.
[<NoEquality; NoComparison>]
type internal LocalMonomials = { Centre: Point; Axes: Point[]; Basis: Bernstein; First: int }

/// What a flat cell borrows from sound cells nearby: some volume, which has the gradient of their least-squares fit.
[<NoEquality; NoComparison>]
type internal Loan =
    {
        Lenders: int[]
        Volume: float
        Monomials: LocalMonomials
        /// The fit's coefficient of each monomial and component, as a row of weights on the lenders' unknowns, end to
        /// end.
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
    member this.Subdomain: Subdomain option = this.Mesh.Subdomain

    /// The unknowns that count in this rank's totals: all but a subdomain's ghosts.
    member this.Own: NodeRange =
        { First = this.Components * this.Numbering.FirstAt[this.Mesh.OwnNodes.First]
          Limit = this.Components * this.Numbering.FirstAt[this.Mesh.OwnNodes.Limit] }

module internal LocalMonomials =
    /// Each monomial's powers are those of a Bernstein function, less that of the first vertex.
    let count (monomials: LocalMonomials) : int = monomials.Basis.Count - monomials.First

    let degrees (monomials: LocalMonomials) : int[] =
        Array.init (count monomials) (fun m ->
            monomials.Basis.Order - Bernstein.power (m + monomials.First) 0 monomials.Basis)

    let valuesAt (position: Point) (monomials: LocalMonomials) : float[] =
        let local = monomials.Axes |> Array.map (fun axis -> Point.dot axis (position - monomials.Centre))

        Array.init (count monomials) (fun m ->
            let mutable product = 1.0

            for axis in 0 .. local.Length - 1 do
                product <-
                    product * pown local[axis] (Bernstein.power (m + monomials.First) (axis + 1) monomials.Basis)

            product)

    let gradientsAt (position: Point) (monomials: LocalMonomials) : Point[] =
        Jit.optimise ()
        let axes, basis = monomials.Axes, monomials.Basis
        let local = axes |> Array.map (fun axis -> Point.dot axis (position - monomials.Centre))
        let gradients = Array.zeroCreate<Point> (count monomials)

        for m in 0 .. gradients.Length - 1 do
            for along in 0 .. axes.Length - 1 do
                let mutable slope = float (Bernstein.power (m + monomials.First) (along + 1) basis)

                for axis in 0 .. axes.Length - 1 do
                    let power = Bernstein.power (m + monomials.First) (axis + 1) basis

                    for _ in (if axis = along then 2 else 1) .. power do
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

    /// The same space with more quadrature points, which shows what the usual ones miss of varying data.
    let withMorePoints (space: Space) : Space =
        { space with Rule = Quadrature.create space.Dimension (2 * space.Order + 2) }

    /// The least Jacobian at a cell's quadrature points. For a straight cell it is the volume.
    let thinnest (cell: int) (space: Space) : float =
        if Topology.isCurved cell space.Topology then
            Array.init space.Rule.Weights.Length (fun q ->
                (Shape.at cell (Quadrature.place q space.Rule) space.Topology).Volume)
            |> Array.min
        else
            Topology.straightVolume cell space.Topology

    /// Whether a cell has collapsed to a line, or onto the axis: no facet has a thousandth of the area that its size
    /// suggests.
    let isNeedle (cell: int) (space: Space) : bool =
        let vectors, size =
            Simplex.areaVectors space.Dimension (Topology.simplex cell space.Topology), Shape.size cell space.Topology

        List.forall
            (fun vertex -> Point.length (Simplex.item vertex vectors) < 1e-3 * pown size (space.Dimension - 1))
            [ 0 .. space.Dimension ]
        || space.Measure.Axisymmetric && (Topology.centroid cell space.Topology).X < 1e-3 * size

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

    /// For each coefficient, the number of the node that it belongs to.
    let byNode (numbers: int[]) (space: Space) : int[] =
        let found, firstAt = Array.zeroCreate<int> space.Coefficients, space.Numbering.FirstAt

        numbers
        |> Array.iteri (fun node own -> System.Array.Fill(found, own, firstAt[node], firstAt[node + 1] - firstAt[node]))

        found

    /// `positionOf` for an unknown that one rank at least has found.
    let placeAcross (unknown: int) (space: Space) : Point option =
        Across.first space.Subdomain (if unknown < 0 then None else Some(positionOf (unknown / space.Components) space))

    /// The coefficients of the position itself, and so of any field that is linear in it.
    let controlPoints (space: Space) : Point[] =
        let found, inverse = Array.zeroCreate<Point> space.Coefficients, lazy (Bernstein.interpolation space.Basis)

        for cell in 0 .. Mesh.cellCount space.Mesh - 1 do
            let lattice =
                Array.init space.Basis.Count (fun index ->
                    (Shape.at cell (Bernstein.place index space.Basis) space.Topology).Position)

            for index in 0 .. lattice.Length - 1 do
                let mutable sum = lattice[index]

                for other in 0 .. (if Topology.isCurved cell space.Topology then lattice.Length - 1 else -1) do
                    sum <- sum + inverse.Value.At(index, other) * (lattice[other] - lattice[index])

                found[coefficient cell index space] <- sum

        found

/// Vectors with a number for each unknown of a space. Their totals are over all the ranks.
module internal Unknowns =
    /// Gives the ghosts their owners' values, in place.
    let complete (space: Space) (values: float[]) : float[] =
        Across.completeRagged space.Subdomain (fun node -> space.Components * space.Numbering.FirstAt[node]) values

    let largest (space: Space) (values: float[]) : float =
        Across.largest space.Subdomain (Sparse.Vectors.largestIn values space.Own.First (space.Own.Limit - 1))

    let dot (space: Space) (a: float[]) (b: float[]) : float =
        Across.sum space.Subdomain (Sparse.Vectors.dot a b space.Own.First (space.Own.Limit - 1))

    let extremes (space: Space) (values: float[]) : struct (float * float) =
        Jit.optimise ()
        let own = space.Own
        let mutable low = infinity
        let mutable high = -infinity

        for unknown in own.First .. own.Limit - 1 do
            low <- System.Double.MinNative(low, values[unknown])
            high <- System.Double.MaxNative(high, values[unknown])

        Across.extremes space.Subdomain (low, high)

    let span (space: Space) (values: float[]) : float = let struct (low, high) = extremes space values in high - low

    /// The first vector, plus a multiple of each of some others.
    let combine (first: float[]) (others: (float * float[]) list) : float[] =
        let sum = Array.copy first

        for factor, other in others do
            Sparse.Vectors.combine factor other 1.0 sum 0 (sum.Length - 1)

        sum
