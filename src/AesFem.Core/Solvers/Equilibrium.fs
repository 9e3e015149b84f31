namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A model at a solution, steady or in a run, as it is read.
[<NoEquality; NoComparison>]
type internal State =
    {
        Setting: Setting
        Instant: Instant
        Field: Field
        /// At a fixed unknown, the reaction.
        Rows: float[]
        Sums: float[][]
        /// For each of some cells, its own share of the rows of its unknowns.
        Shares: int[] -> Dictionary<int, float[]>
        /// For each shape of each free part: the net load that was taken off it, and the sum of its loads' magnitudes.
        Removed: (float * float)[][]
        /// Its Jacobian, for as long as memory allows, if that is exact.
        Linear: WeakReference<Linear> option
    }

/// Finds the steady state of any model.
module internal Equilibrium =
    /// Pins may carry this share of the residual's scale, and targets be missed by this share of the field's range.
    let private negligible = 1e-10

    let private mostAims = 20

    let state (setting: Setting) (instant: Instant) (solved: Solved) : State =
        let later = Workers.later setting.Workers

        let field, asked =
            solved.At.Field,
            Collections.Concurrent.ConcurrentDictionary<int[], Dictionary<int, float[]>>(HashIdentity.Structural)

        { Setting = setting
          Instant = instant
          Field = field
          Rows = solved.At.Rows
          Sums = solved.At.Losses.Sums
          Shares =
            fun cells ->
                asked.GetOrAdd(
                    cells,
                    Func<_, _>(Residual.gather setting.Sites (Residual.atSites later setting.Sites instant field))
                )
          Removed = [||]
          Linear =
            solved.Kept
            |> Option.filter (fun kept -> kept.IsExact && kept.Weight = instant.Weight)
            |> Option.map (fun kept -> WeakReference<_> kept.Linear) }

    let private again (equations: Equations) (goal: Goal) (earlier: Solved) (field: Field) : Result<Solved, Setback> =
        Equations.evaluate equations field
        |> Result.bind (Newton.solve equations goal earlier.Kept)
        |> Result.map (fun next ->
            { next with Iterations = earlier.Iterations + next.Iterations; History = earlier.History })

    /// Moves the holders until the field has the values that are wanted. One more load for each, solved together, shows
    /// what each does.
    let rec private aim (equations: Equations) (goal: Goal) (left: int) (solved: Solved) : Result<Solved, Setback> =
        let workers, field, targets = equations.Setting.Workers, solved.At.Field, equations.Setting.Model.Targets
        let valuesOf (own: Field) = targets |> Array.map (fun target -> Field.valueAt target.Cell target.Place own)

        let misses =
            Array.map2 (fun target value -> target.Wanted equations.Instant.Time - value) targets (valuesOf field)

        let scale = lazy (max (Unknowns.span field.Space field.Values) (Sparse.Vectors.largest misses))

        if
            targets.Length = 0
            || left = 0
            || Sparse.Vectors.largest misses <= max (goal.Change field) (1e-3 * negligible * scale.Value)
        then
            Ok solved
        else
            let step = (if Model.isLinear equations.Setting.Model then 1.0 else 1e-6) * scale.Value

            let raised (target: Target) =
                Array.init field.Values.Length (fun unknown -> if unknown = target.Holder then step else 0.0)

            let changeOf (own: float[]) =
                Unknowns.combine
                    (Equations.require (Equations.evaluate equations (Field.plus workers 1.0 own field))).Rows
                    [ -1.0, solved.At.Rows ]

            let lifts = Array.map raised targets

            let responses =
                Newton.responses equations solved (Array.map changeOf lifts) |> Array.map2 (Array.map2 (+)) lifts

            let influence =
                Matrix<float>.Build
                    .DenseOfColumnArrays(responses |> Array.map (fun own -> valuesOf (Field.create own field.Space)))

            let shares = influence.Solve(Vector<float>.Build.DenseOfArray misses).ToArray()

            Array.fold2 (fun moved share response -> Field.plus workers share response moved) field shares responses
            |> again equations goal solved
            |> Result.bind (aim equations goal (left - 1))

    /// Newton's method, with the model's targets met.
    let settle (equations: Equations) (goal: Goal) (kept: Kept option) (start: Iterate) : Result<Solved, Setback> =
        Newton.solve equations goal kept start |> Result.bind (aim equations goal mostAims)

    /// A free part has a solution only if its loads balance. An even inertia is taken off them, so that its pins carry
    /// nothing. Where a velocity carries some off, or a shape is free only nearly, a solve for each shape shows how
    /// much.
    let private floating
        (equations: Equations)
        (goal: Goal)
        (kept: Kept option)
        (free: NullSpace)
        (start: Iterate)
        : Solved * (float * float)[][] =
        let setting, loads = equations.Setting, equations.Loads.Rows
        let under (own: float[]) = { equations with Loads = { equations.Loads with Rows = own } }
        let solve (own: float[]) (earlier: Solved) = Equations.require (again (under own) goal earlier earlier.At.Field)
        let balanced = Unknowns.combine loads [ 1.0, free.Balanced start.Rows; -1.0, start.Rows ]

        let first =
            Equations.evaluate (under balanced) start.Field
            |> Result.bind (settle (under balanced) goal kept)
            |> Equations.require

        let scale = Across.sum setting.Space.Subdomain first.At.Losses.Scale

        let pinned =
            free.Parts
            |> Array.collect _.Pins
            |> Array.sumBy (fun pin -> if pin < 0 then 0.0 else abs first.At.Rows[pin])

        let taken, solved =
            if Across.sum setting.Space.Subdomain pinned <= max negligible (10.0 * first.At.Share) * scale then
                balanced, first
            else
                let withInertia (inertia: float[]) =
                    let factor =
                        scale
                        / Unknowns.largest setting.Space inertia
                        / float (fst (Mesh.wholeCounts setting.Space.Mesh))

                    let rows = (solve (Unknowns.combine balanced [ factor, inertia ]) first).At.Rows
                    Unknowns.combine first.At.Rows [ 1.0 / factor, rows; -1.0 / factor, first.At.Rows ]

                let own = free.Unpinned(balanced, first.At.Rows, Array.map withInertia free.Inertias)
                own, solve own first

        let centred = Field.plus setting.Workers 1.0 (free.Centring solved.At.Field.Values) solved.At.Field

        { solved with At = { solved.At with Field = centred } },
        Array.map2 Array.zip (free.Nets(Unknowns.combine taken [ -1.0, loads ])) (free.Turnovers start.Rows)

    /// The steady state, from an iterate and perhaps a Jacobian that is near.
    let find (equations: Equations) (kept: Kept option) (start: Iterate) : State * Solved =
        let setting = equations.Setting
        let goal = Newton.steadyGoal setting
        setting.Options.Progress Stage.Assembling 1.0

        let solved, removed =
            if setting.Model.NullSpace.Length = 0 then
                Equations.require (settle equations goal kept start), [||]
            else
                floating equations goal kept (FreeParts.byVolume setting.Workers setting.Model) start

        if not (Double.IsFinite(Unknowns.largest setting.Space solved.At.Field.Values)) then
            Diagnostic.refuse Diagnostic.Overflow

        if not (Model.isLinear setting.Model) then
            Stability.check equations solved.At

        { state setting equations.Instant solved with Removed = removed }, solved

    /// The same state, with other options for the work that is done on it. Its Jacobian stays if the solver is the
    /// same.
    let under (options: Options) (isSameSolver: bool) (state: State) : State =
        let spent, own = Spending(), state.Setting
        let plan = if isSameSolver then own.Plan else (Setting.create options 8 own.Model).Plan

        { state with
            Setting = { own with Options = options; Spent = spent; Plan = plan }
            Linear = if isSameSolver then state.Linear else None }

    /// The Jacobian at a state.
    let jacobian (state: State) : Linear =
        match state.Linear |> Option.map _.TryGetTarget() with
        | Some(true, linear) -> linear
        | _ -> Linear.create state.Setting state.Instant state.Field
