namespace AesFem.Core

open System
open System.Collections.Generic

/// What passes through a contact, a periodic pair or a named group of interior facets.
type Crossing =
    {
        /// Positive from a joint's first side to its second, or along a group's normal.
        Flow: float
        /// The mean normal that the flow is counted along, of unit length. It is zero for a closed surface, where the
        /// flow is counted outwards, or from the first side.
        Direction: Point
    }

/// The flows between regions, by their places in the mesh's list.
[<NoEquality; NoComparison>]
type internal Exchanges =
    {
        /// Into the first from the second, for each pair that touches, both ways round.
        Pairs: IReadOnlyDictionary<struct (int * int), float>
        /// Into each from all the cells outside it.
        Inflows: float[]
    }

/// Sums the flows through interior facets and joints, by region and by name. `passed` holds what passes each piece of
/// each joint, from its first side to its second.
module internal Exchanges =
    /// Normals that sum to less than this share of the area belong to a closed surface.
    let private closed = 1e-6

    /// Volumes this close are equal.
    let private rounding = 1e-9

    let private addTo (sums: Dictionary<struct (int * int), float>) (into: int) (from: int) (amount: float) : unit =
        sums[struct (into, from)] <- sums.GetValueOrDefault(struct (into, from)) + amount
        sums[struct (from, into)] <- sums.GetValueOrDefault(struct (from, into)) - amount

    let private betweenZones
        (interior: Interior)
        (passed: Lazy<float[][]>)
        (statement: Statement)
        : Dictionary<struct (int * int), float> =
        let topology, sums = statement.Mesh.Topology, Dictionary()

        let add (into: int) (from: int) (amount: float) =
            let zoneOf (halfFacet: int) = interior.ZoneOf[Topology.cellOf topology.Dimension halfFacet]

            if zoneOf into <> zoneOf from then
                addTo sums (zoneOf into) (zoneOf from) amount

        Array.iter2 (fun facet -> add facet topology.Siblings[facet]) interior.Facets interior.Passed

        statement.Joints.All
        |> Array.iteri (fun index joint ->
            for overlap, amount in Array.zip joint.Overlaps passed.Value[index] do
                add overlap.Second.Facet overlap.First.Facet amount)

        sums

    /// Between two regions that overlap, the cells of both count for the smaller, or the later of equals.
    let create (volumes: float[]) (interior: Interior) (passed: Lazy<float[][]>) (statement: Statement) : Exchanges =
        let pairs, inflows = Dictionary(), Array.zeroCreate<float> volumes.Length

        let owns (own: int) (other: int) (zone: int list) =
            not (List.contains other zone)
            || (if abs (volumes[own] - volumes[other]) > rounding * volumes[own] then
                    volumes[own] < volumes[other]
                else
                    own > other)

        for KeyValue(struct (intoZone, fromZone), amount) in betweenZones interior passed statement do
            let here, there = interior.Zones[intoZone], interior.Zones[fromZone]

            for into in here do
                if not (List.contains into there) then
                    inflows[into] <- inflows[into] + amount

                for from in there do
                    if into < from && owns into from here && owns from into there then
                        addTo pairs into from amount

        let entries =
            [| for KeyValue(struct (into, from), amount) in pairs do
                   if into < from then
                       yield! [ float into; float from; amount ] |]

        pairs.Clear()

        for entry in Across.joined statement.Mesh.Subdomain entries |> Array.chunkBySize 3 do
            addTo pairs (int entry[0]) (int entry[1]) entry[2]

        { Pairs = pairs; Inflows = Across.sums statement.Mesh.Subdomain inflows }

    /// A flow that leaves through these half-facets.
    let private crossing (flow: float) (halves: int[]) (topology: Topology) (mesh: Mesh) : Crossing =
        let vectors = halves |> Array.map (fun half -> Topology.facetVector half topology)
        let sum = Array.fold (+) Point.zero vectors
        let isOpen = Point.length sum > closed * Array.sumBy Point.length vectors

        { Flow = flow
          Direction = if isOpen then Frame.vectorToSpace mesh.Frame (Point.unit sum) else Point.zero }

    /// Those of the joints, and then those of the mesh's groups of interior facets.
    let crossings
        (interior: Lazy<Interior>)
        (passed: Lazy<float[][]>)
        (statement: Statement)
        : (string * Crossing) list =
        let mesh, joints = statement.Mesh, statement.Joints.All

        let whole = statement.Joints.Whole

        // A contact may have cut some of a group's facets, and those pass what the contact does.
        let throughCuts =
            lazy
                dict
                    [ for index, joint in Array.indexed joints do
                          for overlap, amount in Array.zip joint.Overlaps passed.Value[index] do
                              if whole.Topology.Siblings[overlap.First.Facet] >= 0 then
                                  overlap.First.Facet, amount
                                  overlap.Second.Facet, -amount ]

        let leaving (half: int) =
            if mesh.Topology.Siblings[half] < 0 then
                throughCuts.Value[half]
            else
                let facet = Topology.facetOf half mesh.Topology
                let entering = interior.Value.Passed[Array.BinarySearch(interior.Value.Facets, facet)]
                if facet = half then -entering else entering

        [ for index, joint in Array.indexed joints do
              let halves = joint.Overlaps |> Array.map _.First.Facet |> Array.distinct
              joint.Name, crossing (Array.sum passed.Value[index]) halves mesh.Topology mesh

          for group in Interior.sections whole do
              if mesh.Subdomain.IsSome then
                  let surface, facets, amounts = Sections.gather group.Members leaving mesh
                  let halves = Sections.orient facets surface
                  group.Name, crossing (Array.sumBy amounts halves) halves surface mesh
              else
                  let halves = Sections.orient group.Members whole.Topology
                  group.Name, crossing (Array.sumBy leaving halves) halves mesh.Topology mesh ]
        |> List.distinctBy fst
