namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A field on the way to a solution, with its residual.
[<NoEquality; NoComparison>]
type internal Iterate =
    {
        Field: Field
        Residual: Residual
        /// The sum of the magnitudes of the free rows.
        Misfit: float
        /// The linear solves so far, the latest first.
        Solves: LinearSolution list
        /// The last correction, over the size of the field: what rounding leaves in doubt.
        Doubt: float
        /// What made the last solve, which serves other loads too.
        Linear: Linear option
    }

/// Newton's method. A linear model takes one step, and then iterative refinement with the same Jacobian: residuals are
/// summed over differences and corrections are kept in twice the precision, so a contrast of 1e12 is right too.
module internal Newton =
    /// The misfit that factors are refined to, as a share of the residual's scale.
    let private closest = 1e-12

    /// A Krylov method measures its residual against the first, so a second solve is made only where that fell short by
    /// this factor.
    let private krylovSlack = 100.0

    /// A correction below this share of the field's range is not worth applying.
    let private negligible = 1e-11

    /// Refinement has failed if it stalls with a correction or a misfit above these shares.
    let private mostDoubt, mostMisfit = 1e-3, 1e-5

    let private mostSteps = 50

    /// The iterate at a field, after the solves of another.
    let evaluate (setting: Setting) (loads: Residual) (solves: LinearSolution list) (field: Field) : Iterate =
        let spent, free = setting.Spent, setting.Free.Unknowns

        let residual =
            Spending.Time(
                (fun () -> Residual.at setting.Options.Workers setting.Sites loads field),
                fun s -> spent.Assembly <- spent.Assembly + s
            )

        let mutable misfit = 0.0

        for unknown in free do
            misfit <- misfit + abs residual.Rows[unknown]

        { Field = field
          Residual = residual
          Misfit = misfit
          Solves = solves
          Doubt = 0.0
          Linear = None }

    /// The load whose solution would cancel some rows.
    let loadOf (setting: Setting) (rows: float[]) : float[] =
        let free = setting.Free.Unknowns
        Workers.init setting.Options.Workers free.Length (fun row -> -rows[free[row]])

    let private moved (setting: Setting) (share: float) (change: float[]) (field: Field) : Field =
        let rowOf = setting.Free.RowOf

        Field.add
            setting.Options.Workers
            (fun unknown -> if rowOf[unknown] < 0 then 0.0 else share * change[rowOf[unknown]])
            field

    let private share (iterate: Iterate) : float =
        if iterate.Misfit = 0.0 then 0.0 else iterate.Misfit / iterate.Residual.Scale

    /// Solves a linear model with one Jacobian, unless refinement fails with it.
    let private refine (setting: Setting) (loads: Residual) (start: Iterate) (linear: Linear) : Iterate option =
        let aim =
            if linear.IsDirect then
                closest
            else
                krylovSlack * (Options.solverSettings setting.Options).Tolerance

        let rec from (now: Iterate) (steps: int) (lastChange: float, lastMisfit: float) =
            if now.Misfit = 0.0 || (steps > 0 && not linear.IsDirect && share now <= aim) then
                Some now
            elif not (Double.IsFinite now.Misfit) then
                if linear.IsDirect then None else Diagnostic.refuse Diagnostic.Overflow
            else
                let found = (linear.Solve (steps > 0) [| loadOf setting now.Residual.Rows |])[0]
                let change, values = Sparse.Vectors.largest found.Values, now.Field.Values
                let doubt = change / Sparse.Vectors.largest values

                if steps > 0 && share now <= aim && change <= negligible * (Array.max values - Array.min values) then
                    Some now
                elif steps > 0 && doubt <= Sparse.Vectors.Epsilon ** 2.0 then
                    Some now
                elif steps = mostSteps || not (change < 0.5 * lastChange || now.Misfit < 0.5 * lastMisfit) then
                    let isSound = doubt <= mostDoubt && (share now <= mostMisfit || doubt <= negligible)
                    if isSound then Some { now with Doubt = doubt } else None
                else
                    let next = evaluate setting loads [] (moved setting 1.0 found.Values now.Field)
                    let solved = if linear.IsDirect then { found with Residual = share next } else found
                    from { next with Solves = solved :: now.Solves } (steps + 1) (change, now.Misfit)

        from start 0 (infinity, infinity) |> Option.map (fun found -> { found with Linear = Some linear })

    let private singular (iterate: Iterate) : exn =
        let message =
            "the linear solver did not converge: the system is singular to working precision. Check that every part has"
            + " a fixed value, a transfer or a reaction that is not negligible."

        SolverException(message, iterate.Solves |> List.sumBy _.Iterations, share iterate)

    /// Solves a linear model from an iterate, first with the Jacobian that this came with.
    let private linear (setting: Setting) (loads: Residual) (start: Iterate) : Iterate =
        if start.Misfit = 0.0 then
            start
        else
            Seq.append (Option.toList start.Linear) (Linear.candidates setting start.Field)
            |> Seq.tryPick (refine setting loads start)
            |> Option.defaultWith (fun () -> raise (singular start))

    /// Solves a model from a field. `loads` is `Residual.ofLoads`, and `earlier` an iterate of the same Jacobian.
    let solve (setting: Setting) (loads: Residual) (earlier: Iterate option) (field: Field) : Iterate =
        let start = evaluate setting loads (earlier |> Option.fold (fun _ own -> own.Solves) []) field
        linear setting loads { start with Linear = earlier |> Option.bind _.Linear }

    /// What each of some changes of the residual does to a linear model's solution, by unknown.
    let responses (setting: Setting) (solved: Iterate) (changes: float[][]) : float[][] =
        let linear = solved.Linear |> Option.defaultWith (fun () -> Seq.head (Linear.candidates setting solved.Field))

        linear.Solve false (Array.map (loadOf setting) changes)
        |> Array.map (fun found ->
            setting.Free.RowOf |> Array.map (fun row -> if row < 0 then 0.0 else found.Values[row]))
