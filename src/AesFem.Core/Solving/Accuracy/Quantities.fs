namespace AesFem.Core

open System

/// The scales of a solution's numbers.
[<NoEquality; NoComparison>]
type internal Scales =
    {
        /// Of the field and the ambients together.
        Span: float
        /// The largest flow.
        Flow: float
        Jumps: Jump list
        Poles: Poles
    }

/// The numbers that a solution reports, each with the scale that an accuracy refers to.
module internal Quantities =
    /// Where the flows cancel within each boundary, their scale is this share of what passes in and out.
    let private ofTurnover = 0.01

    /// A span below this share of the values is rounding.
    let private level = 1e-7

    let isSingular (jumps: Jump list) (name: string) : bool =
        jumps |> List.exists (fun jump -> jump.Boundary.Name = name)

    let scales (solution: Solution) : Scales =
        let model, flows = solution.Model, solution.Nodal.Flows
        let poles = Poles.find flows
        let values = Poles.away poles solution.Values
        let mutable low = Array.min values
        let mutable high = Array.max values

        for boundary in model.Boundaries do
            match boundary.Condition with
            | Transfer(_, ambient) ->
                for facet in boundary.Facets do
                    let value = Datum.at (Topology.facetCentroid facet model.Mesh.Topology) ambient
                    low <- min low value
                    high <- max high value
            | _ -> ()

        let span = max (high - low) (level * max (abs low) (abs high))
        let jumps = Jumps.find span model

        let finite =
            (Solution.flows solution |> List.filter (fun (name, _) -> not (isSingular jumps name)))
            @ [ for joint in model.Joints.All do
                    if joint.Jump <> 0.0 then
                        joint.Name, (Map(Solution.crossings solution)).[joint.Name].Flow
                "power", Solution.power solution ]

        let turnover = Array.sumBy abs flows.Reactions + Array.sumBy abs flows.Exchanged
        // In a uniform field the flows are rounding too, beside those that the span would drive.
        let idle =
            if high - low < span then
                let dimension = Mesh.dimension model.Mesh

                let diffusion =
                    model.Materials.All
                    |> Array.map (fun material ->
                        Tensor.mean dimension (Datum.at (Model.inside 0 model) material.Diffusion))

                Array.max diffusion * abs high * abs (Mesh.volume model.Mesh) ** (1.0 - 2.0 / float dimension)
            else
                0.0

        { Span = span
          Flow =
            finite
            |> List.fold (fun largest (_, flow) -> max largest (abs flow)) (max idle (ofTurnover * turnover))
          Jumps = jumps
          Poles = poles }

    /// The solution with the extremes of its field. Within two rings of a jump the nodes overshoot on any mesh, so
    /// only fixed ones count there.
    let withPeaks (scales: Scales) (solution: Solution) : Solution =
        let model = solution.Model
        let topology, neighbours = Model.topology model, solution.Mesh.Topology.Neighbours
        let widen (nodes: int[]) = nodes |> Array.collect (fun node -> Table.row node neighbours) |> Array.distinct
        let near = Collections.Generic.HashSet(scales.Jumps |> List.map _.Node |> Array.ofList |> widen |> widen)

        let isTrusted (splitNode: int) =
            near.Count = 0
            || Model.isFixed splitNode model
            || not (near.Contains(SplitNodes.owner splitNode model.SplitNodes))

        let splitNodes, any =
            Array.init (Topology.nodeCount topology) id |> Array.filter isTrusted, (fun (_: int) -> true)

        let peak (sign: float) = Peaks.among sign splitNodes (Peaks.cellsAround any topology) any solution.Nodal.Flows

        { solution with
            Readings =
                { solution.Nodal with
                    Peaks = Some(peak -1.0, peak 1.0)
                    Parts = Parts.searching (Search.Between isTrusted) solution.Nodal.Flows solution.Nodal.Parts } }

    let private quantity (scale: float) (path: string list) (value: float) (singular: string option) : Quantity =
        { Path = path; Value = value; Scale = scale; Singular = singular }

    /// Why a flow is infinite, if a fixed value jumps at a node that passes a test.
    let private jumpAt (test: Jump -> bool) (scales: Scales) (mesh: Mesh) : string option =
        scales.Jumps
        |> List.tryFind test
        |> Option.map (fun _ ->
            $"the fixed value jumps at {mesh.Positions[scales.Jumps.Head.Node]}. Part the two values by an insulated"
            + " gap, or give one side a transfer.")

    /// What the regions hold, and what passes between them.
    let private ofRegions (scales: Scales) (solution: Solution) : Quantity list =
        let mesh, value, flow = solution.Mesh, quantity scales.Span, quantity scales.Flow
        let groups = mesh.Regions |> Array.map (fun group -> group.Name, group.Members) |> dict
        let holds (name: string) (cell: int) = Array.BinarySearch(groups[name], cell) >= 0

        let touches (test: int -> bool) (node: int) =
            Table.row node mesh.Topology.Corners |> Array.exists (Topology.cellOf (Mesh.dimension mesh) >> test)

        let between (one: int -> bool) (other: int -> bool) =
            jumpAt (fun jump -> touches one jump.Node && touches other jump.Node) scales mesh

        [ for name, region in Solution.regions solution do
              let pole (sign: float) =
                  Poles.within
                      sign
                      (fun load -> if load.Cell < 0 then touches (holds name) load.Node else holds name load.Cell)
                      scales.Poles

              quantity (abs region.Volume) [ "regions"; name; "volume" ] region.Volume None
              flow [ "regions"; name; "power" ] region.Power None
              flow [ "regions"; name; "inflow" ] region.Inflow (between (holds name) (holds name >> not))
              value [ "regions"; name; "mean" ] region.Mean None
              value [ "regions"; name; "min" ] region.Min (pole -1.0)
              value [ "regions"; name; "max" ] region.Max (pole 1.0)
          for into, others in Solution.exchanges solution do
              for from, amount in others do
                  flow [ "exchanges"; into; from ] amount (between (holds into) (holds from)) ]

    /// What the boundaries hold, and what passes through joints and sections.
    let private ofSurfaces (scales: Scales) (solution: Solution) : Quantity list =
        let model, mesh, value = solution.Model, solution.Mesh, quantity scales.Span

        let nodesOf (facets: int[]) =
            lazy
                (Collections.Generic.HashSet(
                    facets |> Array.collect (fun facet -> Topology.facetNodes facet mesh.Topology)
                ))

        [ for name, summary in
              Solution.boundaries solution |> List.filter (fun (_, summary) -> Double.IsFinite summary.Mean) do
              let own = scales.Poles.Sources |> Array.tryFind (fun spot -> spot.Name = name) |> Option.map Poles.reason

              let nodes =
                  model.Boundaries
                  |> Array.filter (fun boundary -> boundary.Name = name)
                  |> Array.collect _.Facets
                  |> nodesOf

              let pole (sign: float) =
                  own
                  |> Option.orElseWith (fun () -> Poles.on sign (fun node -> nodes.Value.Contains node) scales.Poles)

              quantity summary.Area [ "boundaries"; name; "area" ] summary.Area None
              value [ "boundaries"; name; "mean" ] summary.Mean own
              value [ "boundaries"; name; "min" ] summary.Min (pole -1.0)
              value [ "boundaries"; name; "max" ] summary.Max (pole 1.0)
          for name, crossing in Solution.crossings solution do
              let nodes =
                  mesh.Boundaries
                  |> Array.filter (fun group -> group.Name = name)
                  |> Array.collect _.Members
                  |> nodesOf

              quantity
                  scales.Flow
                  [ "crossings"; name; "flow" ]
                  crossing.Flow
                  (jumpAt (fun jump -> nodes.Value.Contains jump.Node) scales mesh) ]

    let ofSolution (probes: (string list * Point) list) (scales: Scales) (solution: Solution) : Quantity list =
        let value, flow, mesh = quantity scales.Span, quantity scales.Flow, solution.Mesh
        let pole (sign: float) = Poles.within sign (fun _ -> true) scales.Poles

        [ value [ "min" ] (Solution.min solution) (pole -1.0)
          value [ "max" ] (Solution.max solution) (pole 1.0)
          quantity (scales.Span * abs (Solution.volume solution)) [ "integral" ] (Solution.integral solution) None
          for path, position in probes do
              value path (Solution.valueAt position solution) (Poles.at position mesh scales.Poles)
          for name, amount in Solution.flows solution do
              flow [ "flows"; name ] amount (jumpAt (fun jump -> jump.Boundary.Name = name) scales mesh)
          flow [ "power" ] (Solution.power solution) None
          yield! ofRegions scales solution
          yield! ofSurfaces scales solution ]
