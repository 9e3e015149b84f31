namespace AesFem.Core

open AesFem.Core.Cells

/// A solution's mesh with each cell cut along the lattice of a level: into level^d straight pieces, whose nodes lie on
/// the cell as it curves. The nodes as given come first, and a cell's pieces are consecutive.
[<NoEquality; NoComparison>]
type internal Subdivision =
    {
        Solution: Solution
        Workers: Workers
        Lattice: Bernstein
        Fine: Mesh
        /// The slots at each of the fine mesh's nodes as given. A slot is a place of the lattice in one of the
        /// solution's cells: cell × the lattice's count + place.
        Slots: Table
    }

/// Shows the field inside cells of order 2 to 4 to whatever knows only values at nodes.
module internal Subdivision =
    /// Thinner cells than this many times a flat one cannot tell a place from a position.
    let private leastVolume = 1e3

    /// The three ways to pair a tetrahedron's edges with their opposites.
    let private pairings = [| 0, 1, 2, 3; 0, 2, 3, 1; 0, 3, 1, 2 |]

    /// The level at which the nodes determine the field. A split mesh has been halved already.
    let fullLevel (solution: Solution) : int =
        if solution.Mesh.IsSplit then
            (Solution.order solution + 1) / 2
        else
            Solution.order solution

    /// The places of the pieces of a segment, a triangle or a tetrahedron, end to end and wound as it is. Between the
    /// upright pieces lie upturned ones, and octahedra that are cut round the diagonal from edge ab to edge cd.
    let private pieces (lattice: Bernstein) (a: int, b: int, c: int, d: int) : int[] =
        let dimension, vertices = lattice.Dimension, [ 0 .. lattice.Dimension ]
        let others (vertex: int) = List.except [ vertex ] vertices
        let ring = [| [ a; c ]; [ a; d ]; [ b; d ]; [ b; c ] |]

        // Each node of a shape is a multi-index of a lower order, raised at some vertices.
        let shapes =
            [ List.map List.singleton vertices
              if dimension > 1 then List.map others vertices
              for side in 0 .. (if dimension = 3 then 3 else -1) do
                  [ [ a; b ]; [ c; d ]; ring[side]; ring[(side + 1) % 4] ] ]

        let wound (piece: int[]) =
            let at (vertex: int) = Bernstein.place piece[min vertex dimension] lattice

            if dimension > 1 && Simplex.volume dimension { A = at 0; B = at 1; C = at 2; D = at 3 } < 0.0 then
                Array.append [| piece[1]; piece[0] |] piece[2..]
            else
                piece

        [| for shape in shapes |> List.filter (fun shape -> shape.Head.Length <= lattice.Order) do
               let lower = Bernstein.create dimension (lattice.Order - shape.Head.Length)

               for index in 0 .. lower.Count - 1 do
                   let code = vertices |> List.sumBy (fun at -> Bernstein.digit at * Bernstein.power index at lower)
                   yield! wound [| for raised in shape -> lattice.OfCode[code + List.sumBy Bernstein.digit raised] |] |]

    /// The pairing whose diagonal is shortest, which keeps shapes fair.
    let private shortestDiagonal (s: Simplex) : int =
        let length (a: int, b: int, c: int, d: int) =
            Point.length ((Simplex.item a s - Simplex.item c s) + (Simplex.item b s - Simplex.item d s))

        [| 0; 1; 2 |] |> Array.minBy (fun index -> length pairings[index])

    /// The fine node of each slot, and how many there are. Cells share nodes only where they share the field.
    let private number (workers: Workers) (lattice: Bernstein) (mesh: Mesh) : int[] * int =
        let numbering = Numbering.create workers lattice mesh.Topology
        let nodeOf = Array.zeroCreate<int> (Array.last numbering.FirstAt)

        for node in 0 .. Mesh.nodeCount mesh - 1 do
            nodeOf[numbering.FirstAt[node]] <- mesh.GivenNodes[node]

            for coefficient in numbering.FirstAt[node] + 1 .. numbering.FirstAt[node + 1] - 1 do
                nodeOf[coefficient] <- Mesh.nodeCount mesh + coefficient - node - 1

        numbering.OfCells |> Array.map (fun coefficient -> nodeOf[coefficient]), nodeOf.Length

    /// A slot's cell, its place there, and its position in the mesh's frame.
    let private locate (slot: int) (lattice: Bernstein) (mesh: Mesh) : struct (int * Point * Point) =
        let cell, place = slot / lattice.Count, Bernstein.place (slot % lattice.Count) lattice
        struct (cell, place, (Shape.at cell place mesh.Topology).Position)

    /// Gives the fine mesh the regions, boundaries, points and lines of the mesh.
    let private withGroups (lattice: Bernstein) (nodeOf: int[]) (mesh: Mesh) (fine: Mesh) : Mesh =
        let topology, dimension, given = mesh.Topology, lattice.Dimension, Mesh.givenCells mesh
        let size, count = dimension + 1, pown lattice.Order dimension
        let edge, facet = Bernstein.create 1 lattice.Order, Bernstein.create (dimension - 1) lattice.Order
        let ofEdge, ofFacet = pieces edge pairings[0], pieces facet pairings[0]

        /// The fine nodes at some places on the simplex of some of a cell's corners.
        let nodesOn (places: int[]) (corners: int[]) =
            let inCell = Bernstein.onVertices (corners |> Array.map (fun corner -> corner % size)) lattice
            places |> Array.map (fun place -> nodeOf[corners[0] / size * lattice.Count + inCell[place]])

        let withRegion (fine: Mesh) (group: Group) =
            let members = group.Members |> Array.collect (fun cell -> Array.init count ((+) (count * given[cell])))
            Groups.addRegion group.Name group.Aliases members fine

        let withBoundary (fine: Mesh) (group: Group) =
            let cornersOf (half: int) = Array.init dimension (fun step -> Topology.turn dimension half (step + 1))

            let members =
                group.Members
                |> Array.collect (cornersOf >> nodesOn ofFacet >> Array.chunkBySize dimension)
                |> Array.map (fun nodes -> Groups.findFacet nodes[0] nodes[1] (Array.last nodes) fine)

            Groups.addBoundary group.Name group.Aliases members fine

        // A file's line need not follow the mesh's edges.
        let along (ends: int[]) =
            Table.row mesh.NodeOf[ends[0]] topology.Corners
            |> Array.collect (fun corner ->
                Array.init dimension (fun step -> [| corner; Topology.turn dimension corner (step + 1) |]))
            |> Array.tryFind (fun corners -> topology.Cells[corners[1]] = mesh.NodeOf[ends[1]])
            |> Option.fold (fun _ corners -> nodesOn ofEdge corners) ends

        let cut (mark: Mark) =
            if mark.IsLine then
                { mark with
                    Label.Members = mark.Label.Members |> Array.chunkBySize 2 |> Array.collect along }
            else
                mark

        let marked = { fine with Marks = Array.map cut mesh.Marks }
        Array.fold withBoundary (Array.fold withRegion marked mesh.Regions) mesh.Boundaries

    /// The level is 1 to 4.
    let create (workers: Workers) (level: int) (solution: Solution) : Subdivision =
        let mesh, dimension = solution.Mesh, Mesh.dimension solution.Mesh
        Grid.checkSize "the subdivided mesh" (pown (float level) dimension * float (Mesh.cellCount mesh))
        let lattice = Bernstein.create dimension level
        let nodeOf, nodes = number workers lattice mesh
        let slots, patterns = Table.invert nodes nodeOf, Array.map (pieces lattice) pairings

        let position (node: int) =
            if node < Mesh.nodeCount mesh then
                Mesh.node node mesh
            else
                let struct (_, _, local) = locate slots.Items[slots.Start[node]] lattice mesh
                Frame.toSpace mesh.Frame local

        let piecesOf (cell: int) =
            patterns[if dimension = 3 then shortestDiagonal (Topology.simplex cell mesh.Topology) else 0]
            |> Array.map (fun place -> nodeOf[cell * lattice.Count + place])

        let fine =
            Mesh.createWith workers dimension (Workers.init workers nodes position) (Array.collect piecesOf mesh.CellOf)

        { Solution = solution
          Workers = workers
          Lattice = lattice
          Fine = withGroups lattice nodeOf mesh fine
          Slots = slots }

    /// What is known at the nodes as given, and then `atNew` of each other node.
    let private extend (known: 'T[]) (atNew: int -> 'T) (subdivision: Subdivision) : 'T[] =
        Workers.init subdivision.Workers (Mesh.nodeCount subdivision.Fine) (fun node ->
            if node < known.Length then known[node] else atNew node)

    let private firstSlot (node: int) (subdivision: Subdivision) : struct (int * Point * Point) =
        locate subdivision.Slots.Items[subdivision.Slots.Start[node]] subdivision.Lattice subdivision.Solution.Mesh

    /// The nodes as given of a cell that holds a fine node, each with its hat function there.
    let private hatsAt (node: int) (subdivision: Subdivision) : (int * float)[] =
        let mesh, size = subdivision.Solution.Mesh, subdivision.Lattice.Dimension + 1
        let struct (cell, place, _) = firstSlot node subdivision

        Array.init size (fun vertex ->
            mesh.GivenNodes[mesh.Topology.Cells[cell * size + vertex]], CellMap.hat vertex place)

    /// u at each fine node.
    let values (subdivision: Subdivision) : float[] =
        let valueAt (node: int) =
            let struct (cell, place, position) = firstSlot node subdivision
            subdivision.Solution.Readings.ValueIn(cell, place, position)

        extend (Solution.values subdivision.Solution) valueAt subdivision

    /// A field that is known only at the nodes as given, taken as linear in each cell.
    let linear (field: float[]) (subdivision: Subdivision) : float[] =
        let valueAt (node: int) = hatsAt node subdivision |> Array.sumBy (fun (given, hat) -> hat * field[given])
        extend field valueAt subdivision

    /// −κ∇u at each fine node, in space, given that at the mesh's own. As there, it is the mean over the cells that
    /// meet: by volume within a material, and evenly between them. Where all of those are flat it is interpolated.
    let fluxes (known: Point[]) (subdivision: Subdivision) : Point[] =
        let solution, lattice = subdivision.Solution, subdivision.Lattice
        let mesh, materials = solution.Mesh, solution.Statement.Materials

        let volumes =
            Workers.init subdivision.Workers (Mesh.cellCount mesh) (fun cell ->
                let volume, s = Topology.volume cell mesh.Topology, Topology.simplex cell mesh.Topology
                if volume > leastVolume * Simplex.flatVolume lattice.Dimension s then volume else 0.0)

        let volumeOf (slot: int) = volumes[slot / lattice.Count]
        let materialOf (slot: int) = if materials.All.Length = 1 then 0 else materials.OfCell[slot / lattice.Count]

        let meanOver (slots: int[]) =
            let add (sum: Point) (slot: int) =
                let struct (cell, _, position) = locate slot lattice mesh
                sum + volumeOf slot * solution.Readings.FluxIn((fun _ -> true), cell, position)

            (1.0 / Array.sumBy volumeOf slots) * Array.fold add Point.zero slots

        let fluxAt (node: int) =
            match Table.row node subdivision.Slots |> Array.filter (fun slot -> volumeOf slot > 0.0) with
            | [||] ->
                hatsAt node subdivision |> Array.fold (fun sum (given, hat) -> sum + hat * known[given]) Point.zero
            | slots ->
                let sides = slots |> Array.groupBy materialOf |> Array.map (snd >> meanOver)
                Frame.vectorToSpace mesh.Frame ((1.0 / float sides.Length) * Array.reduce (+) sides)

        extend known fluxAt subdivision
