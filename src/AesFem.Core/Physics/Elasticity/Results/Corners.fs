namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// Finds the places at which a stress may grow without end.
module internal Corners =
    /// A function that says whether the stress can be singular at a node: where the skin turns inwards, where its
    /// conditions change, where materials meet at the skin or at an angle, or at a support with no area. Faces within
    /// some degrees of flat, or of square, count as such.
    let finder (degrees: float) (body: Body) : int -> bool =
        let model, slight, kinks =
            body.Statement,
            sin (degrees * Math.PI / 180.0),
            HashSet(body.Kinks |> Array.map (fun half -> Topology.facetOf half body.Space.Topology))

        let whole, d, conditions = model.Mesh.Topology, body.Space.Dimension, Dictionary<int, int>()
        let sliding = HashSet(model.Supports |> Array.filter (snd >> _.IsSlide) |> Array.collect (fst >> _.Facets))

        for index, site in Array.indexed (Array.append (Array.map fst model.Supports) (Array.map fst model.Loads)) do
            for facet in site.Facets do
                conditions[facet] <- 31 * conditions.GetValueOrDefault facet + index + 1

        let clash (position: Point) (one: int, normal: Point) (other: int, otherNormal: Point) =
            let cosine, isOuter =
                Point.dot normal otherNormal,
                fun (facet: int) -> whole.Siblings[facet] < 0 && Measure.exposed facet model.Measure > 0.5

            let isBent = Point.length (Point.cross normal otherNormal) > slight
            let isMirror = (sliding.Contains one || sliding.Contains other) && abs cosine < slight

            if isMirror then
                false
            elif
                isOuter one <> isOuter other
                || conditions.GetValueOrDefault one <> conditions.GetValueOrDefault other
            then
                isOuter one || isOuter other || isBent
            else
                isBent
                && (not (isOuter one) || Point.dot normal (Topology.facetCentroid other whole - position) > 0.0)

        let marked = HashSet(model.Supports |> Array.collect (fun (site, _) -> Site.markedNodes site model.Mesh))

        fun node ->
            let faces =
                [| for corner in Table.row node whole.Corners do
                       for step in 1..d do
                           let facet = Topology.turn d corner step
                           let vector = Topology.wallVectorAt corner facet whole

                           if
                               (whole.Siblings[facet] < 0 || kinks.Contains(Topology.facetOf facet whole))
                               && Point.length vector > 0.0
                           then
                               facet, Point.unit vector |]

            marked.Contains node
            || faces |> Array.exists (fun one -> faces |> Array.exists (clash whole.Points[node] one))

    /// The geometric mean of the lengths of the edges at a node.
    let sizeAt (node: int) (topology: Topology) : float =
        Table.row node topology.Neighbours
        |> Array.averageBy (fun other -> log (Point.length (topology.Points[other] - topology.Points[node]) + 1e-300))
        |> exp
