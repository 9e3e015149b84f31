namespace AesFem.Core

open System

/// How lengths, areas and volumes are weighed: evenly, or by the circle that a point sweeps about the axis.
[<NoEquality; NoComparison>]
type internal Measure =
    {
        Topology: Topology
        Axisymmetric: bool
        CellRule: Rule
        FacetRule: Rule
        /// The points that a curved cell needs for the flux of a polynomial to be exact.
        CurvedRule: Rule
        /// For each half-facet that a joint covers, the share of it that is left for boundary conditions.
        Exposed: Collections.Generic.IReadOnlyDictionary<int, float>
    }

/// Quadrature over the mesh. A cell or facet has the same points whichever vertex asks, so shares sum to the whole.
module internal Measure =
    /// The rules are exact for a hat function times a polynomial of the degree, and the radius where it counts.
    let create (degree: int) (axisymmetric: bool) (topology: Topology) : Measure =
        let exact = degree + (if axisymmetric then 2 else 1)
        let dimension = topology.Dimension

        let cellRule, hasCurves = Quadrature.create dimension exact, Topology.hasCurves topology
        // A quadratic map doubles the degree of a gradient and of the radius, and its cofactors add d − 1.
        let mapped = 2 * degree + dimension - (if axisymmetric then 1 else 3)

        { Topology = topology
          Axisymmetric = axisymmetric
          CellRule = cellRule
          FacetRule = Quadrature.create (dimension - 1) (if hasCurves then 2 * degree + 1 else degree + 2)
          CurvedRule = if hasCurves then Quadrature.create dimension mapped else cellRule
          Exposed = Collections.ObjectModel.ReadOnlyDictionary.Empty }

    /// The measure with the curved cells' points in every cell.
    let forCurves (measure: Measure) : Measure = { measure with CellRule = measure.CurvedRule }

    /// The measure with the points that suit a cell.
    let inline ofCell (cell: int) (measure: Measure) : Measure =
        if Topology.isCurved cell measure.Topology then forCurves measure else measure

    /// The share of a half-facet that no joint covers.
    let exposed (facet: int) (measure: Measure) : float =
        let mutable share = 1.0

        if measure.Exposed.Count > 0 && measure.Exposed.TryGetValue(facet, &share) then
            share
        else
            1.0

    /// Whether joints cover no more of a half-facet than the rounding of their overlaps.
    let isBare (facet: int) (measure: Measure) : bool = exposed facet measure > 1.0 - 1e-12

    /// A facet at the rim of a joint counts with what is left of it. One that is wholly covered carries no condition,
    /// and counts in full for whatever else is asked of it.
    let facetShare (facet: int) (measure: Measure) : float =
        match exposed facet measure with
        | 0.0 -> 1.0
        | share -> share

    let inline weightAt (position: Point) (measure: Measure) : float =
        if measure.Axisymmetric then 2.0 * Math.PI * position.X else 1.0

    /// The position of each point of a curved cell, and the Jacobian there over its mean.
    let curvedPoints (cell: int) (measure: Measure) : struct (Point * float)[] =
        let dimension, map, hats = measure.Topology.Dimension, Topology.map cell measure.Topology, measure.CellRule.Hats
        let volume = CellMap.volume dimension map

        Array.init measure.CellRule.Weights.Length (fun q ->
            let place = Point.create hats[4 * q + 1] hats[4 * q + 2] hats[4 * q + 3]

            let stretch =
                if volume = 0.0 then
                    1.0
                else
                    Simplex.volume dimension (CellMap.tangent place map) / volume

            struct (map.Straight.A + CellMap.offset place map, stretch))

    let inline overPoints
        (stretches: bool)
        (cell: int)
        (measure: Measure)
        ([<InlineIfLambda>] body: int -> Point -> float -> unit)
        : unit =
        let s, rule = Topology.simplex cell measure.Topology, measure.CellRule
        let curved = if Topology.isCurved cell measure.Topology then curvedPoints cell measure else null

        for q in 0 .. rule.Weights.Length - 1 do
            let struct (position, stretch) =
                if isNull curved then struct (s.A + Quadrature.offset q s rule, 1.0) else curved[q]

            body q position ((if stretches then stretch else 1.0) * rule.Weights[q] * weightAt position measure)

    /// Calls `body q position weight` for each point of a cell. The weights give a mean; times the volume, an integral.
    let inline overCell (cell: int) (measure: Measure) ([<InlineIfLambda>] body: int -> Point -> float -> unit) : unit =
        overPoints true cell measure body

    /// The same without a curved cell's Jacobian, for integrands that hold its cofactors in place of ∇ψ.
    let inline overReference
        (cell: int)
        (measure: Measure)
        ([<InlineIfLambda>] body: int -> Point -> float -> unit)
        : unit =
        overPoints false cell measure body

    /// The same with the weights of ∫ψ, for the hat function of a corner whose cell has this volume.
    let inline overHat
        (corner: int)
        (volume: float)
        (measure: Measure)
        ([<InlineIfLambda>] body: int -> Point -> float -> unit)
        : unit =
        let cell = Topology.cellOf measure.Topology.Dimension corner
        let vertex = corner - cell * (measure.Topology.Dimension + 1)

        overCell cell measure (fun q position weight ->
            body q position (weight * volume * measure.CellRule.Hats[4 * q + vertex]))

    /// A facet as a simplex of one dimension less. Its vertex v is the corner `Topology.turn` gives at step v + 1.
    let facetSimplex (halfFacet: int) (topology: Topology) : Simplex =
        let s = Topology.simplexAt halfFacet topology
        { A = s.B; B = s.C; C = s.D; D = s.B }

    /// The position of a facet's point q as it truly lies, and `Topology.facetVector` there.
    let onWall (facet: int) (q: int) (measure: Measure) : struct (Point * Point) =
        let hats = measure.FacetRule.Hats
        Topology.onWall facet (Point.create hats[4 * q] hats[4 * q + 1] hats[4 * q + 2]) measure.Topology

    /// Calls `body q position weight` for each point of a facet. The weights give an integral.
    let inline overFacet
        (facet: int)
        (measure: Measure)
        ([<InlineIfLambda>] body: int -> Point -> float -> unit)
        : unit =
        let s, rule = facetSimplex facet measure.Topology, measure.FacetRule
        let area, share = Topology.facetArea facet measure.Topology, facetShare facet measure
        let isCurved = Topology.isCurvedFacet facet measure.Topology

        for q in 0 .. rule.Weights.Length - 1 do
            let struct (position, area) =
                if isCurved then
                    let struct (position, vector) = onWall facet q measure
                    struct (position, Point.length vector)
                else
                    struct (s.A + Quadrature.offset q s rule, area)

            body q position (area * share * rule.Weights[q] * weightAt position measure)

    let facetArea (facet: int) (measure: Measure) : float =
        if Topology.isCurvedFacet facet measure.Topology then
            let total = ref 0.0
            overFacet facet measure (fun _ _ weight -> total.Value <- total.Value + weight)
            total.Value
        else
            Topology.facetArea facet measure.Topology
            * facetShare facet measure
            * weightAt (Topology.facetCentroid facet measure.Topology) measure

    /// ∫ψ over a cell, for the hat function of one of its corners.
    let hatVolume (corner: int) (measure: Measure) : float =
        let dimension, s = measure.Topology.Dimension, Topology.simplexAt corner measure.Topology
        let cell = Topology.cellOf dimension corner

        if Topology.isCurved cell measure.Topology then
            let total = ref 0.0

            overHat corner (Topology.volume cell measure.Topology) (forCurves measure) (fun _ _ weight ->
                total.Value <- total.Value + weight)

            total.Value
        else
            let centre = if measure.Axisymmetric then 0.25 * (2.0 * s.A + s.B + s.C) else s.A
            Simplex.volume dimension s / float (dimension + 1) * weightAt centre measure

    /// Calls `body q position normal weight` for each point of a facet, with its outward unit normal.
    let inline overNormals
        (facet: int)
        (measure: Measure)
        ([<InlineIfLambda>] body: int -> Point -> Point -> float -> unit)
        : unit =
        let flat, isCurved = Topology.facetVector facet measure.Topology, Topology.isCurvedFacet facet measure.Topology

        overFacet facet measure (fun q position weight ->
            let struct (_, vector) = if isCurved then onWall facet q measure else struct (position, flat)
            body q position (if Point.length vector > 0.0 then Point.unit vector else vector) weight)

    /// Calls `body position weight n` for each point of a cell's own measure, with the N_a there. The weights times N_a
    /// give the integral of ∇ψ_a.
    let inline overCofactors
        (cell: int)
        (measure: Measure)
        ([<InlineIfLambda>] body: Point -> float -> Simplex -> unit)
        : unit =
        let dimension, s, rule =
            measure.Topology.Dimension, Topology.simplex cell measure.Topology, (ofCell cell measure).CellRule

        let isCurved = Topology.isCurved cell measure.Topology
        let map = if isCurved then Topology.map cell measure.Topology else Unchecked.defaultof<CellMap>
        let mutable n = Simplex.areaVectors dimension s

        for q in 0 .. rule.Weights.Length - 1 do
            let hats = Point.create rule.Hats[4 * q + 1] rule.Hats[4 * q + 2] rule.Hats[4 * q + 3]
            let position = s.A + (if isCurved then CellMap.offset hats map else Quadrature.offset q s rule)

            if isCurved then
                n <- Simplex.areaVectors dimension (CellMap.tangent hats map)

            body position (rule.Weights[q] * weightAt position measure) n

    /// The volume of a cell; about an axis, of the ring that it sweeps.
    let cellVolume (cell: int) (measure: Measure) : float =
        if measure.Axisymmetric then
            hatVolume (3 * cell) measure + hatVolume (3 * cell + 1) measure + hatVolume (3 * cell + 2) measure
        else
            Topology.volume cell measure.Topology
