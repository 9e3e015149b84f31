namespace AesFem.Core

open System
open System.Collections.Generic

/// Makes each rank's subdomain of a mesh, and the whole mesh again from them. All the ranks call it alike.
module internal Distribution =
    /// The rings of ghosts that the stencils of a degree need on a fair mesh. A row takes the fits of its node's
    /// neighbours, and no stencil may reach the last ring.
    let layersFor (degree: int) : int = 2 + 3 * degree / 2

    /// The nodes along the curve. Those in one place go by their ids, so that all the ranks agree.
    let private alongCurve (partition: Partition) (nodes: ShardNode[]) : int[] =
        let keys, order =
            nodes |> Array.map (fun node -> Partition.key node.Position partition), Array.init nodes.Length id

        Array.Sort(keys, order)
        let mutable first = 0

        for next in 1 .. keys.Length do
            if next = keys.Length || keys[next] <> keys[first] then
                if next > first + 1 then
                    MemoryExtensions.Sort(
                        Span(order, first, next - first),
                        Comparison(fun a b -> compare nodes[a].Id nodes[b].Id)
                    )

                first <- next

        order

    /// The cells in the order in which they were given, and their corners.
    let private asGiven (found: Collected) : ShardElement[] * int[] =
        Jit.optimise ()
        let cells, size = found.Shard.Cells, found.Shard.Dimension + 1
        let numbers, order = cells |> Array.map _.Number, Array.init cells.Length id
        Array.Sort(numbers, order)
        let corners = GC.AllocateUninitializedArray<int>(size * cells.Length)

        for cell in 0 .. cells.Length - 1 do
            for vertex in 0 .. size - 1 do
                corners[size * cell + vertex] <- found.Slots[4 * order[cell] + vertex]

        Workers.init Workers.one cells.Length (fun cell -> cells[order[cell]]), corners

    /// Numbers the connected parts over all the ranks. Each takes the least of the numbers that the ranks gave it.
    let private joinParts (subdomain: Subdomain option) (partOf: int[]) : int[] * int =
        let count = Array.max partOf + 1
        let first, total = Across.before subdomain count, Across.count subdomain count
        let labels = Array.init count ((+) first)
        let mutable changing = true

        while changing do
            let heard = partOf |> Array.map (fun part -> float labels[part]) |> Across.complete subdomain
            let before = Array.copy labels
            partOf |> Array.iteri (fun node part -> labels[part] <- min labels[part] (int heard[node]))
            changing <- Across.any subdomain (labels <> before)

        let isUsed = Array.zeroCreate<bool> total
        labels |> Array.iter (fun label -> isUsed[label] <- true)
        let numbers = Across.anyOf subdomain isUsed |> Array.scan (fun next used -> if used then next + 1 else next) 0
        partOf |> Array.map (fun part -> numbers[labels[part]]), Array.last numbers

    /// The cells whose first node is in a range. Cells are in the order of their first nodes.
    let private cellsOf (nodes: NodeRange) (topology: Topology) : NodeRange =
        Jit.optimise ()
        let size = topology.Dimension + 1
        let mutable first = 0
        let mutable limit = 0

        for cell in 0 .. Topology.cellCount topology - 1 do
            let mutable least = Int32.MaxValue

            for corner in cell * size .. cell * size + size - 1 do
                least <- Math.Min(least, topology.Cells[corner])

            if least < nodes.First then first <- cell + 1
            if least < nodes.Limit then limit <- cell + 1

        { First = first; Limit = limit }

    /// `nodes` are in the order of the mesh's topology, and `cells` as given.
    let private subdomain
        (team: ITeam)
        (layers: int)
        (found: Collected)
        (nodes: ShardNode[], cells: ShardElement[])
        (mesh: Mesh)
        : Subdomain =
        let owners = nodes |> Array.map (fun node -> Partition.owner node.Position found.Partition)

        let own =
            { First = Array.IndexOf(owners, team.Rank)
              Limit = Array.LastIndexOf(owners, team.Rank) + 1 }

        let ghosts (items: 'T[]) = Array.append items[.. own.First - 1] items[own.Limit ..]
        let asked, _ = Team.address team (ghosts owners) (nodes |> Array.map _.Id |> ghosts)
        let heard, ownCells = Team.send team asked, cellsOf own mesh.Topology
        let totals = Team.summed team [| float own.Count; float ownCells.Count |]

        { Team = team
          Nodes = own
          Cells = ownCells
          Layers = layers
          Shared = { heard with Items = heard.Items |> Array.map (fun id -> mesh.NodeOf[found.Places[id]]) }
          Ghosts = asked.Counts
          NodeNumbers = nodes |> Array.map _.Number
          CellNumbers = Mesh.givenCells mesh |> Array.map (fun cell -> cells[cell].Number)
          Tags = nodes |> Array.map _.Tag
          NodeCount = int totals[0]
          CellCount = int totals[1]
          PartCount = 0
          Bounds = found.Partition.Bounds }

    let private check (team: ITeam) (found: Collected) : unit =
        let struct (low, high) = found.Partition.Bounds

        if found.Shard.Dimension = 2 && low.Z <> high.Z then
            raise (MeshException "triangles can be distributed only if they lie flat, at one z. Keep this mesh whole.")

        if (Team.summed team [| (if found.Shard.Cells.Length = 0 then 1.0 else 0.0) |])[0] > 0.0 then
            raise (MeshException $"the mesh has too few nodes to be distributed over {team.Size} ranks. Use fewer.")

    /// Warns of the named facets that no cell has, and leaves out the groups that have nothing on any rank.
    let private tidy (shard: Shard) (isStray: int -> bool) (mesh: Mesh) : Mesh =
        let kept (groups: Group[]) =
            let isFilled = groups |> Array.map (fun group -> group.Members.Length > 0) |> Across.anyOf mesh.Subdomain
            groups |> Array.indexed |> Array.filter (fst >> Array.get isFilled) |> Array.map snd

        let strays = Array.zeroCreate<bool> shard.Boundaries.Length
        shard.Facets |> Array.iteri (fun index facet -> if isStray index then strays[facet.Label] <- true)

        let names =
            [ for group, hasStrays in Array.zip shard.Boundaries (Across.anyOf mesh.Subdomain strays) do
                  if hasStrays then $"\"{group.Name}\"" ]

        let message =
            $"""Some boundary elements of {String.Join(", ", List.truncate 8 names)} are no side of any cell, so no"""
            + " condition can act on them. Save the cells that they lie on, or embed them in the geometry and"
            + " mesh again."

        { mesh with
            Regions = kept mesh.Regions
            Boundaries = kept mesh.Boundaries
            Marks = shard.Marks
            ReaderWarnings = if names.IsEmpty then [] else [ { Code = "unmatched-facets"; Message = message } ] }

    /// This rank's subdomain of the mesh that the ranks' shards make up.
    let create (team: ITeam) (layers: int) (shard: Shard) : Mesh =
        let found = Halo.collect team layers shard
        check team found
        let nodes, (cells, corners) = found.Shard.Nodes, asGiven found
        let order, describe = alongCurve found.Partition nodes, Func<int, string>(fun node -> $"node {nodes[node].Tag}")
        let points = nodes |> Array.map _.Position
        let plain = Mesh.connect Workers.one describe (fun _ -> order) shard.Dimension points corners
        let own = subdomain team layers found (Array.map (Array.get nodes) order, cells) plain
        let partOf, parts = joinParts (Some own) plain.PartOf
        let topology = { plain.Topology with Rim = order |> Array.map (fun node -> node >= found.Rim) }
        let locator, local = lazy (Locator.create topology), { found.Shard with Cells = cells }
        let halves = Shard.halves found.Places local.Facets plain

        let mesh =
            { plain with
                Topology = topology
                PartOf = partOf
                Locator = locator
                Pinch = lazy (Pinches.among own.Nodes topology)
                Touches = lazy (Touching.find (plain.Inverted.Length > 0) partOf locator topology)
                Subdomain = Some { own with PartCount = parts } }

        Shard.grouped local halves mesh |> tidy local (fun index -> halves[index] < 0)

    /// This rank's subdomain of a mesh that every rank has whole, and whose nodes have these tags.
    let split (team: ITeam) (layers: int) (tags: int64[]) (mesh: Mesh) : Mesh =
        let refuse (what: string) = raise (MeshException $"a mesh with {what} cannot be distributed. Keep it whole.")

        if Topology.hasCurves mesh.Topology then
            refuse "curved walls"

        if mesh.Ties.Length > 0 then refuse "ties"
        create team layers (Shard.ofMesh team tags mesh)

    /// The same subdomain with at least this many rings of ghosts.
    let deepen (layers: int) (mesh: Mesh) : Mesh =
        match mesh.Subdomain with
        | Some own when own.Layers < layers && own.Team.Size > 1 ->
            { create own.Team layers (Shard.ofMesh own.Team [||] mesh) with
                ReaderWarnings = mesh.ReaderWarnings
                WallsAreStated = mesh.WallsAreStated }
        | _ -> mesh

    /// Does some work on a mesh with a halo for a degree, and again with a deeper one for as long as it is too shallow.
    let withHalo (degree: int) (mesh: Mesh) (work: Mesh -> 'T) : 'T =
        let rec from (layers: int) (mesh: Mesh) =
            let deep = deepen layers mesh
            let own = deep.Subdomain.Value

            let attempt =
                try
                    Some(Team.together own.Team (fun () -> work deep))
                with :? HaloException ->
                    None

            attempt |> Option.defaultWith (fun () -> from (own.Layers + (own.Layers + 1) / 2) deep)

        if mesh.Subdomain.IsNone then work mesh else from (layersFor degree) mesh

    /// The items of all the ranks, on every rank or on the first alone.
    let private collected (everywhere: bool) (team: ITeam) (items: 'T[]) : 'T[] =
        if everywhere then
            Team.joined team items
        else
            (Team.post team (Array.zeroCreate items.Length) items).Items

    /// The whole mesh and its nodes' tags, on every rank or on the first alone.
    let gather (everywhere: bool) (mesh: Mesh) : (Mesh * int64[]) option =
        let team = mesh.Subdomain.Value.Team
        let own = Shard.ofMesh team [||] mesh
        let nodes, cells = collected everywhere team own.Nodes, collected everywhere team own.Cells
        let whole = { own with Nodes = nodes; Cells = cells; Facets = collected everywhere team own.Facets }
        Array.Sort(nodes |> Array.map _.Number, nodes)
        Array.Sort(cells |> Array.map _.Number, cells)

        if nodes.Length = 0 then
            None
        else
            Grid.checkSize "the gathered mesh" (float cells.Length)
            let places = Dictionary(nodes |> Seq.mapi (fun place node -> KeyValuePair(node.Id, place)))

            let plain =
                Mesh.create own.Dimension (nodes |> Array.map _.Position) (Shard.corners own.Dimension places cells)

            Some(Shard.grouped whole (Shard.halves places whole.Facets plain) plain, nodes |> Array.map _.Tag)

    /// Values at a subdomain's nodes as given, equally many at each, for the nodes of the mesh that `gather` gives.
    let gatherValues (everywhere: bool) (values: float[]) (mesh: Mesh) : float[] =
        let own, width = mesh.Subdomain.Value, values.Length / Mesh.nodeCount mesh
        let valueAt (k: int) = values[width * mesh.GivenNodes[own.Nodes.First + k / width] + k % width]
        let numbers = collected everywhere own.Team own.NodeNumbers[own.Nodes.First .. own.Nodes.Limit - 1]
        let came = collected everywhere own.Team (Array.init (width * own.Nodes.Count) valueAt)
        let order = Array.init numbers.Length id
        Array.Sort(numbers, order)
        Array.init came.Length (fun k -> came[width * order[k / width] + k % width])
