namespace AesFem.Core

open System

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Mesh =
    internal
        { Topology: Topology
          Frame: Frame
          Positions: Point[]
          NodeOf: int[]
          CellOf: int[]
          GivenNodes: int[]
          PartOf: int[]
          Inverted: int[]
          Regions: Group[]
          Boundaries: Group[]
          Marks: Mark[]
          Guides: Lazy<Guides>
          WallsAreStated: bool
          IsSplit: bool
          Locator: Lazy<Locator>
          Pinch: Lazy<int>
          Touches: Lazy<Touch[]>
          Ties: Tie[]
          ReaderWarnings: Warning list
          Subdomain: Subdomain option }

    member internal this.OwnNodes: NodeRange =
        this.Subdomain |> Option.fold (fun _ own -> own.Nodes) { First = 0; Limit = this.NodeOf.Length }

    member internal this.OwnCells: NodeRange =
        this.Subdomain |> Option.fold (fun _ own -> own.Cells) { First = 0; Limit = this.CellOf.Length }

    member private this.Display = this.ToString()

    override this.ToString() : string =
        let list (label: string) (groups: Group[]) =
            if groups.Length = 0 then
                ""
            else
                $"""; {label}: {String.Join(", ", groups |> Array.map _.Name)}"""

        let cells = if this.Topology.Dimension = 2 then "triangles" else "tetrahedra"
        let groups = list "regions" this.Regions + list "boundaries" this.Boundaries
        $"Mesh of {this.NodeOf.Length} nodes and {this.CellOf.Length} {cells}{groups}"

