namespace AesFem.Core

open System

[<Struct>]
type internal Touch = { Facet: int; Cell: int; IsWithin: bool }

module internal Touching =
    let gap: float = 1e-3

    /// Two facets at a node face each other when the cosine between their normals is below this.
    let private facing = -0.9

    /// A facet this much smaller than its cell has collapsed, and its normal is rounding.
    let private collapsed = 1e-6

    /// Bounds the pairs tried at the tip of a cone.
    let private facetsCompared = 24

    /// The pairs of regions that a warning lists.
    let private pairsListed = 8

    /// Whether two outer facets at some node face each other.
    let private hasFold (outer: int[]) (topology: Topology) : bool =
        Jit.optimise ()
        let size = topology.Dimension
        let normals = Array.zeroCreate<Point> outer.Length

        // Each node's facets so far, as a linked list of (facet, vertex) entries counted from one.
        let latest = Array.zeroCreate<int> (Topology.nodeCount topology)
        let earlier = Array.zeroCreate<int> (size * outer.Length)
        let mutable folds = false

        for facet in 0 .. outer.Length - 1 do
            normals[facet] <- Point.unit (Topology.facetVector outer[facet] topology)

            for vertex in 0 .. size - 1 do
                let node = topology.Cells[Topology.turn size outer[facet] (vertex + 1)]
                let mutable other = latest[node]
                let mutable left = facetsCompared

                while other > 0 && left > 0 do
                    folds <- folds || Point.dot normals[(other - 1) / size] normals[facet] < facing
                    other <- earlier[other - 1]
                    left <- left - 1

                earlier[size * facet + vertex] <- latest[node]
                latest[node] <- size * facet + vertex + 1

        folds

    /// Looks just beyond a facet's centre for any other cell, or just within it for a cell of another part.
    let private touchAt (partOf: int[]) (locator: Locator) (isWithin: bool) (facet: int) : Touch option =
        let topology = locator.Topology
        let dimension, struct (centre, outward) = topology.Dimension, Topology.atWallCentre facet topology
        let own, area = Topology.cellOf dimension facet, Point.length outward
        let part (cell: int) = partOf[topology.Cells[cell * (dimension + 1)]]

        let width =
            if dimension = 2 then
                area
            else
                2.0 * area / Simplex.longestEdge 2 (Topology.facetSimplex facet topology)

        if width > collapsed * Simplex.longestEdge dimension (Topology.simplex own topology) then
            let step = (if isWithin then -gap else gap) * width / area

            Locator.holders (centre + step * outward) locator
            |> List.tryFind (fun cell -> if isWithin then part cell <> part own else cell <> own)
            |> Option.map (fun cell -> { Facet = facet; Cell = cell; IsWithin = isWithin })
        else
            None

    let find (hasInverted: bool) (partOf: int[]) (locator: Lazy<Locator>) (topology: Topology) : Touch[] =
        let outer = Topology.outerFacets topology

        // Within one part, a contact ends in a fold. Inverted cells fold the skin too, and have their own warning.
        if Array.IndexOf(partOf, 1) >= 0 || (not hasInverted && hasFold outer topology) then
            let look, part = touchAt partOf locator.Value, (fun (facet: int) -> partOf[topology.Cells[facet]])

            // Any other overlap shows beyond some facet. A copy shows within all of them, so one tells.
            let copies =
                outer |> Array.distinctBy part |> Array.filter (look true >> Option.isSome) |> Array.map part |> set

            outer
            |> Array.choose (fun facet ->
                match look false facet with
                | None when copies.Contains(part facet) -> look true facet
                | found -> found)
        else
            [||]

    let pairs (regions: (string * int[])[]) (topology: Topology) (touches: Touch[]) : (string * string) list =
        let bySize = Array.init regions.Length id |> Array.sortBy (fun region -> (snd regions[region]).Length, region)
        let holds (cell: int) (region: int) = Array.BinarySearch(snd regions[region], cell) >= 0

        // Regions may nest, so a side is named by the smallest that leaves the other side out.
        let nameOf (cell: int) (other: int) =
            bySize |> Array.tryFind (fun region -> holds cell region && not (holds other region))

        touches
        |> Array.choose (fun touch ->
            let own = Topology.cellOf topology.Dimension touch.Facet

            match nameOf own touch.Cell, nameOf touch.Cell own with
            | Some first, Some second when not touch.IsWithin -> Some(min first second, max first second)
            | _ -> None)
        |> Array.distinct
        |> Array.sort
        |> Array.map (fun (first, second) -> fst regions[first], fst regions[second])
        |> List.ofArray

    let warning (pairs: (string * string) list) (frame: Frame) (topology: Topology) (touches: Touch[]) : Warning =
        let place = Frame.toSpace frame (Topology.facetCentroid touches[0].Facet topology)
        let facets = if touches.Length = 1 then "1 facet" else $"{touches.Length} facets"
        let weld = " Where the nodes coincide, weld = true or Mesh.Weld() joins them too."

        let message =
            match pairs with
            | _ when touches |> Array.forall _.IsWithin ->
                $"Parts lie in the same place without sharing their nodes, on {facets}, the first at {place}."
                + " Each is solved by itself, and counts in every total. Remove the copies from the mesh."
            | [] ->
                $"Cells touch without sharing their nodes on {facets}, the first at {place}, so nothing flows across"
                + " there. Name each side as a region or a boundary, and join them with a table [contact.joint] that"
                + " holds between = [\"one\", \"other\"], or with WithContact."
                + weld
            | (first, second) :: _ ->
                let listed = pairs |> List.truncate pairsListed |> List.map (fun (a, b) -> $"\"{a}\" and \"{b}\"")

                let more =
                    if pairs.Length > pairsListed then
                        $"; and {pairs.Length - pairsListed} more pairs"
                    else
                        ""

                $"""Regions touch without sharing their nodes, so nothing flows between {String.Join("; ", listed)}"""
                + $"{more} ({facets}, the first at {place}). Join a pair with a table [contact.joint] that holds"
                + $" between = [\"{first}\", \"{second}\"], or with WithContact."
                + weld

        { Code = "unwelded-parts"; Message = message }
