namespace AesFem.Core

open System

/// A stress problem with its names resolved and its data checked, on its mesh as contacts cut it.
[<NoEquality; NoComparison>]
type internal StressStatement =
    {
        Problem: StressProblem
        Mesh: Mesh
        Measure: Measure
        Joints: Joints
        Solids: Solids
        /// In the order given.
        Supports: (Site * Support)[]
        Loads: (Site * Load)[]
        Thickness: float
        Warnings: Warning list
    }

module internal StressStatement =
    /// `measureOf` gives the quadrature, with which totals are spread.
    let resolve (measureOf: bool -> Topology -> Measure) (problem: StressProblem) : StressStatement =
        StressProblem.check problem
        let body = Statement.resolve measureOf (nan, Levels.none) problem.Body
        let siteOf = Site.find (Measure.create 2 problem.Body.Axisymmetric problem.Body.Mesh.Topology) problem

        let found (isSupport: bool) (given: (string * 'T) list) =
            [| for name, what in List.rev given -> Site.uncovered isSupport body.Measure (siteOf name), what |]

        let supports = found true problem.Supports

        { Problem = problem
          Mesh = body.Mesh
          Measure = body.Measure
          Joints = body.Joints
          Solids = Solids.resolve problem
          Supports = supports
          Loads = found false problem.Loads
          Thickness = defaultArg problem.Thickness 1.0
          Warnings = body.Warnings @ List.collect (fun (site, _) -> Site.moved site body.Mesh) (List.ofArray supports) }

    /// The temperature less the reference, in a cell, given the hat functions of B, C and D and the position.
    let warming (statement: StressStatement) : Func<int, Point, Point, float> option =
        statement.Problem.Heating
        |> Option.map (fun (heating, reference) ->
            match heating with
            | Heating.Given datum ->
                let temperature = Checked.finite (Subjects.whole DatumKind.Temperature) statement.Mesh.Frame datum
                Func<_, _, _, _>(fun _ _ position -> Datum.at position temperature - reference)
            | Heating.Solved(heat, _) ->
                let read = Sampled.onMesh "the heat solution" statement.Measure.Axisymmetric statement.Mesh heat
                Func<_, _, _, _>(fun cell hats position -> read.Invoke(cell, hats, position) - reference))

    /// The interior facets across which the stress may jump, and the warning if the stiffness does so inside cells.
    let kinks (workers: Workers) (statement: StressStatement) : int[] * Warning list =
        let mesh, solids = statement.Mesh, statement.Solids

        let rise, cracks =
            match statement.Problem.Heating with
            | Some(Heating.Given(Varying _ as datum), reference) ->
                Checked.finite (Subjects.whole DatumKind.Temperature) mesh.Frame datum
                |> Datum.map (fun value -> value - reference),
                [||]
            | Some(Heating.Solved(heat, _), _) when Sampled.isOn mesh.Topology heat ->
                Constant 1.0, Topology.outerFacets heat.Cells
            | _ -> Constant 1.0, [||]

        let sample (cell: int) (position: Point) =
            let solid = Solids.ofCell cell solids
            let strain = Datum.at position solid.Expansion * Datum.at position rise
            struct (Datum.at position solid.Young, Datum.at position solid.Poisson, strain)

        let isPlain (solid: Solid) = Solids.isUniform solid && solid.Expansion.IsConstant && rise.IsConstant
        let varies = Across.any mesh.Subdomain (not (Array.forall isPlain solids.Kinds))

        let largest =
            Workers.init workers (if varies then Mesh.cellCount mesh else 0) (fun cell ->
                let struct (_, _, strain) = sample cell (Topology.centroid cell mesh.Topology) in abs strain)
            |> Array.fold max Double.Epsilon
            |> Across.largest mesh.Subdomain

        // A thermal strain may pass through zero, so its change is set against its largest, and is never rough.
        let contrast (struct (young, poisson, strain)) (struct (otherYoung, otherPoisson, otherStrain)) =
            max (Interfaces.ratio young otherYoung) (Interfaces.ratio (1.0 + poisson) (1.0 + otherPoisson))
            |> max (1.0 + min 2.0 (0.5 * abs (strain - otherStrain) / largest))

        let sampled = (if varies then Some sample else None), contrast
        let interfaces, rough = Interfaces.find workers (solids.Kinds.Length, solids.KindOf) sampled mesh.Topology

        let named =
            Array.append (Array.map fst statement.Supports) (Array.map fst statement.Loads)
            |> Array.collect _.Facets

        let isInner (facet: int) = mesh.Topology.Siblings[facet] >= 0

        Array.concat [ interfaces; cracks; named ] |> Array.filter isInner |> Array.distinct,
        [ for facet in Array.truncate 1 rough ->
              Diagnostic.warning (Diagnostic.Stress(StressDoubt.RoughStiffness(Mesh.facetPlace facet mesh))) ]
