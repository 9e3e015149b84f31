namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// The scales of a solution's numbers: the span of the field and the ambients together, and the largest flow.
[<Struct>]
type internal Scales = { Span: float; Flow: float }

/// A heat solution's error bars, with what refinement and a thermal stress need of them.
[<NoEquality; NoComparison>]
type internal HeatBars =
    {
        Bars: Bars<SolvedHeat>
        Guidance: Guidance
        /// Two fields as far off as the solution may be: one by its bar everywhere, and one along its last change.
        Strays: Lazy<Field list>
    }

/// The numbers that a heat solution reports, each with its scale and its bar.
module internal HeatBars =
    /// Where the flows cancel within each boundary, their scale is this share of what passes in and out.
    let private ofTurnover = 0.01

    /// Where borders meet, the gradients divide a flow among them, so it converges only as a value does, and has this
    /// many times the margin.
    let private divided = 2.0

    /// A span below this share of the values is rounding.
    let private level = 1e-7

    let private named (statement: Statement) : Boundary[] = statement.Boundaries |> Array.distinctBy (fun own -> own.Group |> Option.map _.Name)

    /// The sources at points and on lines that no fixed value takes up, each with the signs of its loads.
    let private poles (solved: SolvedHeat) : (Spot * float list)[] =
        [| for mark in solved.Heat.Marks do
               let felt =
                   [ for piece, loads in Seq.zip mark.Pieces (mark.Loads solved.State.Instant.Time) do
                         for coefficient, load in Array.zip (Pieces.coefficients piece solved.Space) loads do
                             if abs load > 1e-9 * abs (Array.sum loads) && solved.State.Setting.Free.RowOf[coefficient] >= 0 then float (sign load) ]

               if not felt.IsEmpty then mark.Spot, List.distinct felt |]

    let private spanOf (solved: SolvedHeat) (distances: float[]) : struct (float * float) =
        let mesh, time = solved.Space.Mesh, solved.State.Instant.Time
        let clear = [| for node in mesh.OwnNodes.First .. mesh.OwnNodes.Limit - 1 do if distances[node] > 0.5 then Field.atNode node solved.Field |]

        let ambients =
            [| for boundary in solved.Statement.Boundaries do
                   match boundary.Condition with
                   | Transfer(_, ambient)
                   | Radiation(_, ambient) when not (Dependent.reads Dependence.Value ambient) ->
                       for facet in Levels.few (if ambient.IsConstant then 1 else 4096) boundary.Facets -> Datum.atState (Topology.facetCentroid facet mesh.Topology) time nan ambient
                   | _ -> () |]

        let struct (low, high) = if Array.min distances < 1.0 && clear.Length > 0 then struct (Array.min clear, Array.max clear) else Unknowns.extremes solved.Space solved.Field.Values
        Across.extremes mesh.Subdomain (Array.fold min low ambients, Array.fold max high ambients)

    /// In a uniform field the flows are rounding too, beside those that its level would drive.
    let private idleFlow (size: float) (solved: SolvedHeat) : float =
        let mesh, d = solved.Space.Mesh, solved.Space.Dimension
        let diffusion = solved.Statement.Materials.All |> Array.map (fun own -> Tensor.mean d (Statement.typical (Topology.centroid 0 mesh.Topology) solved.Statement own.Diffusion))
        Across.largest mesh.Subdomain (Array.max diffusion) * size * abs (Mesh.volume mesh) ** (1.0 - 2.0 / float d)

    let private poleReason (spot: Spot) : string =
        $"the source \"{spot.Name}\" has no area, so the value grows without end towards it. Read values at a distance, or mesh its true size."

    /// Why a flow is infinite, if a fixed value jumps where a test says, on any rank.
    let private atJump (jumps: Jump list) (mesh: Mesh) (test: Jump -> bool) : string option =
        Across.first mesh.Subdomain (if List.exists test jumps then Some mesh.Positions[jumps.Head.Node] else None)
        |> Option.map (fun place -> $"the fixed value jumps at {place}. Part the two values by an insulated gap, or give one side a transfer.")

    /// What the regions hold, and what passes between them.
    let private ofRegions (errors: HeatErrors, own: HeatReadings, scales: Scales) (jumps: Jump list, poles: (Spot * float list)[]) : Quantity list =
        let space, mesh, (summaries, exchanges) = errors.Solved.Space, errors.Solved.Space.Mesh, (own :> IReadings).Regions
        let holds (region: int) (cell: int) = Array.BinarySearch(mesh.Regions[region].Members, cell) >= 0
        let between (one: int -> bool) (other: int -> bool) = atJump jumps mesh (fun jump -> let cells = Topology.cellsAt jump.Node mesh.Topology in Array.exists one cells && Array.exists other cells)

        [ for index, group in Array.indexed mesh.Regions do
              let path (last: string) = [ "regions"; group.Name; last ]
              let total (last: string) (scale: float) (adjoint: (unit -> Adjoint) option) (read: RegionSummary -> float) =
                  Quantity.create (path last) (read summaries[index]) scale (HeatErrors.ofReading errors adjoint (fun each -> read (fst each.Totals).[index]))

              let extreme (last: string) (sign: float) (value: float) =
                  { Quantity.create (path last) value scales.Span (lazy (HeatExtremes.inCells errors group.Members sign value)) with
                      Singular = poles |> Array.tryFind (fun (spot, signs) -> List.contains sign signs && Array.exists (holds index) (Poles.cells spot.Mark space)) |> Option.map (fst >> poleReason) }

              total "volume" (abs summaries[index].Volume) None _.Volume
              total "power" scales.Flow None _.Power
              { total "inflow" scales.Flow None _.Inflow with Singular = between (holds index) (holds index >> not) }
              total "mean" scales.Span (Some(HeatErrors.meanOver (fun cell -> Space.ofCell cell space) (fun cell -> Measure.cellVolume cell space.Measure) group.Members)) _.Mean
              extreme "min" -1.0 summaries[index].Min
              extreme "max" 1.0 summaries[index].Max
          for KeyValue(struct (into, from) as pair, amount) in exchanges.Pairs |> Seq.sortBy _.Key do
              let path = [ "exchanges"; mesh.Regions[into].Name; mesh.Regions[from].Name ]
              { Quantity.create path amount scales.Flow (HeatErrors.ofReading errors None (fun each -> divided * (snd each.Totals).Pairs.GetValueOrDefault pair)) with Singular = between (holds into) (holds from) } ]

    /// What the boundaries, points and lines hold and pass, and what passes through joints and sections.
    let private ofSurfaces (errors: HeatErrors, own: HeatReadings, scales: Scales) (jumps: Jump list, poles: (Spot * float list)[]) : Quantity list =
        let space, statement, readings = errors.Solved.Space, errors.Solved.Statement, (own :> IReadings)
        let ofFacet (facet: int) = Space.ofFacet facet space
        let misfit = Estimate.misfit errors.Solved.State

        [ for index, boundary in Array.indexed (named statement) do
              let facets, summary = Statement.facetsOf boundary.Group statement, readings.OnBoundary boundary.Group
              let groupIn (each: HeatReadings) = (named each.Solved.Statement).[index].Group
              let mean = HeatErrors.meanOver ofFacet (fun facet -> Measure.facetArea facet space.Measure) facets
              let lifted () = { Gradient = [||]; Lift = Array.collect ofFacet boundary.Facets |> Array.distinct |> Array.map (fun each -> each, 1.0) }
              let flowOf (each: HeatReadings) = HeatFlows.through (fun _ -> true) (groupIn each) each.Solved
              let totalOf (read: BoundarySummary -> float) (each: HeatReadings) = read (HeatSummaries.ofBoundary HeatSummaries.noRange (groupIn each) each.Solved)

              let flow = Quantity.create [ "flows"; boundary.Name ] (flowOf own) scales.Flow (HeatErrors.ofReading errors (Some(if boundary.Condition.IsValue then lifted else mean)) flowOf)

              { Quantity.widened (if boundary.Condition.IsFlux || boundary.Condition.IsFlow then 0.0 else misfit) flow with
                  IsCurve = true
                  Singular = atJump jumps space.Mesh (fun jump -> jump.Boundary.Name = boundary.Name) }

              if Double.IsFinite summary.Mean then
                  Quantity.create [ "boundaries"; boundary.Name; "area" ] summary.Area summary.Area (HeatErrors.ofReading { errors with Pairs = errors.Pairs.Tail } None (totalOf _.Area))
                  Quantity.create [ "boundaries"; boundary.Name; "mean" ] summary.Mean scales.Span (HeatErrors.ofReading errors (Some mean) (totalOf _.Mean))

                  for last, sign, value in [ "min", -1.0, summary.Min; "max", 1.0, summary.Max ] do
                      { Quantity.create [ "boundaries"; boundary.Name; last ] value scales.Span (lazy (HeatExtremes.onFacets errors facets sign value)) with
                          Singular = poles |> Array.tryFind (fun (spot, signs) -> List.contains sign signs && Poles.liesOn spot.Mark space facets) |> Option.map (fst >> poleReason) }
          for spot in statement.Spots do
              let flowOf (each: HeatReadings) = Array.sumBy snd ((each :> IReadings).FlowsAt spot)
              let summary, reason = readings.OnMark spot.Mark, poles |> Array.tryFind (fun (pole, _) -> pole.Name = spot.Name) |> Option.map (fst >> poleReason)
              Quantity.create [ "flows"; spot.Name ] (flowOf own) scales.Flow (HeatErrors.ofReading errors None flowOf) |> Quantity.asCurve

              for last, read in [ "mean", (fun (each: BoundarySummary) -> each.Mean); "min", _.Min; "max", _.Max ] do
                  { Quantity.create [ "boundaries"; spot.Name; last ] (read summary) scales.Span (HeatErrors.ofReading errors None (fun each -> read ((each :> IReadings).OnMark spot.Mark))) with Singular = reason }
          for index, (name, crossing) in List.indexed readings.Crossings do
              let facets = space.Mesh.Boundaries |> Array.filter (fun group -> group.Name = name) |> Array.collect _.Members

              { Quantity.create [ "crossings"; name; "flow" ] crossing.Flow scales.Flow (HeatErrors.ofReading errors None (fun each -> divided * (snd (each :> IReadings).Crossings[index]).Flow)) with
                  Singular = atJump jumps space.Mesh (fun jump -> facets |> Array.exists (fun facet -> Array.contains jump.Node (Topology.facetNodes facet space.Topology))) } ]

    let private flowScale (own: HeatReadings) (jumps: Jump list) (idle: float) : float =
        let solved, readings = own.Solved, (own :> IReadings)

        [ idle
          abs readings.Power
          if (atJump jumps solved.Space.Mesh (fun _ -> true)).IsNone then ofTurnover * snd (HeatFlows.balance solved)
          for boundary in named solved.Statement do
              let flow = abs (readings.FlowThrough((fun _ -> true), boundary.Group))
              if (atJump jumps solved.Space.Mesh (fun jump -> jump.Boundary.Name = boundary.Name)).IsNone then flow
          for spot in solved.Statement.Spots do abs (Array.sumBy snd (readings.FlowsAt spot))
          // In a run, or with a periodic jump, more may pass inside the body than through its boundary.
          if solved.Heat.Enthalpies.Length > 0 || Joints.haveJump solved.Statement.Joints then
              yield! fst own.Totals |> Seq.map (_.Inflow >> abs)
              yield! readings.Crossings |> List.map (fun (_, crossing) -> abs crossing.Flow) ]
        |> List.max

    let withQuantities (quantities: Quantity list) (found: HeatBars) : HeatBars = { found with Bars = { found.Bars with Quantities = quantities } }

    /// Without what holds on to the factors.
    let detached (found: HeatBars) : HeatBars = { found with Guidance = Guidance.detached found.Guidance }

    /// `instant` is that of the Jacobian through which errors spread, `pending` are loads that are in doubt, and the scales
    /// are at least those given. `others` gives the pairs of solutions that show the errors which the change from the order
    /// below does not.
    let find (instant: Instant, pending: float[][], least: Scales) (probes: (string list * Point) list) (others: Change -> Pair<SolvedHeat> list) (given: SolvedHeat) : HeatBars =
        // The rest of the bars are still read after a solve is stopped.
        let solved = { given with Workers = { given.Workers with Cancellation = Threading.CancellationToken.None } }
        let space, mesh, hierarchy = solved.Space, solved.Space.Mesh, Hierarchy(solved.State, instant)
        let change, own, poles = (Estimate.changes hierarchy [| solved.Field |])[0], HeatReadings(solved, HeatErrors.onItsOwn solved), poles solved
        let factor, states = Estimate.perturbed hierarchy (Array.append (Estimate.errors hierarchy change) (if pending.Length = 0 then [||] else hierarchy.Solve pending))
        let against (factor: float) (state: Lazy<State>) = { Factor = factor; First = lazy (HeatFlows.create solved.Workers solved.Heat state.Value); Second = lazy solved; Cause = None }
        let pairs, distances = List.map (against factor) (List.ofArray states) @ others change, Poles.distances (poles |> Array.map (fst >> _.Mark)) mesh
        let struct (low, high), readings = spanOf solved distances, (own :> IReadings)
        let span = max least.Span (max (high - low) (level * max (abs low) (abs high)))
        let jumps = Jumps.find span solved
        let singular = Array.append [| for jump in jumps -> jump.Node |] (poles |> Array.collect (fun (spot, _) -> Spots.quadrature spot.Mark mesh |> Array.map (fst >> _.Node)))
        let errors = HeatErrors.gather hierarchy change (singular, distances) pairs own
        let idle = if least.Span = 0.0 && high - low < span || jumps.Length > 0 then ofTurnover * idleFlow (if high - low < span then abs high else span) solved else 0.0
        let scales, cells = { Span = span; Flow = flowScale own jumps (max least.Flow (Across.largest mesh.Subdomain idle)) }, Array.init mesh.OwnCells.Count ((+) mesh.OwnCells.First)
        let volume = Across.sum mesh.Subdomain (cells |> Array.sumBy (fun cell -> Measure.cellVolume cell space.Measure))
        let poleAt (test: Spot * float list -> bool) = poles |> Array.tryFind test |> Option.map (fst >> poleReason)
        let stray (by: float) (along: float[]) = Field.plus solved.Workers by along solved.Field

        let quantities =
            [ for last, sign, (value, _) in [ "min", -1.0, fst own.Range; "max", 1.0, snd own.Range ] do
                  { Quantity.create [ last ] value span (lazy (HeatExtremes.inCells errors (Array.init (Mesh.cellCount mesh) id) sign value)) with Singular = poleAt (snd >> List.contains sign); IsCurve = true }
              let mean = HeatErrors.meanOver (fun cell -> Space.ofCell cell space) (fun cell -> Measure.cellVolume cell space.Measure) cells
              Quantity.create [ "integral" ] readings.Integral (span * abs volume) (HeatErrors.ofReading errors (Some mean) (fun each -> (each :> IReadings).Integral)) |> Quantity.asCurve
              for path, position in probes do
                  { Quantity.create path (readings.ValueAt position) span (lazy (HeatErrors.atProbe errors position)) with Singular = poleAt (fun (spot, _) -> Poles.holds spot.Mark mesh position); IsCurve = solved.Statement.Probes |> List.exists (fun (name, _) -> path = [ "probes"; name ]) }
              Quantity.create [ "power" ] readings.Power scales.Flow (HeatErrors.ofReading errors None (fun each -> (each :> IReadings).Power))
              yield! ofSurfaces (errors, own, scales) (jumps, poles)
              yield! ofRegions (errors, own, scales) (jumps, poles) ]
            |> List.filter (_.Value >> Double.IsFinite)

        let conduction (cell: int) = HeatModel.diffusionIn solved.Statement cell (Topology.centroid cell space.Topology)
        let remainder, delta = Estimate.safety * Estimate.meanRemainder mesh change, change.Delta

        // For any other number, what a cell adds by itself is shown by two more fields.
        let local = [ for by, field in [ 1.0, errors.AtCoefficients; Estimate.localSafety, change.Delta ] -> against 1e3 (lazy { solved.State with Field = stray (1e-3 * by) field }) ]

        { Bars = { Quantities = quantities; Pairs = pairs @ local }
          Guidance = { Fields = [ solved.Field ]; Conduction = conduction; Rates = change.Rates; Weigh = Estimate.weighed hierarchy change }
          Strays = lazy [ stray 1.0 errors.Spread; stray remainder delta ] }
