namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What is to be solved: losses + the instant's weight × (storage − `Target`) = 0. A steady state has no target.
[<NoEquality; NoComparison>]
type internal Equations = { Setting: Setting; Instant: Instant; Target: float[]; Loads: Residual }

/// A field on the way to a solution, with its residual.
[<NoEquality; NoComparison>]
type internal Iterate =
    {
        Field: Field
        /// Of all the terms but storage, and of those.
        Losses: Residual
        Stored: float[]
        /// The residual of the equations. At a fixed unknown it is the reaction.
        Rows: float[]
        /// The sum of the magnitudes of the free rows, and the same over the sum for all that went into the rows.
        Misfit: float
        Share: float
    }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Setback =
    /// A datum has no meaning at the field that was tried.
    | Refused of ProblemException
    | Stalled of iterations: int * change: float
    | Singular

module internal Equations =
    /// The rounding of the storage, as a share of the scale against which rows of 1e-10 count as small.
    let private storageNoise = 1e-5

    let steady (setting: Setting) (time: float) : Equations =
        { Setting = setting
          Instant = Instant.steady time
          Target = [||]
          Loads = setting.Loads.Value }

    /// The iterate of a field whose losses and storage are known.
    let restate (equations: Equations) (field: Field, losses: Residual, stored: float[]) : Iterate =
        Jit.optimise ()

        let space, weight, target, rowOf =
            field.Space, equations.Instant.Weight, equations.Target, equations.Setting.Free.RowOf

        let rows, own = Array.copy losses.Rows, space.Own
        let mutable misfit = 0.0
        let mutable scale = losses.Scale

        for unknown in own.First .. own.Limit - 1 do
            if target.Length > 0 then
                let gain = weight * (stored[unknown] - target[unknown])
                rows[unknown] <- rows[unknown] + gain
                scale <- scale + abs gain + storageNoise * weight * abs stored[unknown]

            if rowOf[unknown] >= 0 then
                misfit <- misfit + abs rows[unknown]

        let sums = Across.sums space.Subdomain [| misfit; scale |]

        { Field = field
          Losses = losses
          Stored = stored
          Rows = Unknowns.complete space rows
          Misfit = sums[0]
          Share = if sums[0] = 0.0 then 0.0 else sums[0] / sums[1] }

    /// A refusal as one text, which ranks can exchange.
    let private pack (fault: ProblemException) : string =
        let subject = defaultArg fault.Subject (Subjects.whole DatumKind.None)
        $"{int subject.Datum}\t{int subject.Owner}\t{subject.Name}\t{fault.Message}"

    let private unpack (text: string) : ProblemException =
        let parts = text.Split('\t', 4)

        let subject: Subject =
            { Subject.Datum = enum (int parts[0])
              Subject.Owner = enum (int parts[1])
              Subject.Name = parts[2] }

        ProblemException(parts[3], Some subject |> Option.filter ((<>) (Subjects.whole DatumKind.None)))

    /// Some work that a datum may refuse. If it does on one rank, all hear of it.
    let attempt (space: Space) (work: unit -> 'T) : Result<'T, Setback> =
        let outcome =
            try
                Ok(work ())
            with :? ProblemException as fault ->
                Error fault

        match space.Subdomain, outcome with
        | Some own, _ when Across.any space.Subdomain outcome.IsError ->
            let faults = outcome |> Result.map (fun _ -> []) |> Result.defaultWith (fun fault -> [ pack fault ])
            Error(Setback.Refused(unpack (Team.texts own.Team faults).Head))
        | _ -> Result.mapError Setback.Refused outcome

    let evaluate (equations: Equations) (field: Field) : Result<Iterate, Setback> =
        let setting, instant = equations.Setting, equations.Instant
        let add (selection: Selection) = Residual.add setting.Workers (setting.Sites, selection) instant field

        let both () =
            let losses, loads = add setting.Changing.Value equations.Loads, setting.Model.Loads instant.Time
            loads |> Array.iter (fun (unknown, load) -> losses.Rows[unknown] <- losses.Rows[unknown] - load)

            field,
            { losses with Scale = losses.Scale + Array.sumBy (snd >> abs) loads },
            (if equations.Target.Length = 0 then
                 [||]
             else
                 (add setting.Storage.Value (Residual.zero setting.Sites)).Rows)

        attempt field.Space (fun () -> setting.Spent.Assembling both) |> Result.map (restate equations)

    /// Ends a solve that has had a setback.
    let fail (setback: Setback) : 'T =
        match setback with
        | Setback.Refused fault -> raise fault
        | Setback.Stalled(iterations, change) ->
            Diagnostic.giveUp (iterations, 1.0) (Impasse.NoSteadyState(iterations, change))
        | Setback.Singular -> Diagnostic.giveUp (0, 1.0) Impasse.Singular

    let require (outcome: Result<'T, Setback>) : 'T = Result.defaultWith fail outcome
