namespace AesFem.Core

open System

/// What a point or a line puts into one node's row. `Cell` holds the point, or is -1 if it is on a node or an edge.
[<Struct>]
type internal SpotLoad = { Node: int; Cell: int; Amount: float }

/// A value that is wanted between the nodes, and the vertex of its cell that is fixed to give it.
[<Struct>]
type internal Aim = { Holder: int; Within: int; Place: Point; Wanted: float }

/// The conditions on a group of points or lines, at the topology's nodes.
[<NoEquality; NoComparison>]
type internal Spot =
    {
        Name: string
        Mark: Mark
        /// Its value, or else its fluxes and flows.
        Conditions: BoundaryCondition list
        Loads: SpotLoad[]
        /// The nodes that it fixes.
        Held: int[]
        Aims: Aim[]
    }

/// Turns conditions on points and lines into loads and fixed nodes.
module internal Spots =
    /// A vertex whose hat function is below this at a point has too little say there to hold its value.
    let private leastHat = 0.05

    let private alongEdge = Quadrature.create 1 5

    /// The topology's nodes of a mark: its points, or the ends of its edges.
    let nodes (mark: Mark) (mesh: Mesh) : int[] = mark.Label.Members |> Array.map (fun node -> mesh.NodeOf[node])

    /// The cell and the position, in the mesh's frame, of each of a mark's points that is on no node.
    let between (mark: Mark) (mesh: Mesh) : (int * Point)[] =
        mark.Between
        |> Array.map (fun position ->
            match Mesh.locate position mesh with
            | -1 -> raise (ProblemException(Marks.outside mark.Label.Name position mesh))
            | cell -> cell, Mesh.toLocal position mesh)

    /// A quadrature of the hat functions over a mark, with the place of each term. A point weighs one, a line its
    /// length.
    let quadrature (mark: Mark) (mesh: Mesh) : (SpotLoad * Point)[] =
        let topology = mesh.Topology

        [| if mark.IsLine then
               for ends in nodes mark mesh |> Array.chunkBySize 2 do
                   let start, edge = topology.Points[ends[0]], topology.Points[ends[1]] - topology.Points[ends[0]]

                   for q in 0 .. alongEdge.Weights.Length - 1 do
                       for vertex in 0..1 do
                           let amount = Point.length edge * alongEdge.Weights[q] * alongEdge.Hats[4 * q + vertex]
                           { Node = ends[vertex]; Cell = -1; Amount = amount }, start + alongEdge.Hats[4 * q + 1] * edge
           else
               for node in nodes mark mesh do
                   { Node = node; Cell = -1; Amount = 1.0 }, topology.Points[node]

               for cell, place in between mark mesh do
                   for vertex, hat in Array.indexed (Locator.barycentric cell place topology) do
                       { Node = topology.Cells[cell * (topology.Dimension + 1) + vertex]
                         Cell = cell
                         Amount = hat },
                       place |]

    let private loads
        (name: string)
        (mark: Mark)
        (measure: Measure)
        (mesh: Mesh)
        (condition: BoundaryCondition)
        : SpotLoad[] =
        let terms = quadrature mark mesh

        let spread (what: DatumKind) (datum: Datum<float>) (density: Point -> float) =
            let amount = Checked.finite (Subjects.atMark name what) mesh.Frame datum

            terms
            |> Array.map (fun (term, place) ->
                { term with Amount = term.Amount * density place * Datum.at place amount })

        match condition with
        | Flux flux -> spread DatumKind.Flux flux (fun place -> Measure.weightAt place measure)
        | Flow flow ->
            let size = terms |> Array.sumBy (fun (term, _) -> term.Amount)
            spread DatumKind.Flow flow (fun _ -> 1.0 / size)
        | _ -> [||]

    /// Fixes the nodes of a mark that are still free, and for each point between nodes the nearest free vertex.
    let private hold (name: string) (mark: Mark) (datum: Datum<float>) (mesh: Mesh) (known: float[]) : int[] * Aim[] =
        let topology, value = mesh.Topology, Checked.finite (Subjects.atMark name DatumKind.Value) mesh.Frame datum
        let held = nodes mark mesh |> Array.distinct |> Array.filter (fun node -> Double.IsNaN known[node])
        held |> Array.iter (fun node -> known[node] <- Datum.at topology.Points[node] value)

        let aims =
            [| for cell, place in between mark mesh do
                   let hat, node =
                       Locator.barycentric cell place topology
                       |> Array.mapi (fun vertex hat ->
                           let node = topology.Cells[cell * (topology.Dimension + 1) + vertex]
                           (if Double.IsNaN known[node] then hat else 0.0), node)
                       |> Array.max

                   if hat >= leastHat then
                       known[node] <- Datum.at place value
                       { Holder = node; Within = cell; Place = place; Wanted = known[node] } |]

        if held.Length + aims.Length = 0 then
            $"the value at \"{name}\" has nothing to hold: other values already fix the nodes there."
            + " Remove it, or refine the mesh."
            |> ProblemException
            |> raise

        Array.append held (Array.map _.Holder aims), aims

    /// In the order in which they were given. Their values go into `known`, which holds those of the boundaries.
    let resolve (time: float) (measure: Measure) (problem: Problem) (known: float[]) : Spot[] =
        let mesh = problem.Mesh

        [| for _, given in
               problem.AtMarks
               |> List.rev
               |> List.groupBy (fun (name, _) -> (Groups.findMark name mesh).Label.Name) do
               let name = fst given.Head
               let mark = Groups.findMark name mesh
               let conditions = List.map snd given

               let spot =
                   { Name = name
                     Mark = mark
                     Conditions = conditions
                     Loads = [||]
                     Held = [||]
                     Aims = [||] }

               match conditions |> List.tryFind _.IsValue with
               | Some(Value datum) ->
                   let held, aims = hold name mark (Dependent.frozen time nan datum) mesh known
                   { spot with Conditions = [ Value datum ]; Held = held; Aims = aims }
               | _ ->
                   let now = conditions |> List.map (Conditions.map (Dependent.frozen time nan)) |> Array.ofList
                   { spot with Loads = Array.collect (loads name mark measure mesh) now } |]

    /// Adds the loads of the nodes from `first` up to `limit`, in place.
    let addLoads (first: int) (limit: int) (spots: Spot[]) (loads: float[]) : float[] =
        for spot in spots do
            for load in spot.Loads do
                if load.Node >= first && load.Node < limit then
                    loads[load.Node] <- loads[load.Node] + load.Amount

        loads

    /// A contact with a resistance has a value on each side, and a point on it acts on just one of them.
    let onContacts (spots: Spot[]) (joints: Joint[]) (mesh: Mesh) : Warning list =
        let facets (joint: Joint) =
            match joint.Motion, joint.Resistance with
            | Some _, _
            | _, Constant 0.0 -> [||]
            | _ -> joint.Overlaps |> Array.collect (fun overlap -> [| overlap.First.Facet; overlap.Second.Facet |])

        [ for joint in (if spots.Length = 0 then [||] else joints) do
              let onJoint = Set(facets joint |> Array.collect (fun facet -> Topology.facetNodes facet mesh.Topology))

              for spot in spots do
                  if
                      quadrature spot.Mark mesh
                      |> Array.forall (fun (term, _) ->
                          term.Amount < 1e-9 && term.Cell >= 0 || onJoint.Contains term.Node)
                  then
                      let message =
                          $"\"{spot.Name}\" lies on {Joint.title joint}, and acts on just one of its sides."
                          + " Move it a little into the side that you mean."

                      { Code = "point-on-contact"; Message = message } ]
