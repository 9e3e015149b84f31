namespace AesFem.Core

open System
open System.Collections.Generic

/// One direction in which one support holds one node.
[<NoEquality; NoComparison>]
type internal Restraint =
    {
        Direction: Point
        Distance: float
        /// The angle by which the direction is in doubt, on a faceted wall.
        Slack: float
        /// The support's number, or -1 for the axis.
        Owner: int
        /// ∫ψ n and ∫ψ over the facets behind it.
        Outward: Point
        Area: float
    }

/// All that holds one node.
[<NoEquality; NoComparison>]
type internal Hold = { At: int; Restraints: Restraint[] }

/// Turns supports into the directions in which nodes are held.
module internal Supports =
    /// Sliding facets whose normals are within 40° stand for one smooth wall. Beyond that, each holds its own way.
    let private smooth = cos (40.0 * Math.PI / 180.0)

    /// A direction that leaves those already held by less than this angle adds nothing.
    let private parallel' = 0.02

    /// Two supports contradict each other where they differ by this share of the largest displacement given.
    let private contradiction = 1e-6

    /// At the rim of a curved wall, ∫ψ n leans away from the true normal. The doubt is this many times that angle, so
    /// that the lean is not taken to stop the body from turning.
    let private leaning = 2.5

    /// What a support with no facets starts from.
    let private bare (owner: int) : Restraint =
        { Direction = Point.zero
          Distance = 0.0
          Slack = 0.0
          Owner = owner
          Outward = Point.zero
          Area = 0.0 }

    /// Each vertex of each facet of a site, as a restraint along the facet's normal.
    let private contacts (measure: Measure) (topology: Topology) (owner: int) (site: Site) : (int * Restraint)[] =
        [| for facet in site.Facets do
               for vertex in 0 .. topology.Dimension - 1 do
                   let outward, area = ref Point.zero, ref 0.0
                   let corner = Topology.turn topology.Dimension facet (vertex + 1)
                   let vector = Topology.wallVectorAt corner facet topology

                   Measure.overNormals facet measure (fun q _ normal weight ->
                       let share = weight * measure.FacetRule.Hats[4 * q + vertex]
                       outward.Value <- outward.Value + share * normal
                       area.Value <- area.Value + share)

                   topology.Cells[corner],
                   { bare owner with
                       Direction = if Point.length vector > 0.0 then Point.unit vector else vector
                       Outward = outward.Value
                       Area = area.Value } |]

    let private merge (parts: Restraint[]) : Restraint =
        { parts[0] with
            Outward = parts |> Array.fold (fun sum part -> sum + part.Outward) Point.zero
            Area = parts |> Array.sumBy _.Area }

    /// The normal of each smooth wall at a node is along ∫ψ n, so that an even pressure does not make the node slide.
    let private walls (parts: Restraint[]) : Restraint[] =
        let groups = List<List<Restraint>>()

        for part in parts |> Array.filter (fun part -> Point.length part.Direction > 0.0) do
            match
                groups.Find(fun group -> group.Exists(fun other -> Point.dot other.Direction part.Direction > smooth))
            with
            | null -> groups.Add(List [ part ])
            | group -> group.Add part

        [| for group in groups do
               let whole = merge (group.ToArray())
               let normal = if Point.length whole.Outward > 0.0 then Point.unit whole.Outward else whole.Direction

               let spread (around: Point) =
                   group |> Seq.map (fun part -> Point.length (part.Direction - around)) |> Seq.max

               let isSmooth = spread whole.Direction < 0.25 * spread normal
               let slack = (if isSmooth then leaning else 1.0) * spread normal

               for _, own in group.ToArray() |> Array.groupBy _.Owner do
                   { merge own with Direction = normal; Slack = slack } |]

    /// The axes along which a support that does not slide holds its place, each with the distance.
    let prescribed (name: string) (mesh: Mesh) (support: Support) : (int * Datum<float>) list =
        match support with
        | Support.Displacement(x, y, z) ->
            [ for axis, datum in List.indexed [ x; y; z ] do
                  if datum.IsSome then
                      axis, Checked.finite (Subjects.onBoundary name DatumKind.Displacement) mesh.Frame datum.Value ]
        | _ -> List.init (Mesh.dimension mesh) (fun axis -> axis, Constant 0.0)

    let private onAxis (mesh: Mesh) : (int * Restraint) list =
        let topology = mesh.Topology

        [ for node in 0 .. Topology.nodeCount topology - 1 do
              let corner = topology.Corners.Items[topology.Corners.Start[node]]

              if
                  topology.OnBoundary[node]
                  && topology.Points[node].X <= 1e-6 * Simplex.longestEdge 2 (Topology.simplexAt corner topology)
              then
                  node, { bare -1 with Direction = Point.axis 0 } ]

    /// Joins a node's restraints by Gram-Schmidt, and refuses those that cannot all be met.
    let private hold (titles: string[]) (scale: float) (mesh: Mesh) (node: int, restraints: Restraint[]) : Hold =
        let held = List<Point>(if Mesh.dimension mesh = 2 then [ Point.axis 2 ] else [])
        let mutable motion = Point.zero
        let slack = restraints |> Array.map _.Slack |> Array.max

        for index, restraint in Array.indexed restraints do
            let fresh, gap =
                Point.across held restraint.Direction, restraint.Distance - Point.dot restraint.Direction motion

            if Point.length fresh > parallel' + slack then
                motion <- motion + (gap / Point.dot fresh fresh) * fresh
                held.Add(Point.unit fresh)
            elif abs gap > contradiction * scale + (slack + Point.length fresh) * Point.length motion then
                let other =
                    restraints[.. index - 1]
                    |> Array.maxBy (fun known -> abs (Point.dot known.Direction restraint.Direction))

                let title (owner: int) = if owner < 0 then "the axis" else $"the support of \"{titles[owner]}\""

                $"{title other.Owner} and {title restraint.Owner} contradict each other at {mesh.Positions[node]}:"
                + $" along {restraint.Direction}, one moves it by"
                + FormattableString.Invariant
                    $" {restraint.Distance - gap:g6} and the other by {restraint.Distance:g6}."
                + " Make them agree where they meet, or leave that direction free in one."
                |> ProblemException
                |> raise

        { At = node; Restraints = restraints }

    /// The held nodes, ascending. A support's number is its place in `supports`.
    let resolve (measure: Measure) (supports: (Site * Support)[]) (mesh: Mesh) : Hold[] =
        let topology, found, sliding = mesh.Topology, List<int * Restraint>(), List<int * Restraint>()

        let byNode (pairs: seq<int * Restraint>) =
            pairs |> Array.ofSeq |> Array.groupBy fst |> Array.map (fun (node, own) -> node, Array.map snd own)

        for owner, (site, support) in Array.indexed supports do
            if support.IsSlide then
                sliding.AddRange(contacts measure topology owner site)
            else
                let data = prescribed site.Title mesh support
                let marked = Site.markedNodes site mesh |> Array.map (fun node -> node, bare owner)

                for node, parts in byNode (Array.append marked (contacts measure topology owner site)) do
                    for axis, datum in data do
                        let distance = Datum.at topology.Points[node] datum
                        found.Add((node, { merge parts with Direction = Point.axis axis; Distance = distance }))

        if measure.Axisymmetric then found.AddRange(onAxis mesh)

        for node, parts in byNode sliding do
            found.AddRange(walls parts |> Array.map (fun wall -> node, wall))

        found.RemoveAll(fun (node, _) -> Topology.isOnRim node topology) |> ignore

        let scale =
            found
            |> Seq.fold (fun largest (_, restraint) -> max largest (abs restraint.Distance)) 0.0
            |> Across.largest mesh.Subdomain

        let titles = supports |> Array.map (fun (site, _) -> site.Title)
        byNode found |> Array.sortBy fst |> Array.map (hold titles scale mesh)
