namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module Marks =
    /// A position whose hat function is this near to one lies on that node.
    let private onNode = 1e-9

    let internal add
        (name: string)
        (aliases: string[])
        (isLine: bool)
        (nodes: int[])
        (between: Point[])
        (mesh: Mesh)
        : Mesh =
        let members =
            if isLine then
                nodes |> Array.chunkBySize 2 |> Array.map Array.sort |> Array.distinct |> Array.concat
            else
                Array.distinct nodes

        let mark =
            { Label = { Name = name; Aliases = aliases; Members = members }
              IsLine = isLine
              Between = between }

        { mesh with
            Marks = Array.append (mesh.Marks |> Array.filter (fun other -> other.Label.Name <> name)) [| mark |] }

    let internal refined (middle: int -> int -> int) (mesh: Mesh) : Mark[] =
        let halves (ends: int[]) =
            let a, b = mesh.NodeOf[ends[0]], mesh.NodeOf[ends[1]]

            // A file's line need not follow the mesh's edges.
            match (if Array.contains b (Table.row a mesh.Topology.Neighbours) then middle a b else -1) with
            | -1 -> ends
            | node -> [| ends[0]; node; node; ends[1] |]

        mesh.Marks
        |> Array.map (fun mark ->
            if mark.IsLine then
                { mark with
                    Label.Members = mark.Label.Members |> Array.chunkBySize 2 |> Array.collect halves }
            else
                mark)

    let internal merged (numbers: int[]) (marks: Mark[]) (mesh: Mesh) : Mesh =
        let put (mesh: Mesh) (mark: Mark) =
            let nodes = mark.Label.Members |> Array.map (fun node -> numbers[node])
            add mark.Label.Name mark.Label.Aliases mark.IsLine nodes mark.Between mesh

        Array.fold put mesh marks

    let private named (name: string) (isLine: bool) (nodes: int[]) (between: Point[]) (mesh: Mesh) : Mesh =
        let others = mesh.Boundaries |> Array.filter (fun group -> not (Names.alike group.Name name))
        let marked = add name [||] isLine nodes between { mesh with Boundaries = others }

        if (Groups.tryMark name marked).IsNone then
            raise (MeshException $"the name \"{name}\" already means a boundary. Give the points or the line another.")

        marked

    let internal outside (name: string) (position: Point) (mesh: Mesh) : string =
        let nearest = mesh.Positions |> Array.minBy (fun node -> Point.length (node - position))

        FormattableString.Invariant
            $"the point \"{name}\" at {position} is outside the mesh, {Point.length (nearest - position):g3} from the"
        + $" nearest node, which is at {nearest}. Move it inside."

    let withPoint (name: string) (position: Point) (mesh: Mesh) : Mesh =
        match (if Point.isFinite position then Mesh.locate position mesh else -1) with
        | -1 -> raise (MeshException(outside name position mesh))
        | cell ->
            let hats = Locator.barycentric cell (Frame.toLocal mesh.Frame position) mesh.Topology

            if Array.sumBy abs hats - Array.max hats <= onNode then
                let node = mesh.Topology.Cells[cell * hats.Length + Array.IndexOf(hats, Array.max hats)]
                named name false [| mesh.GivenNodes[node] |] [||] mesh
            else
                named name false [||] [| position |] mesh

    let withLine (name: string) (contains: Point -> bool) (mesh: Mesh) : Mesh =
        if Mesh.dimension mesh = 2 then
            raise (MeshException $"the line \"{name}\" needs a 3D mesh. In the plane, a line is a boundary.")

        let passes = Array.map contains mesh.Positions

        let ends =
            [| for a in 0 .. passes.Length - 1 do
                   for b in (if passes[a] then Table.row a mesh.Topology.Neighbours else [||]) do
                       if b > a && passes[b] && contains (0.5 * (mesh.Positions[a] + mesh.Positions[b])) then
                           yield! [ mesh.GivenNodes[a]; mesh.GivenNodes[b] ] |]

        if ends.Length = 0 then
            let low, high = Mesh.bounds mesh

            raise (
                MeshException
                    $"line \"{name}\" is empty: its condition holds along no edge. The mesh spans {low} to {high}."
            )

        named name true ends [||] mesh

    let names (mesh: Mesh) : string list = [ for mark in mesh.Marks -> mark.Label.Name ]
