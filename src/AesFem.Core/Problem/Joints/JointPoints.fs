namespace AesFem.Core

open System

/// One side of a quadrature point of a joint.
[<Struct>]
type internal JointSide =
    {
        Facet: int
        /// The hat functions of the facet's vertices.
        Hats: Point
        Position: Point
        /// Outward, of unit length.
        Normal: Point
        /// The area that the point stands for on this side.
        Weight: float
    }

/// Quadrature over the pieces that the sides of a joint have in common, on their walls as those truly lie.
module internal JointPoints =
    /// Curved sides that lie within this share of a facet of each other are one surface.
    let private coincide = 1e-3

    /// A measure with the points that the pieces need: a joint's flux is of one degree less than the fits.
    let measure (degree: int) (measure: Measure) : Measure =
        let topology = measure.Topology
        let exact = degree + (if Topology.hasCurves topology then 3 else 1)
        { measure with FacetRule = Quadrature.create (topology.Dimension - 1) exact }

    /// The position and the area vector of a half-facet, by its vertices' hat functions.
    let private wall (facet: int) (topology: Topology) : Point -> struct (Point * Point) =
        if Topology.isCurvedFacet facet topology then
            let map = Topology.mapAt facet topology

            fun hats ->
                struct (map.Straight.A + CellMap.offset hats map, CellMap.facetVector topology.Dimension hats map)
        else
            let s, vector = Topology.facetSimplex facet topology, Topology.facetVector facet topology
            fun hats -> struct (s.A + hats.Y * (s.B - s.A) + hats.Z * (s.C - s.A), vector)

    let inline private side
        (facet: int)
        (hats: Point)
        (weight: float)
        (place: Point -> struct (Point * Point))
        (measure: Measure)
        : JointSide =
        let struct (position, vector) = place hats
        let area = Point.length vector

        { Facet = facet
          Hats = hats
          Position = position
          Normal = if area > 0.0 then (1.0 / area) * vector else vector
          Weight = area * weight * Measure.weightAt position measure }

    /// The hat functions at the point of a curved facet that is nearest to a target, from a close guess.
    let private towards
        (target: Point)
        (place: Point -> struct (Point * Point))
        (facet: int)
        (topology: Topology)
        (guess: Point)
        : Point =
        let s = Topology.facetSimplex facet topology
        let first = s.B - s.A
        let second = if topology.Dimension = 2 then Point.create 0.0 0.0 1.0 else s.C - s.A

        let step (hats: Point) =
            let struct (position, normal) = place hats
            let miss, volume = target - position, Point.dot normal (Point.cross first second)
            let y = Point.dot normal (Point.cross miss second) / volume
            let z = if topology.Dimension = 2 then 0.0 else Point.dot normal (Point.cross first miss) / volume
            hats + Point.create (-y - z) y z

        guess |> step |> step |> step

    /// The two sides of an overlap's point q, by the measure's facet rule.
    ///
    /// The pieces were cut on the flat facets, so on a curved wall their points miss each other by h³. Where both
    /// sides are one surface, the second side's point is moved onto the first's and takes its weight.
    let sides (measure: Measure) (joint: Joint) (overlap: Overlap) : Func<int, struct (JointSide * JointSide)> =
        let topology, rule, first, second = measure.Topology, measure.FacetRule, overlap.First, overlap.Second
        let firstWall, secondWall = wall first.Facet topology, wall second.Facet topology

        let firstShare, secondShare =
            FacetPart.share topology.Dimension first, FacetPart.share topology.Dimension second

        let motion = defaultArg joint.Motion Motion.none

        let isOneCurve =
            Topology.isCurvedFacet second.Facet topology
            && (let struct (here, _) = firstWall (FacetPart.centre topology.Dimension first)
                let struct (there, normal) = secondWall (FacetPart.centre topology.Dimension second)
                let size = Simplex.longestEdge 2 (Topology.facetSimplex second.Facet topology)
                abs (Point.dot (Motion.apply motion here - there) normal) < coincide * size * Point.length normal)

        Func<_, _>(fun q ->
            Jit.optimise ()

            let own =
                side
                    first.Facet
                    (first.Corners.A + Quadrature.offset q first.Corners rule)
                    (firstShare * rule.Weights[q])
                    firstWall
                    measure

            let hats = second.Corners.A + Quadrature.offset q second.Corners rule

            if isOneCurve then
                let nearest = towards (Motion.apply motion own.Position) secondWall second.Facet topology hats
                struct (own, { side second.Facet nearest 1.0 secondWall measure with Weight = own.Weight })
            else
                struct (own, side second.Facet hats (secondShare * rule.Weights[q]) secondWall measure))
