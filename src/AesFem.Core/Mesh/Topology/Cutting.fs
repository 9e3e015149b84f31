namespace AesFem.Core

open System
open System.Collections.Generic

module internal Cutting =
    /// Gives one copy to all the corners at a node that are joined by facets.
    let private flood (corner: int) (copy: int) (topology: Topology) (siblings: int[]) (cells: int[]) : unit =
        let dimension, node = topology.Dimension, topology.Cells[corner]
        let pending = Stack<int>([| corner |])
        cells[corner] <- copy

        while pending.Count > 0 do
            let current = pending.Pop()

            for step in 1..dimension do
                let sibling = siblings[Topology.turn dimension current step]

                if sibling >= 0 then
                    let next = Array.IndexOf(topology.Cells, node, Topology.cellOf dimension sibling * (dimension + 1))

                    if cells[next] < 0 then
                        cells[next] <- copy
                        pending.Push next

    let topology (facets: int[]) (alsoAt: bool[]) (topology: Topology) : Topology * int[] * int[] =
        let siblings, exposed = Array.copy topology.Siblings, Array.copy alsoAt

        for facet in facets do
            siblings[facet] <- -1
            siblings[topology.Siblings[facet]] <- -1
            Topology.facetNodes facet topology |> Array.iter (fun node -> exposed[node] <- true)

        let cells = Array.create topology.Cells.Length -1
        let owners = List<int>(Topology.nodeCount topology)
        let firsts = Array.zeroCreate<int> (Topology.nodeCount topology + 1)

        for node in 0 .. Topology.nodeCount topology - 1 do
            if exposed[node] then
                Table.iter node topology.Corners (fun corner ->
                    if cells[corner] < 0 then
                        flood corner owners.Count topology siblings cells
                        owners.Add node)
            else
                Table.iter node topology.Corners (fun corner -> cells[corner] <- owners.Count)
                owners.Add node

            firsts[node + 1] <- owners.Count

        let owners = owners.ToArray()
        let points = owners |> Array.map (fun node -> topology.Points[node])
        let cut = Topology.create topology.Dimension points cells siblings (Table.invert owners.Length cells)

        let rim =
            if topology.Rim.Length = 0 then
                [||]
            else
                owners |> Array.map (fun node -> topology.Rim[node])

        { cut with Curves = topology.Curves; Rim = rim }, owners, firsts

    let mesh (facets: int[]) (mesh: Mesh) : Mesh =
        if facets.Length = 0 then
            mesh
        else
            let cut, owners, firsts = topology facets (Array.zeroCreate (Mesh.nodeCount mesh)) mesh.Topology
            let copies = Array.init owners.Length id |> Array.filter (fun node -> firsts[owners[node]] <> node)
            let nodeOf = Array.append (mesh.NodeOf |> Array.map (fun node -> firsts[node])) copies
            let partOf, locator = Topology.parts cut, lazy (Locator.create cut)

            { mesh with
                Topology = cut
                Positions = owners |> Array.map (fun node -> mesh.Positions[node])
                NodeOf = nodeOf
                GivenNodes = Locality.inverse nodeOf
                PartOf = partOf
                Locator = locator
                Guides = lazy (Guides.spread owners mesh.Guides.Value cut)
                Pinch = lazy (Pinches.first cut)
                Touches = lazy (Touching.find (mesh.Inverted.Length > 0) partOf locator cut) }