[<RequireQualifiedAccess>]
module Mesh =
    [<Literal>]
    let MaxCells = 500_000_000

    let internal connect
        (workers: Workers)
        (describeNode: Func<int, string>)
        (order: Point[] -> int[])
        (dimension: int)
        (points: Point[])
        (cells: int[])
        : Mesh =
        MeshChecks.check describeNode.Invoke dimension points cells
        let frame = if dimension = 2 then Frame.ofFlatMesh describeNode.Invoke points else Frame.identity
        let nodeOrder = order points
        let nodeOf = Locality.inverse nodeOrder
        let cellOrder = Locality.cellOrder workers dimension cells nodeOf
        let positions = Workers.init workers points.Length (fun node -> points[nodeOrder[node]])
        let ordered = GC.AllocateUninitializedArray<int> cells.Length

        Workers.ranges workers 32768 cellOrder.Length (fun _ first last ->
            Jit.optimise ()
            let size, cells, nodeOf = dimension + 1, cells, nodeOf

            for cell in first..last do
                let given = ReadOnlySpan(cells, cellOrder[cell] * size, size)
                let own = Span(ordered, cell * size, size)

                for vertex in 0 .. given.Length - 1 do
                    own[vertex] <- nodeOf[given[vertex]])

        let local = if frame.IsIdentity then positions else Array.map (Frame.toLocal frame) positions
        let corners = Table.invert points.Length ordered
        let describe (node: int) = $"{describeNode.Invoke nodeOrder[node]} at {positions[node]}"
        let siblings = HalfFacets.siblings workers describe dimension ordered corners
        let oriented = HalfFacets.isOriented workers dimension local ordered siblings

        if not oriented then
            HalfFacets.orient dimension local ordered siblings corners

        let topology = Topology.create dimension local ordered siblings corners
        let partOf, inverted = Topology.parts topology, MeshChecks.invertedCells oriented topology
        let locator = lazy (Locator.create topology)

        { Topology = topology
          Frame = frame
          Positions = positions
          NodeOf = nodeOf
          CellOf = Locality.inverse cellOrder
          GivenNodes = nodeOrder
          PartOf = partOf
          Inverted = inverted
          Regions = [||]
          Boundaries = [||]
          Marks = [||]
          Guides = lazy (Guides())
          WallsAreStated = false
          IsSplit = false
          Pinch = lazy (Pinches.first topology)
          Touches = lazy (Touching.find (inverted.Length > 0) partOf locator topology)
          Ties = [||]
          ReaderWarnings = []
          Subdomain = None
          Locator = locator }

    let internal build (describeNode: Func<int, string>) (dimension: int) (points: Point[]) (cells: int[]) : Mesh =
        connect Workers.all describeNode Locality.nodeOrder dimension points cells

    let internal createWith (workers: Workers) (dimension: int) (points: Point[]) (cells: int[]) : Mesh =
        connect workers (Func<int, string>(fun node -> $"node {node}")) Locality.nodeOrder dimension points cells

    let create (dimension: int) (points: Point[]) (cells: int[]) : Mesh = createWith Workers.all dimension points cells

    let dimension (mesh: Mesh) : int = mesh.Topology.Dimension

    let nodeCount (mesh: Mesh) : int = mesh.NodeOf.Length

    let cellCount (mesh: Mesh) : int = mesh.CellOf.Length

    let internal wholeCounts (mesh: Mesh) : int * int =
        mesh.Subdomain
        |> Option.fold (fun _ own -> own.NodeCount, own.CellCount) (nodeCount mesh, cellCount mesh)

    let internal ownCells (cells: int[]) (mesh: Mesh) : int[] =
        if mesh.Subdomain.IsNone then cells else Array.filter mesh.OwnCells.Has cells

    let internal ownFacets (facets: int[]) (mesh: Mesh) : int[] =
        if mesh.Subdomain.IsNone then
            facets
        else
            facets |> Array.filter (Topology.cellOf (dimension mesh) >> mesh.OwnCells.Has)

    let internal relabel (count: int) (labels: int[]) (cells: int[]) (mesh: Mesh) (change: int -> int) : unit =
        let moves = Array.create count -1

        if mesh.Subdomain.IsSome then
            let isMet = Array.zeroCreate<bool> count
            cells |> Array.iter (fun cell -> isMet[labels[cell]] <- true)

            Across.anyOf mesh.Subdomain isMet
            |> Array.iteri (fun old met -> if met then moves[old] <- change old)

        for cell in cells do
            if moves[labels[cell]] < 0 then
                moves[labels[cell]] <- change labels[cell]

            labels[cell] <- moves[labels[cell]]

    let internal cellsByLabel (count: int) (labels: int[]) (mesh: Mesh) : int[][] =
        if count = 1 then
            [| Array.init (cellCount mesh) id |]
        else
            let table = Table.invert count labels
            Array.init count (fun label -> Table.row label table)

    let node (index: int) (mesh: Mesh) : Point = mesh.Positions[mesh.NodeOf[index]]

    let nodes (mesh: Mesh) : Point[] = mesh.NodeOf |> Array.map (fun node -> mesh.Positions[node])

    let internal givenNodes (mesh: Mesh) : int[] = mesh.GivenNodes

    let internal givenCells (mesh: Mesh) : int[] = Locality.inverse mesh.CellOf

    let cells (mesh: Mesh) : int[] =
        let size, given = dimension mesh + 1, givenNodes mesh

        Array.init mesh.Topology.Cells.Length (fun corner ->
            given[mesh.Topology.Cells[mesh.CellOf[corner / size] * size + corner % size]])

    let bounds (mesh: Mesh) : Point * Point =
        let struct (low, high) =
            if mesh.Subdomain.IsSome then mesh.Subdomain.Value.Bounds else Point.bounds mesh.Positions

        low, high

    let volume (mesh: Mesh) : float =
        let mutable total = 0.0

        for cell in mesh.OwnCells.First .. mesh.OwnCells.Limit - 1 do
            total <- total + Topology.volume cell mesh.Topology

        Across.sum mesh.Subdomain total

    let partCount (mesh: Mesh) : int =
        if mesh.Subdomain.IsSome then
            mesh.Subdomain.Value.PartCount
        else
            Array.max mesh.PartOf + 1

    let scale (factor: float) (mesh: Mesh) : Mesh =
        let low, high = bounds mesh
        let size = factor * Point.largest (high - low)

        if not (size <= MeshChecks.sizeRange && size >= 1.0 / MeshChecks.sizeRange) then
            FormattableString.Invariant $"the scale is {factor}; it must be positive,"
            + " and leave the mesh between 1e-30 and 1e30 across."
            |> MeshChecks.fail

        let scaled (points: Point[]) = points |> Array.map (fun point -> factor * point)
        let curves = { mesh.Topology.Curves with Offsets = scaled mesh.Topology.Curves.Offsets }
        let topology = { mesh.Topology with Points = scaled mesh.Topology.Points; Curves = curves }

        { mesh with
            Topology = topology
            Frame = { mesh.Frame with Origin = factor * mesh.Frame.Origin }
            Positions = if mesh.Frame.IsIdentity then topology.Points else scaled mesh.Positions
            Marks = mesh.Marks |> Array.map (fun mark -> { mark with Between = scaled mark.Between })
            Ties = mesh.Ties |> Array.map (fun tie -> { tie with Gap = factor * tie.Gap })
            Subdomain =
                mesh.Subdomain |> Option.map (fun own -> { own with Bounds = struct (factor * low, factor * high) })
            Guides = lazy (Guides.map id (Surface.scale factor) mesh.Guides.Value)
            Locator = lazy (Locator.create topology) }

    let internal reshape (topology: Topology) (mesh: Mesh) : Mesh =
        let moved (node: int) (position: Point) =
            position + Frame.vectorToSpace mesh.Frame (topology.Points[node] - mesh.Topology.Points[node])

        let inverted = ResizeArray<int>()

        for cell in 0 .. cellCount mesh - 1 do
            if Topology.isInverted cell topology then inverted.Add cell

        { mesh with
            Topology = topology
            Positions = if mesh.Frame.IsIdentity then topology.Points else Array.mapi moved mesh.Positions
            Inverted = inverted.ToArray()
            Locator = lazy (Locator.create topology) }

    let internal toLocal (position: Point) (mesh: Mesh) : Point =
        let local = Frame.toLocal mesh.Frame position
        if dimension mesh = 2 then { local with Z = 0.0 } else local

    let private locateBy (find: Point -> int) (position: Point) (mesh: Mesh) : int =
        let local = toLocal position mesh

        match find local with
        | -1 -> -1
        | cell ->
            let offPlane = Point.length (position - Frame.toSpace mesh.Frame local)
            let size = Simplex.longestEdge (dimension mesh) (Topology.simplex cell mesh.Topology)

            if offPlane <= 0.1 * size || (position.Z = 0.0 && Frame.isLevel mesh.Frame) then
                cell
            else
                -1

    let internal locate (position: Point) (mesh: Mesh) : int =
        locateBy (fun local -> Locator.findOnWalls local mesh.Locator.Value) position mesh

    let internal tryRead (position: Point) (read: int -> float[]) (mesh: Mesh) : float[] option =
        match mesh.Subdomain with
        | None -> Some(locate position mesh) |> Option.filter ((<=) 0) |> Option.map read
        | Some own ->
            let depth (cell: int) =
                Array.min (Locator.barycentric cell (Frame.toLocal mesh.Frame position) mesh.Topology)

            locateBy (fun local -> Locator.findAmong own.Cells.Has local mesh.Locator.Value) position mesh
            |> Across.read own position depth read
            |> Option.orElseWith (fun () -> Across.read own position depth read (locate position mesh))

    let internal readAt (position: Point) (read: int -> float[]) (mesh: Mesh) : float[] =
        match tryRead position read mesh with
        | Some found -> found
        | None ->
            let low, high = bounds mesh
            raise (ArgumentException $"The point {position} lies outside the mesh, which spans {low} to {high}.")

    let internal inside (position: Point) (value: float) (mesh: Mesh) : float =
        if Double.IsNaN value then
            readAt position (fun _ -> [||]) mesh |> ignore

        value

    let contains (position: Point) (mesh: Mesh) : bool = (tryRead position (fun _ -> [||]) mesh).IsSome

    let internal facetPlace (halfFacet: int) (mesh: Mesh) : Point =
        Frame.toSpace mesh.Frame (Topology.facetCentroid halfFacet mesh.Topology)

    let private inversions (mesh: Mesh) : Warning list =
        let own, cells = ownCells mesh.Inverted mesh, snd (wholeCounts mesh)
        let place (cell: int) = Frame.toSpace mesh.Frame (Topology.centroid cell mesh.Topology)

        match
            Across.count mesh.Subdomain own.Length, Across.first mesh.Subdomain (Array.tryHead own |> Option.map place)
        with
        | _, None -> []
        | inverted, Some first ->
            let advice =
                if inverted > cells / 10 then
                    "With over 10% inverted, no method can be trusted: mesh the part again."
                else
                    "The aes method tolerates a few; fem does not. Smooth the mesh or make it again to be safe."

            let count = $"{inverted} of {cells} cells are inside out, the first at {first}. "
            [ { Code = "inverted-cells"; Message = count + advice } ]

    let private pinches (mesh: Mesh) : Warning list =
        if mesh.Pinch.Value < 0 then
            []
        else
            let message =
                $"two bodies are joined only by a node or an edge, at {mesh.Positions[mesh.Pinch.Value]}. Nothing truly"
                + " flows through that, but here it does. Join them by a face, or part them."

            [ { Code = "point-contact"; Message = message } ]

    let internal asSplit (mesh: Mesh) : Mesh = { mesh with IsSplit = true }

    let internal withTies (ties: Tie[]) (mesh: Mesh) : Mesh = { mesh with Ties = ties }

    /// The touches that no tie answers.
    let private untied (mesh: Mesh) : Touch[] =
        let isSide (group: Group) =
            mesh.Ties |> Array.exists (fun tie -> tie.First = group.Name || tie.Second = group.Name)

        let tied = Collections.Generic.HashSet(mesh.Boundaries |> Array.filter isSide |> Array.collect _.Members)
        mesh.Touches.Value |> Array.filter (fun touch -> not (tied.Contains touch.Facet))

    let private regionsAt (touches: Touch[]) (mesh: Mesh) : (string * string) list =
        Touching.pairs (mesh.Regions |> Array.map (fun group -> group.Name, group.Members)) mesh.Topology touches

    let touchingRegions (mesh: Mesh) : (string * string) list = regionsAt (untied mesh) mesh

    let internal warningsWith (touches: Touch[]) (mesh: Mesh) : Warning list =
        let unwelded =
            if touches.Length = 0 then
                []
            else
                [ Touching.warning (regionsAt touches mesh) mesh.Frame mesh.Topology touches ]

        Across.warnings mesh.Subdomain (mesh.ReaderWarnings @ unwelded @ inversions mesh @ pinches mesh)

    let warnings (mesh: Mesh) : Warning list = warningsWith (untied mesh) mesh
