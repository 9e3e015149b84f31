namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module Refinement =
    /// The four triangles of a triangle, or the two segments of a segment. `middle a a` is a itself.
    let private halve (middle: int -> int -> int) (nodes: int[]) : int[][] =
        let corners = nodes |> Array.map (fun own -> nodes |> Array.map (middle own))

        match nodes with
        | [| a; b; c |] -> Array.append corners [| [| middle b c; middle a c; middle a b |] |]
        | _ -> corners

    /// A tetrahedron loses its corners; the octahedron left is cut along its shortest diagonal, which keeps shapes
    /// fair.
    let private octahedron (middle: int -> int -> int) (points: Point[]) (nodes: int[]) : int[][] =
        let a, b, c, d =
            [ 1, 2, 3; 2, 3, 1; 3, 1, 2 ]
            |> List.map (fun (b, c, d) -> nodes[0], nodes[b], nodes[c], nodes[d])
            |> List.minBy (fun (a, b, c, d) -> Point.length (points[middle a b] - points[middle c d]))

        let equator = [| middle a c; middle a d; middle b d; middle b c |]
        Array.init 4 (fun side -> [| middle a b; middle c d; equator[side]; equator[(side + 1) % 4] |])

    let refine (mesh: Mesh) : Mesh =
        let topology, dimension = mesh.Topology, Mesh.dimension mesh
        let children = 1 <<< dimension
        Grid.checkSize "the refined mesh" (float children * float (Mesh.cellCount mesh))
        let neighbours, given = topology.Neighbours, Mesh.givenNodes mesh
        let points = ResizeArray<Point>(Mesh.nodes mesh)
        let middles = Array.zeroCreate<int> neighbours.Items.Length
        let ends = ResizeArray<struct (int * int)>()

        for node in 0 .. Mesh.nodeCount mesh - 1 do
            for edge in neighbours.Start[node] .. neighbours.Start[node + 1] - 1 do
                if neighbours.Items[edge] > node then
                    middles[edge] <- points.Count
                    ends.Add(struct (given[node], given[neighbours.Items[edge]]))
                    points.Add(0.5 * (mesh.Positions[node] + mesh.Positions[neighbours.Items[edge]]))

        let points = points.ToArray()

        let middle (a: int) (b: int) =
            if a = b then
                given[a]
            else
                middles[Array.IndexOf(neighbours.Items, max a b, neighbours.Start[min a b])]

        let cells = ResizeArray<int>(children * topology.Cells.Length)

        for cell in mesh.CellOf do
            let nodes = Array.sub topology.Cells (cell * (dimension + 1)) (dimension + 1)
            halve middle nodes |> Array.iter cells.AddRange

            if dimension = 3 then
                octahedron middle points nodes |> Array.iter cells.AddRange

        let parents = Mesh.givenCells mesh

        let withRegion (fine: Mesh) (group: Group) =
            let members =
                group.Members |> Array.collect (fun cell -> Array.init children ((+) (children * parents[cell])))

            Groups.addRegion group.Name group.Aliases members fine

        let withBoundary (fine: Mesh) (group: Group) =
            let members =
                group.Members
                |> Array.collect (fun facet -> halve middle (Topology.facetNodes facet topology))
                |> Array.map (fun nodes -> Groups.findFacet nodes[0] nodes[1] (Array.last nodes) fine)

            Groups.addBoundary group.Name group.Aliases members fine

        let childrenOf (cell: int) = struct (children * parents[cell], children * (parents[cell] + 1))
        let fine = Array.fold withRegion (Mesh.create dimension points (cells.ToArray())) mesh.Regions

        Array.fold
            withBoundary
            { fine with
                Marks = Marks.refined middle mesh
                Ties = mesh.Ties
                IsSplit = mesh.IsSplit
                ReaderWarnings = mesh.ReaderWarnings }
            mesh.Boundaries
        |> WallRefinement.follow mesh childrenOf (fun node -> ends[node - given.Length])

    /// Halves the edges that `choose` marks, and as many more as keep the cells from growing thin.
    let private halveChosen (choose: (int -> int -> unit) -> unit) (mesh: Mesh) : Mesh =
        match Edges.withClosure mesh.Topology choose with
        | [||] -> mesh
        | halved -> (Bisection.halve Workers.all halved mesh).Fine

    let refineCells (cells: seq<int>) (mesh: Mesh) : Mesh =
        mesh
        |> halveChosen (fun mark ->
            for cell in cells do
                if cell < 0 || cell >= Mesh.cellCount mesh then
                    invalidArg
                        (nameof cells)
                        $"There is no cell {cell}; they are numbered 0 to {Mesh.cellCount mesh - 1}."

                Edges.ofCell mesh.CellOf[cell] mesh.Topology mark)

    let rec refineTo (size: Point -> float) (mesh: Mesh) : Mesh =
        let struct (low, high) = Point.bounds mesh.Positions
        // Below this, rounding of the coordinates would shape the cells.
        let least = 1e-10 * max (Point.largest low) (Point.largest high)

        let sizeAt (position: Point) =
            match size position with
            | wanted when wanted >= least -> wanted
            | wanted ->
                FormattableString.Invariant $"The size at {position} is {wanted}; it must be at least {least:g2}."
                |> invalidArg (nameof size)

        let sizes = Array.map sizeAt mesh.Positions
        let volume = abs (Mesh.volume mesh)
        Grid.checkSize "the refined mesh" (volume / pown (Array.max sizes) (Mesh.dimension mesh))

        let fine =
            mesh
            |> halveChosen (fun mark ->
                Edges.iter mesh.Topology (fun _ a b ->
                    let first, second = mesh.Positions[a], mesh.Positions[b]

                    if
                        Point.length (first - second) > min (min sizes[a] sizes[b]) (sizeAt (0.5 * (first + second)))
                    then
                        mark a b))

        if obj.ReferenceEquals(fine, mesh) then mesh else refineTo size fine
