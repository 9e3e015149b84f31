namespace AesFem.Core

open System

[<NoEquality; NoComparison>]
type internal Bisected = { Fine: Mesh; Halved: Edge[] }

module internal Bisection =
    /// Cuts simplices of up to four nodes, one after another.
    [<Sealed>]
    type private Cutter(mesh: Mesh, ranks: int[], target: ResizeArray<int>) =
        let topology, given, firstNew = mesh.Topology, mesh.GivenNodes, Mesh.nodeCount mesh
        /// The rank of the edge between vertices i < j is at 4i + j.
        let own = Array.zeroCreate<int> 16
        let nodes = Array.zeroCreate<int> 4
        let mutable size = 0

        /// `intact` has a bit for each vertex that is still the simplex's own.
        member private this.Cut(intact: int) : unit =
            let mutable best = 0

            for i in 0 .. size - 2 do
                for j in i + 1 .. size - 1 do
                    if (intact >>> i) &&& (intact >>> j) &&& 1 = 1 && own[4 * i + j] < own[best] then
                        best <- 4 * i + j

            if best = 0 then
                for vertex in 0 .. size - 1 do
                    target.Add nodes[vertex]
            else
                this.Move(best / 4, firstNew + own[best], intact)
                this.Move(best % 4, firstNew + own[best], intact)

        member private this.Move(vertex: int, middle: int, intact: int) : unit =
            let kept = nodes[vertex]
            nodes[vertex] <- middle
            this.Cut(intact &&& ~~~(1 <<< vertex))
            nodes[vertex] <- kept

        /// Appends the children of a simplex of the topology's nodes, wound as it is, in the fine mesh's numbers.
        member this.Add(simplex: int[], first: int, count: int) : unit =
            size <- count
            own[0] <- Int32.MaxValue

            for i in 0 .. count - 1 do
                nodes[i] <- given[simplex[first + i]]

                for j in i + 1 .. count - 1 do
                    own[4 * i + j] <- ranks[Edges.between simplex[first + i] simplex[first + j] topology]

            this.Cut 15

    /// The fine cells, and where each of the coarse topology's cells has its first.
    let private cutCells (workers: Workers) (ranks: int[]) (mesh: Mesh) : int[] * int[] =
        let size, count, block = Mesh.dimension mesh + 1, Mesh.cellCount mesh, 8192
        let parts, firsts = Array.zeroCreate<int[]> ((count + block - 1) / block), Array.zeroCreate<int> (count + 1)
        let buffers = Workers.scratch workers (fun () -> ResizeArray<int>(4 * size * min count block))

        Workers.ranges workers block count (fun worker first last ->
            let children = buffers worker
            let cutter = Cutter(mesh, ranks, children)
            children.Clear()

            for cell in first..last do
                let before = children.Count
                cutter.Add(mesh.Topology.Cells, cell * size, size)
                firsts[cell + 1] <- (children.Count - before) / size

            parts[first / block] <- children.ToArray())

        for cell in 1..count do
            firsts[cell] <- firsts[cell] + firsts[cell - 1]

        Array.concat parts, firsts

    let halve (workers: Workers) (halved: Edge[]) (mesh: Mesh) : Bisected =
        let topology, dimension = mesh.Topology, Mesh.dimension mesh
        let ranks = Array.create (Edges.limit topology) Int32.MaxValue
        halved |> Array.iteri (fun rank edge -> ranks[Edges.between edge.A edge.B topology] <- rank)
        Grid.checkSize "the refined mesh" (float (Mesh.cellCount mesh) + float ((4 * dimension - 6) * halved.Length))
        let middles = halved |> Array.map (fun edge -> 0.5 * (mesh.Positions[edge.A] + mesh.Positions[edge.B]))
        let cells, firsts = cutCells workers ranks mesh
        let fine = Mesh.createWith workers dimension (Array.append (Mesh.nodes mesh) middles) cells

        let middle (a: int) (b: int) =
            match ranks[Edges.between a b topology] with
            | Int32.MaxValue -> -1
            | rank -> Mesh.nodeCount mesh + rank

        let withRegion (fine: Mesh) (group: Group) =
            let members = ResizeArray<int>()

            for cell in group.Members do
                for child in firsts[cell] .. firsts[cell + 1] - 1 do
                    members.Add child

            Groups.addRegion group.Name group.Aliases (members.ToArray()) fine

        let withBoundary (fine: Mesh) (group: Group) =
            let nodes = ResizeArray<int>()
            let cutter = Cutter(mesh, ranks, nodes)

            group.Members
            |> Array.iter (fun facet -> cutter.Add(Topology.facetNodes facet topology, 0, dimension))

            let members =
                Workers.init workers (nodes.Count / dimension) (fun facet ->
                    let first = facet * dimension
                    Groups.findFacet nodes[first] nodes[first + 1] nodes[first + dimension - 1] fine)

            Groups.addBoundary group.Name group.Aliases members fine

        let fine =
            Array.fold
                withRegion
                { fine with
                    Marks = Marks.refined middle mesh
                    Ties = mesh.Ties
                    ReaderWarnings = mesh.ReaderWarnings }
                mesh.Regions

        let endsOf (node: int) =
            let edge = halved[node - Mesh.nodeCount mesh]
            struct (mesh.GivenNodes[edge.A], mesh.GivenNodes[edge.B])

        let childrenOf (cell: int) = struct (firsts[cell], firsts[cell + 1])
        let grouped = Array.fold withBoundary fine mesh.Boundaries
        { Fine = WallRefinement.follow mesh childrenOf endsOf grouped; Halved = halved }
