namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// The scales of a solution's numbers: the span of the field and the ambients together, and the largest flow.
[<Struct>]
type internal Scales = { Span: float; Flow: float }

module internal Scales =
    /// Where the flows cancel within each boundary, their scale is this share of what passes in and out.
    let private ofTurnover = 0.01

    /// A span below this share of the values is rounding.
    let private level = 1e-7

    /// One for each name.
    let boundaries (statement: Statement) : Boundary[] =
        statement.Boundaries |> Array.distinctBy (fun own -> own.Group |> Option.map _.Name)

    /// The range of the field and the ambients, away from poles.
    let range (solved: SolvedHeat) (distances: float[]) : struct (float * float) =
        let mesh, time = solved.Space.Mesh, solved.State.Instant.Time

        let clear =
            [| for node in mesh.OwnNodes.First .. mesh.OwnNodes.Limit - 1 do
                   if distances[node] > 0.5 then Field.atNode node solved.Field |]

        let ambients =
            [| for boundary in solved.Statement.Boundaries do
                   match boundary.Condition with
                   | Transfer(_, ambient)
                   | Radiation(_, ambient) when not (Dependent.reads Dependence.Value ambient) ->
                       for facet in Levels.few (if ambient.IsConstant then 1 else 4096) boundary.Facets ->
                           Datum.atState (Topology.facetCentroid facet mesh.Topology) time nan ambient
                   | _ -> () |]

        let struct (low, high) =
            if Array.min distances < 1.0 && clear.Length > 0 then
                struct (Array.min clear, Array.max clear)
            else
                Unknowns.extremes solved.Space solved.Field.Values

        Across.extremes mesh.Subdomain (Array.fold min low ambients, Array.fold max high ambients)

    /// In a uniform field the flows are rounding too, beside those that its level would drive.
    let private idleFlow (size: float) (solved: SolvedHeat) : float =
        let mesh, d = solved.Space.Mesh, solved.Space.Dimension

        let diffusion =
            solved.Statement.Materials.All
            |> Array.map (fun own ->
                Tensor.mean d (Statement.typical (Topology.centroid 0 mesh.Topology) solved.Statement own.Diffusion))

        Across.largest mesh.Subdomain (Array.max diffusion)
        * size
        * abs (Mesh.volume mesh) ** (1.0 - 2.0 / float d)

    let span (least: Scales) (struct (low: float, high: float)) : float =
        max least.Span (max (high - low) (level * max (abs low) (abs high)))

    let find (least: Scales) (struct (low: float, high: float)) (singular: Singularities) (own: HeatReadings) : Scales =
        let solved, readings, width = own.Solved, (own :> IReadings), span least (struct (low, high))
        let isUniform = high - low < width

        let idle =
            if least.Span = 0.0 && isUniform || not singular.Jumps.IsEmpty then
                ofTurnover * idleFlow (if isUniform then abs high else width) solved
            else
                0.0

        let flows =
            [ least.Flow
              Across.largest solved.Space.Subdomain idle
              abs readings.Power
              if (Singularities.atJump (fun _ -> true) singular).IsNone then
                  ofTurnover * snd (HeatFlows.balance solved)
              for boundary in boundaries solved.Statement do
                  let flow = abs (readings.FlowThrough((fun _ -> true), boundary.Group))

                  if (Singularities.onBoundary boundary singular).IsNone then
                      flow
              for spot in solved.Statement.Spots do
                  abs (Array.sumBy snd (readings.FlowsAt spot))
              // In a run, or with a periodic jump, more may pass inside the body than through its boundary.
              if solved.Heat.Enthalpies.Length > 0 || Joints.haveJump solved.Statement.Joints then
                  yield! fst own.Totals |> Seq.map (_.Inflow >> abs)
                  yield! readings.Crossings |> List.map (fun (_, crossing) -> abs crossing.Flow) ]

        { Span = width; Flow = List.max flows }
