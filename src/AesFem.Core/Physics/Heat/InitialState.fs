/// The field that a run starts from, or that a nonlinear solve takes for its first guess.
module internal AesFem.Core.Cells.InitialState

open System
open AesFem.Core
open AesFem.Core.Cells

/// Coefficients that pass the values of their cell by more than this share of those values' range have a jump among
/// them.
let private swing = 0.5

/// The initial value in a cell, given the place and the position; NaN where there is none.
let stated (statement: Statement) : Func<int, Point, Point, float> =
    let stores = statement.Stores.Value

    Func<_, _, _, _>(fun cell _ position ->
        match stores.Kinds[stores.KindOf[cell]].Initial with
        | Some initial -> Datum.at position initial
        | None -> nan)

/// Each cell's interpolant, with the mean where they differ that holds their heat. It has no value that they do not
/// nearly have, as the projection that `storage` stands for would beside a jump.
let field (workers: Workers) (heat: HeatModel) (initial: Func<int, Point, Point, float>) : Field =
    let space, kindOf = heat.Model.Space, heat.Statement.Stores.Value.KindOf
    let inverse, count = Bernstein.interpolation space.Basis, space.Basis.Count

    let ofCell (cell: int) =
        let valueAt (place: Point) = initial.Invoke(cell, place, (Shape.at cell place space.Topology).Position)
        let seen = ResizeArray<float>()

        let own =
            Field.interpolate (space.Basis, inverse) (fun place ->
                seen.Add(valueAt place)
                seen[seen.Count - 1])

        let low, high = Seq.min seen, Seq.max seen
        let isWild = own |> Array.exists (fun value -> max (value - high) (low - value) > swing * (high - low))
        let centre = Topology.centroid cell space.Topology

        let capacity =
            if heat.Enthalpies.Length = 0 || Double.IsNaN own[0] then
                1.0
            else
                heat.Enthalpies[kindOf[cell]].Slope.Invoke(centre, Array.average own)

        (if isWild then own |> Array.map (fun value -> Math.Clamp(value, low, high)) else own),
        capacity * abs (Measure.cellVolume cell space.Measure) + 1e-300

    let values, weights = Array.create space.Coefficients nan, Array.zeroCreate<float> space.Coefficients

    for first in 0..4096 .. Mesh.cellCount space.Mesh - 1 do
        let cells = [| first .. min (first + 4096) (Mesh.cellCount space.Mesh) - 1 |]

        for offset, (own, weight) in Array.indexed (Workers.map workers ofCell cells) do
            for index in 0 .. count - 1 do
                let coefficient = Space.coefficient (first + offset) index space
                let mean = if weights[coefficient] = 0.0 then own[index] else values[coefficient]
                weights[coefficient] <- weights[coefficient] + weight
                values[coefficient] <- mean + weight / weights[coefficient] * (own[index] - mean)

    Field.create (Unknowns.complete space values) space

/// The heat that each coefficient starts with, ∫ B h(u₀), so that the whole is exact.
let storage (workers: Workers) (heat: HeatModel) (initial: Func<int, Point, Point, float>) : float[] =
    let space, kindOf = heat.Model.Space, heat.Statement.Stores.Value.KindOf

    let held (at: Sample) =
        let value = initial.Invoke(at.Points.Cell, Quadrature.place at.Index space.Rule, at.Position)
        at.Add(Slot.Value, heat.Enthalpies[kindOf[at.Points.Cell]].Heat.Invoke(at.Position, value))

    let term =
        Integral.overCells
            (Array.init (Mesh.cellCount space.Mesh) id)
            (Integral.create Reads.Values ([], []) held (fun _ -> ()))

    (Residual.ofTerms workers space [| term |] (Instant.steady nan) (Field.create [||] space)).Rows

/// Refuses a field that lacks a value somewhere.
let check (field: Field) : Field =
    let space, first =
        field.Space,
        Array.FindIndex(
            field.Values,
            field.Space.Own.First,
            field.Space.Own.Count,
            Predicate(fun own -> Double.IsNaN own)
        )

    match Space.placeAcross first space with
    | None -> field
    | place ->
        Diagnostic.refuse (
            Diagnostic.NoStart(
                if Across.any space.Subdomain (Array.exists Double.IsFinite field.Values) then
                    place
                else
                    None
            )
        )

/// Where the search for a steady state starts, and perhaps a Jacobian from near there.
let guess (equations: Equations) (heat: HeatModel) : Iterate * Kept option =
    let model, levels, workers = equations.Setting.Model, heat.Statement.Levels, equations.Setting.Workers

    if Model.isLinear model then
        let anchors = heat.Anchors |> Array.map (fun own -> if Double.IsNaN own then 0.0 else own)

        Equations.require (
            Equations.evaluate equations (Model.start (fun coefficient -> anchors[heat.PartOf[coefficient]]) model)
        ),
        None
    else
        let reach = max (levels.Greatest - levels.Least) (max (0.1 * abs levels.Typical) 1.0)
        let balanced = lazy (Guess.levels equations (heat.Anchors.Length, heat.PartOf) (levels.Typical, reach))

        let given =
            if heat.Statement.Stores.Value.Kinds |> Array.exists _.Initial.IsSome then
                (field workers heat (stated heat.Statement)).Values
            else
                Array.create model.Space.Unknowns nan

        if Across.any model.Space.Subdomain (Array.exists Double.IsNaN given) then
            balanced.Force() |> ignore

        let smooth =
            given
            |> Array.mapi (fun coefficient own ->
                if Double.IsNaN own then balanced.Value[heat.PartOf[coefficient]] else own)

        Guess.linearised equations (Field.create smooth model.Space)
