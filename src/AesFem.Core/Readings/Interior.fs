namespace AesFem.Core

open System.Collections.Generic

/// What passes through the interior facets that part regions or have a name.
[<NoEquality; NoComparison>]
type internal Interior =
    {
        /// Cells that lie in the same regions are one zone.
        ZoneOf: int[]
        /// The regions of each zone, by their place in the mesh's list.
        Zones: int list[]
        /// Each by its lower half, ascending.
        Facets: int[]
        /// Into the cell of that half, from the other. On a subdomain, only what passes at its own nodes.
        Passed: float[]
    }

/// Finds the interior facets whose flows are reported.
module internal Interior =
    /// The zone of each cell, and the regions of each zone.
    let zones (mesh: Mesh) : int[] * int list[] =
        let zoneOf, zones = Array.zeroCreate<int> (Mesh.cellCount mesh), List<int list> [ [] ]

        for region in 0 .. mesh.Regions.Length - 1 do
            let moves = Dictionary<int, int>()

            for cell in mesh.Regions[region].Members do
                if moves.TryAdd(zoneOf[cell], zones.Count) then
                    zones.Add(region :: zones[zoneOf[cell]])

                zoneOf[cell] <- moves[zoneOf[cell]]

        zoneOf, zones.ToArray()

    /// The mesh's groups whose facets all have a cell on both sides.
    let sections (mesh: Mesh) : Group[] =
        mesh.Boundaries
        |> Array.filter (fun group ->
            Across.any mesh.Subdomain (group.Members.Length > 0)
            && not (
                Across.any
                    mesh.Subdomain
                    (group.Members |> Array.exists (fun facet -> mesh.Topology.Siblings[facet] < 0))
            ))

    /// The facets that part zones or have a name, ascending. `whole` is the mesh before contacts cut it.
    let borders (zoneOf: int[]) (whole: Mesh) (mesh: Mesh) : int[] =
        let dimension, siblings = Mesh.dimension mesh, mesh.Topology.Siblings

        let found =
            List<int>(sections whole |> Array.collect _.Members |> Array.filter (fun facet -> siblings[facet] >= 0))

        if mesh.Regions.Length > 0 then
            for facet in 0 .. siblings.Length - 1 do
                let sibling = siblings[facet]

                if
                    sibling > facet
                    && zoneOf[Topology.cellOf dimension facet] <> zoneOf[Topology.cellOf dimension sibling]
                then
                    found.Add facet

        found.ToArray() |> Array.distinct |> Array.sort
