/// Looks at a solution on cells for reasons to doubt it.
module internal AesFem.Core.Cells.HeatDoubts

open System
open AesFem.Core
open AesFem.Core.Cells

/// Where two rules give a source totals that differ by this share, neither gives it.
let private sourceGap = 0.5

/// A doubt about this share of all that enters and leaves is of no account.
let private negligible = 1e-4

/// A rule of degree 2 on the vertices and the centre, where the space's own rule has no points.
let private atVertices (source: Point -> float) (cell: int) (space: Space) : float =
    let s, d = Topology.simplex cell space.Topology, float space.Dimension
    let centre = Simplex.centroid space.Dimension s
    let inline weighted (position: Point) = source position * Measure.weightAt position space.Measure
    let mutable total = (d + 1.0) / (d + 2.0) * weighted centre

    for vertex in 0 .. space.Dimension do
        total <- total + weighted (Point.nudged centre (Simplex.item vertex s)) / ((d + 1.0) * (d + 2.0))

    total * Topology.volume cell space.Topology

let private ofSource
    (turnover: float)
    (source: Point -> float, mustFeed: bool)
    (cells: int[], sums: float[])
    (solved: SolvedHeat)
    : Diagnostic list =
    let space = solved.Space
    let gapOf (item: int) (other: float) = abs (sums[item] + other)

    let totals =
        Sparse.Vectors.sums solved.Workers 4096 cells.Length 2 (fun first last totals ->
            for item in first..last do
                let other = if space.Mesh.OwnCells.Has cells[item] then atVertices source cells[item] space else 0.0
                totals[0] <- totals[0] + gapOf item other
                totals[1] <- totals[1] + max (abs sums[item]) (abs other))
        |> Across.sums space.Subdomain

    let placeOf (item: int) = Frame.toSpace space.Mesh.Frame (Topology.centroid cells[item] space.Topology)

    [ if cells.Length > 0 && totals[0] > max (sourceGap * totals[1]) (negligible * turnover) then
          let worst =
              Array.init cells.Length id
              |> Array.maxBy (fun item -> gapOf item (atVertices source cells[item] space))

          Diagnostic.UnresolvedSource("the source", placeOf worst)
      if cells.Length > 0 && totals[1] = 0.0 && mustFeed then
          Diagnostic.EmptySource(
              if solved.Statement.Materials.All.Length = 1 then
                  "the source"
              else
                  $"the source around {placeOf 0}"
          ) ]

/// A formula may hide a narrow peak between the places where it was sampled.
let private sources (turnover: float) (idle: Role list) (solved: SolvedHeat) : Diagnostic list =
    [ for role, cells, sums in HeatFlows.terms solved do
          match role with
          | Role.Source { Source = source } when
              Dependent.reads Dependence.Position source && not (Dependent.reads Dependence.Value source)
              ->
              let now (position: Point) = Datum.atState position solved.State.Instant.Time nan source

              let hasFed =
                  Across.any solved.Space.Subdomain (not (List.exists (LanguagePrimitives.PhysicalEquality role) idle))

              yield! ofSource turnover (now, source.IsVarying || not hasFed) (cells, sums) solved
          | Role.Wall({ Condition = Flux(Varying _) } as boundary, _) when
              not (Across.any solved.Space.Subdomain (Array.exists ((<>) 0.0) sums)) && cells.Length > 0
              ->
              Diagnostic.EmptySource $"the flux on boundary \"{boundary.Name}\""
          | _ -> () ]

/// A point or a line has no area, so it holds its value against a flow only as far as the cells are coarse.
let heldMarks (turnover: float) (solved: SolvedHeat) : Diagnostic list =
    [ for mark in solved.Heat.Marks do
          let flow = mark.Held |> Array.sumBy (fun (_, coefficient) -> abs solved.State.Rows[coefficient])

          if flow > Diagnostic.leak * turnover && not (HeatFlows.isUniform solved) then
              Diagnostic.ValueOnPoint(mark.Spot.Name, flow) ]

