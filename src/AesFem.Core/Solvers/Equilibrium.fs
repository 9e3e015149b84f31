namespace AesFem.Core.Cells

open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A value that is wanted at a place in a cell, and the unknown that is fixed to give it.
[<Struct>]
type internal Target = { Holder: int; Cell: int; Place: Point; Wanted: float }

/// A model's steady state, with what it cost.
[<NoEquality; NoComparison>]
type internal Equilibrium =
    {
        Sites: Sites
        Field: Field
        Residual: Residual
        /// The net inflow that was taken off each part that has no level.
        Removed: float[]
        Doubt: float
        /// The latest first.
        Solves: LinearSolution list
        Condition: float option
        Spent: Spending
    }

/// Finds the steady state of any model.
module internal Equilibrium =
    /// Moves the holders so that the field has the values that are wanted. It is linear in theirs, so one more load for
    /// each, solved together, finds them.
    let private aim (setting: Setting) (targets: Target[]) (loads: Residual) (solved: Iterate) : Iterate =
        let workers, field = setting.Options.Workers, solved.Field
        let values = targets |> Array.map (fun target -> Quantity.valueAt target.Cell target.Place field)
        let misses = Array.map2 (fun (target: Target) (value: Quantity) -> target.Wanted - value.Value) targets values
        let step = values |> Array.fold (fun most value -> max most value.Scale) (Sparse.Vectors.largest misses)
        let raised (target: Target) (unknown: int) = if unknown = target.Holder then step else 0.0

        let changeOf (target: Target) =
            Array.map2
                (-)
                (Newton.evaluate setting loads [] (Field.add workers (raised target) field)).Residual.Rows
                solved.Residual.Rows

        if step = 0.0 then
            solved
        else
            let responses = Newton.responses setting solved (Array.map changeOf targets)
            let response (j: int) (unknown: int) = responses.[j].[unknown] + raised targets[j] unknown

            let influence =
                Matrix<float>.Build
                    .Dense(targets.Length, targets.Length, fun i j -> Quantity.change (response j) values[i])

            let shares = influence.Solve(Vector<float>.Build.DenseOfArray misses).ToArray()
            let change (unknown: int) = shares |> Array.mapi (fun j share -> share * response j unknown) |> Array.sum
            Newton.solve setting loads (Some solved) (Field.add workers change field)

    /// `level` gives each free unknown its first guess. The modes' pins and the targets' holders must be fixed in the
    /// model. `check` is given each mode's net inflow and the sum of its loads' magnitudes, and may refuse them.
    let find
        (communicator: ICommunicator)
        (options: Options)
        (modes: Mode[], check: float[] -> float[] -> unit)
        (targets: Target[])
        (level: int -> float)
        (model: Model)
        : Equilibrium =
        let sites, start, spent = Sites.create model, Model.start level model, Spending()

        let setting =
            { Communicator = communicator
              Options = options
              Sites = sites
              Free = Free.create model
              Spent = spent }

        options.Progress Stage.Assembling 0.0

        let given =
            Spending.Time((fun () -> Residual.ofLoads options.Workers sites start), fun s -> spent.Assembly <- s)

        options.Progress Stage.Assembling 1.0

        let solved, loads, removed =
            if modes.Length = 0 then
                Newton.solve setting given None start, given, [||]
            else
                let rows = (Residual.at options.Workers sites given start).Rows
                let turnover (mode: Mode) = mode.Volumes |> Array.sumBy (fun (unknown, _) -> abs rows[unknown])
                NullSpace.solve setting modes (fun nets -> check nets (Array.map turnover modes)) given start

        let aimed = if targets.Length = 0 then solved else aim setting targets loads solved
        options.Progress Stage.Solving 1.0

        let condition () =
            Jacobian.at sites setting.Free aimed.Field
            |> Elements.assemble options.Workers 0 setting.Free.Unknowns.Length
            |> Condition.estimate options.Workers (Model.isSymmetric model)

        { Sites = sites
          Field =
            if modes.Length = 0 then
                aimed.Field
            else
                NullSpace.centre options.Workers modes aimed.Field
          Residual = aimed.Residual
          Removed = removed
          Doubt = aimed.Doubt
          Solves = aimed.Solves
          Condition = if options.Condition then Some(condition ()) else None
          Spent = spent }
