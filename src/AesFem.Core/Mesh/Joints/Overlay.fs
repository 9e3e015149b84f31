namespace AesFem.Core

open System.Collections.Generic

[<Struct>]
type internal FacetPart = { Facet: int; Corners: Simplex }

[<Struct>]
type internal Overlap = { First: FacetPart; Second: FacetPart }

[<NoEquality; NoComparison>]
type internal Overlay = { Overlaps: Overlap[]; NearMisses: (Overlap * float)[] }

module internal FacetPart =
    let share (dimension: int) (part: FacetPart) : float =
        let s = part.Corners
        if dimension = 2 then abs (s.B.Y - s.A.Y) else abs (Point.cross (s.B - s.A) (s.C - s.A)).Z

    let area (topology: Topology) (part: FacetPart) : float =
        share topology.Dimension part * Topology.facetArea part.Facet topology

    let centre (dimension: int) (part: FacetPart) : Point =
        let s = part.Corners
        if dimension = 2 then 0.5 * (s.A + s.B) else (1.0 / 3.0) * (s.A + s.B + s.C)

    let position (topology: Topology) (facet: int) (hats: Point) : Point =
        let s = Topology.facetSimplex facet topology
        s.A + hats.Y * (s.B - s.A) + hats.Z * (s.C - s.A)