/// How far convection (the Péclet number) or reaction outweighs diffusion over a step of the lattice.
let private dominance (step: Point) (cell: int) (solved: SolvedHeat) : float =
    let material, centre =
        Materials.ofCell cell solved.Statement.Materials, Topology.centroid cell solved.Space.Topology

    let squared = Point.dot step step
    let at (datum: Datum<'T>) = Datum.atState centre solved.State.Instant.Time (Field.level cell solved.Field) datum
    let along = Point.dot step (Tensor.apply (at material.Diffusion) step) / squared
    let carried, reacted = Point.dot (at material.Velocity) step, at material.Reaction

    if squared > 0.0 then
        max (abs carried / (2.0 * along)) (abs reacted * squared / (6.0 * along))
    else
        0.0

/// Where convection or reaction dominates, a layer can be thinner than the cells. The field then swings along an edge,
/// which shows in the highest difference of the edge's coefficients.
let private layers (span: float) (solved: SolvedHeat) : Diagnostic list =
    let space, k = solved.Space, solved.Space.Order

    let edges =
        Parents.edgesOf space.Dimension
        |> Array.map (fun (a, b) -> a, b, Bernstein.onVertices [| a; b |] space.Basis)

    let binomials = Bernstein.alternating k
    let limit = max (Diagnostic.notableLayer * span) (1e-9 * abs solved.Field.Values[0])

    let worstIn (cell: int) =
        let rises, s = Field.rises cell cell solved.Field, Topology.simplex cell space.Topology

        let judge (a: int, b: int, functions: int[]) =
            let swing = abs (Simd.dotOf binomials (functions |> Array.map (fun index -> rises[index])))

            let own =
                if swing > limit then
                    dominance ((1.0 / float k) * (Simplex.item b s - Simplex.item a s)) cell solved
                else
                    0.0

            if own > 1.0 then swing, own, cell else 0.0, 0.0, cell

        edges |> Array.map judge |> Array.maxBy (fun (swing, _, _) -> swing)

    let cells =
        HeatFlows.terms solved
        |> Array.collect (fun (role, cells, _) -> if role.IsSink then Mesh.ownCells cells space.Mesh else [||])

    [ if cells.Length > 0 then
          let swing, own, cell = Workers.map solved.Workers worstIn cells |> Array.maxBy (fun (swing, _, _) -> swing)

          if swing > 0.0 then
              Diagnostic.UnresolvedLayer(Frame.toSpace space.Mesh.Frame (Topology.centroid cell space.Topology), own) ]

/// By the maximum principle, a steady field is highest where something feeds it: a source, an inflow or a fixed value.
/// This is the highest that those explain, or with the sign -1 the lowest, negated.
let private explained (sign: float) (solved: SolvedHeat) : float =
    let statement, field = solved.Statement, solved.Field

    let mayFeed (datum: Datum<float>) =
        match datum with
        | Constant value -> sign * value > 0.0
        | _ -> true

    let drawsToZero (material: Material) =
        match material.Reaction with
        | Constant rate -> rate >= 0.0
        | _ -> false

    let feeds =
        statement.Materials.All
        |> Array.map (fun material -> mayFeed material.Source || not (drawsToZero material))

    let isFed (cell: int) = feeds[if feeds.Length = 1 then 0 else statement.Materials.OfCell[cell]]
    let height (value: float, _: Point) = if Double.IsNaN value then -infinity else sign * value

    [ if Array.forall id feeds then
          infinity
      elif Array.exists id feeds then
          height (Survey.inCells (Array.init (Mesh.cellCount field.Space.Mesh) id |> Array.filter isFed) field sign)
      else
          -infinity
      if statement.Materials.All |> Array.exists _.HasReaction then
          0.0

      for mark in solved.Heat.Marks do
          height (Survey.inCells (HeatFlows.atMark mark solved |> Array.collect fst) field sign)

      for boundary in statement.Boundaries do
          match boundary.Condition with
          | Flux flux when not (mayFeed flux) -> ()
          | Transfer(_, Constant ambient)
          | Radiation(_, Constant ambient) -> sign * ambient
          | _ -> height (Survey.onFacets boundary.Facets field sign) ]
    |> List.max

/// In a run that nothing feeds, the field stays within its start, its ambients and its fixed values, if those are
/// steady.
let private bounded (sign: float) (start: struct (float * float)) (statement: Statement) : float =
    let struct (low, high) = start

    let ofDatum (isLevel: bool) (datum: Datum<float>) =
        match datum with
        | Constant value ->
            if isLevel then sign * value
            elif sign * value > 0.0 then infinity
            else -infinity
        | _ -> infinity

    let ofCondition (condition: BoundaryCondition) =
        ofDatum (not (condition.IsFlux || condition.IsFlow)) (List.last (Conditions.data condition))

    [ max (sign * low) (sign * high)
      for material in statement.Materials.All do
          ofDatum false material.Source

          if material.HasReaction then
              max 0.0 (ofDatum false (Datum.map (fun rate -> -sign * rate) material.Reaction))
      yield! statement.Boundaries |> Seq.map (_.Condition >> ofCondition)
      yield! statement.Spots |> Seq.collect _.Conditions |> Seq.map ofCondition ]
    |> List.max

let private overshoots (bound: float -> float) (range: Survey.Range) (solved: SolvedHeat) : Diagnostic list =
    let span = fst (snd range) - fst (fst range)

    [ if solved.Heat.Model.NullSpace.Length = 0 && not (Joints.haveJump solved.Statement.Joints) then
          for sign, (value, place) in [ -1.0, fst range; 1.0, snd range ] do
              let size = sign * value - bound sign

              if size > max (Diagnostic.notablePeak * span) (1e-9 * abs value) then
                  Diagnostic.Overshoot(sign, size, place) ]
    |> List.truncate 1

/// The imbalance of a steady state.
let imbalance (solved: SolvedHeat) : float =
    let net, turnover = HeatFlows.balance solved
    let lost = max (abs net) (Array.concat solved.State.Removed |> Array.sumBy (fst >> abs))

    if lost = 0.0 || HeatFlows.isUniform solved && not (Model.isLinear solved.Heat.Model) then
        0.0
    else
        lost / turnover

/// The doubts that a finer mesh would answer. A run gives the range of its start.
let ofCells (start: struct (float * float) option) (range: Survey.Range) (solved: SolvedHeat) : Diagnostic list =
    let bound (sign: float) =
        match start with
        | Some own -> bounded sign own solved.Statement
        | None -> explained sign solved

    overshoots bound range solved @ layers (fst (snd range) - fst (fst range)) solved

/// The others, given the imbalance, what rounding left in doubt, and the terms that did nothing in a whole run.
let find (imbalance: float, doubt: float) (idle: int list) (solved: SolvedHeat) : Diagnostic list =
    let _, turnover = HeatFlows.balance solved

    [ if doubt > Diagnostic.stalled then
          Diagnostic.NearlySingular doubt
      if imbalance > Diagnostic.leak then
          Diagnostic.Imbalance(
              imbalance,
              (if solved.Heat.Model.NullSpace.Length > 0 then Leak.FloatingPart else Leak.LooseSolve)
          )
      yield! sources turnover [ for term in idle -> solved.Heat.Roles[term] ] solved
      yield! heldMarks turnover solved ]
