namespace AesFem.Core

[<NoEquality; NoComparison>]
type internal Pairing = { Motion: Motion; Overlay: Overlay; Unmatched: float }

module internal Periodicity =
    let tolerance: float = 0.05

    /// A share or a sine below this is rounding.
    let private exact = 1e-6

    /// A sheet's area, its centroid and its mean normal. None of them depends on how a flat face is meshed.
    let private summary (sheet: Sheet) : float * Point * Point =
        let topology = sheet.Topology
        let area = sheet.Facets |> Array.sumBy (fun facet -> Topology.facetArea facet topology)
        let sum (term: int -> Point) = sheet.Facets |> Array.fold (fun total facet -> total + term facet) Point.zero
        let start = Topology.facetCentroid sheet.Facets[0] topology

        let moment =
            sum (fun facet -> Topology.facetArea facet topology * (Topology.facetCentroid facet topology - start))

        area, start + (1.0 / area) * moment, (1.0 / area) * sum (fun facet -> Topology.facetVector facet topology)

    /// Rotations that take one centroid to the other, and `normal` to `target`. The axis is square to the change of
    /// each; where those are parallel, as between the flat sides of a sector, it is square to both normals.
    let private rotations (dimension: int) (shift: Motion) (normal: Point) (target: Point) : Motion list =
        let step, z = Point.unit (shift.To - shift.From), Point.create 0.0 0.0 1.0

        let about (axis: Point) =
            let flat (v: Point) = v - Point.dot v axis * axis
            let angle = atan2 (Point.dot axis (Point.cross normal target)) (Point.dot (flat normal) (flat target))
            { shift with Axis = axis; Angle = angle; To = shift.From + flat (shift.To - shift.From) }

        if dimension = 2 then
            [ z ]
        else
            [ Point.cross normal target
              z
              Point.create 0.0 1.0 0.0
              Point.create 1.0 0.0 0.0
              Point.cross (target - normal) step
              Point.cross normal step ]
        |> List.filter (fun axis -> Point.length axis > exact)
        |> List.map (Point.unit >> about)
        |> List.filter (fun motion -> abs motion.Angle > exact)

    let find (locator: Lazy<Locator>) (gap: float) (first: Sheet) (second: Sheet) : Pairing =
        let (firstArea, from, normal), (secondArea, onto, opposite) = summary first, summary second

        let attempt (motion: Motion) : Pairing =
            let overlay = Overlay.cut locator gap motion first second

            let covered (side: Overlap -> FacetPart) =
                overlay.Overlaps |> Array.sumBy (side >> FacetPart.area first.Topology)

            { Motion = motion
              Overlay = overlay
              Unmatched = 1.0 - min (covered _.First / firstArea) (covered _.Second / secondArea) }

        let better (best: Pairing) (motion: Motion) =
            if best.Unmatched < exact then best else List.minBy _.Unmatched [ best; attempt motion ]

        let shift = attempt (Motion.shift from onto)

        if shift.Unmatched <= tolerance then
            shift
        else
            rotations first.Topology.Dimension shift.Motion normal (-1.0 * opposite) |> List.fold better shift