module internal Overlay =
    /// Facets face each other when the cosine between their normals is below this: within 41°, so a chamfer does not.
    let private facing = -0.75

    /// A piece that takes less than this share of both its facets is rounding.
    let private sliver = 1e-12

    /// Sides further apart than this share of their facets were not meant to meet.
    let private nearly = 0.1

    let private vertices = [| Point.create 1.0 0.0 0.0; Point.create 0.0 1.0 0.0; Point.create 0.0 0.0 1.0 |]
    let private ofCorners (a: Point) (b: Point) (c: Point) : Simplex = { A = a; B = b; C = c; D = a }

    let across (topology: Topology) (halfFacet: int) : Overlap =
        let sibling = topology.Siblings[halfFacet]
        let nodes, others = Topology.facetNodes halfFacet topology, Topology.facetNodes sibling topology
        let same (vertex: int) = vertices[System.Array.IndexOf(others, nodes[vertex])]
        let last = topology.Dimension - 1

        { First = { Facet = halfFacet; Corners = ofCorners vertices[0] vertices[1] vertices[last] }
          Second = { Facet = sibling; Corners = ofCorners (same 0) (same 1) (same last) } }

    /// A facet owns the space between the planes that hold its ridges and their normals. Neighbours share those planes,
    /// so nothing is owned twice or left over. Each plane is given as the gradient of a function that is 0 on it and 1
    /// at the opposite vertex; over their sum, these functions carry the space onto the facet.
    let private fences (sheet: Sheet) (index: int) : Point[] =
        let dimension, s = sheet.Topology.Dimension, Topology.facetSimplex sheet.Facets[index] sheet.Topology

        Array.init dimension (fun vertex ->
            let start = Simplex.item ((vertex + 1) % dimension) s
            let along = if dimension = 2 then vertices[2] else Simplex.item ((vertex + 2) % dimension) s - start
            let normal = Point.cross along sheet.RidgeNormals[dimension * index + vertex]
            (1.0 / Point.dot normal (Simplex.item vertex s - start)) * normal)

    /// The part of a convex polygon of hat functions where a linear function is not negative (Sutherland and Hodgman).
    let private clip (polygon: Point[]) (level: Point) : Point[] =
        let kept = List<Point>(polygon.Length + 1)

        for corner in 0 .. polygon.Length - 1 do
            let a, b = polygon[corner], polygon[(corner + 1) % polygon.Length]
            let here, there = Point.dot level a, Point.dot level b
            if here >= 0.0 then kept.Add a

            if (here > 0.0 && there < 0.0) || (here < 0.0 && there > 0.0) then
                kept.Add(a + here / (here - there) * (b - a))

        kept.ToArray()

    /// The pieces of the second facet, which lies at `theirs`, that the first owns.
    let private pieces (topology: Topology) (first: int) (fences: Point[]) (second: int) (theirs: Simplex) : Overlap[] =
        let dimension, own = topology.Dimension, Topology.facetSimplex first topology

        let levels =
            Array.init dimension (fun vertex ->
                let start = Simplex.item ((vertex + 1) % dimension) own
                let at (corner: Point) = Point.dot fences[vertex] (corner - start)
                Point.create (at theirs.A) (at theirs.B) (at theirs.C))

        let onFirst (hats: Point) =
            let third = if dimension = 2 then 0.0 else Point.dot levels[2] hats
            let raw = Point.create (Point.dot levels[0] hats) (Point.dot levels[1] hats) third
            (1.0 / (raw.X + raw.Y + raw.Z)) * raw

        let piece (a: Point) (b: Point) (c: Point) : Overlap =
            { First = { Facet = first; Corners = ofCorners (onFirst a) (onFirst b) (onFirst c) }
              Second = { Facet = second; Corners = ofCorners a b c } }

        if levels |> Array.exists (fun level -> max level.X (max level.Y level.Z) <= 0.0) then
            [||]
        else
            match Array.fold clip (Array.truncate dimension vertices) levels with
            | polygon when polygon.Length < dimension -> [||]
            | polygon when dimension = 2 ->
                let low, high =
                    Array.minBy (fun (hats: Point) -> hats.Y) polygon, Array.maxBy (fun (hats: Point) -> hats.Y) polygon

                [| piece low high high |]
            | polygon -> Array.init (polygon.Length - 2) (fun k -> piece polygon[0] polygon[k + 1] polygon[k + 2])
            |> Array.filter (fun overlap ->
                max (FacetPart.share dimension overlap.First) (FacetPart.share dimension overlap.Second) > sliver)

    /// The far faces of two thin parts are also opposed and close, each behind the other. So are faces that sink into
    /// each other, but only between those do two bodies overlap.
    let private isBackToBack (locator: Lazy<Locator>) (topology: Topology) (depth: float) (overlap: Overlap) : bool =
        let height (part: FacetPart) =
            float topology.Dimension
            * abs (Topology.volume (Topology.cellOf topology.Dimension part.Facet) topology)
            / Topology.facetArea part.Facet topology

        // Uneven weights keep the point off the facets of a grid, where two cells of one body hold it.
        let at (part: FacetPart) =
            let s = part.Corners
            FacetPart.position topology part.Facet (s.A + 0.2718 * (s.B - s.A) + 0.3141 * (s.C - s.A))

        let within = at overlap.First + 0.382 * (at overlap.Second - at overlap.First)

        depth > 0.5 * max (height overlap.First) (height overlap.Second)
        && (Locator.holders within locator.Value).Length < 2

    let cut (locator: Lazy<Locator>) (gap: float) (motion: Motion) (first: Sheet) (second: Sheet) : Overlay =
        let topology, tree, back = first.Topology, Sheet.boxes second, Motion.inverse motion
        let overlaps, misses = List<Overlap>(), List<Overlap * float>()

        let moved (motion: Motion) (facet: int) =
            let s = Topology.facetSimplex facet topology
            ofCorners (Motion.apply motion s.A) (Motion.apply motion s.B) (Motion.apply motion s.C)

        let meet (a: int) (fences: Point[]) (b: int) =
            let own, theirs = Topology.facetSimplex first.Facets[a] topology, moved back second.Facets[b]

            // A flat face can only stand for a flat one, so sag counts where both sides are curved.
            let sag = if min first.Sag[a] second.Sag[b] > 0.0 then max first.Sag[a] second.Sag[b] else 0.0
            let allowed = gap + sag + max first.Slack[a] second.Slack[b]
            let above (corner: Point) = Point.dot first.Normals[a] (corner - own.A)
            let heights = Point.create (above theirs.A) (above theirs.B) (above theirs.C)

            for overlap in pieces topology first.Facets[a] fences second.Facets[b] theirs do
                let s = overlap.Second.Corners
                let one, two, three = Point.dot heights s.A, Point.dot heights s.B, Point.dot heights s.C
                let low, high = min one (min two three), max one (max two three)
                let apart = max high -low

                if apart <= allowed then
                    if motion <> Motion.none || not (isBackToBack locator topology -high overlap) then
                        overlaps.Add overlap
                elif max low -high <= allowed then
                    if apart < nearly * max (Simplex.longestEdge 2 own) (Simplex.longestEdge 2 theirs) then
                        misses.Add((overlap, apart))

        for a in 0 .. first.Facets.Length - 1 do
            let reach = gap + first.Slack[a] + first.Sag[a]
            let struct (low, high) = BoxTree.around (fun _ -> reach) (moved motion first.Facets[a])
            let normal, own = Motion.turn motion first.Normals[a], lazy (fences first a)

            BoxTree.iter low high tree (fun b ->
                if Point.dot normal second.Normals[b] < facing then
                    meet a own.Value b)

        { Overlaps = overlaps.ToArray(); NearMisses = misses.ToArray() }
