namespace AesFem.Core

open System

/// What heat adds to a problem: capacity, melting, a start, and radiation. `region` is `None` for the whole mesh.
[<RequireQualifiedAccess>]
module Heat =
    let private store (region: string option) (storage: Storage) (problem: Problem) : Problem =
        region |> Option.iter (fun name -> Groups.findRegion name problem.Mesh |> ignore)

        { problem with
            Thermal = { problem.Thermal with Storage = (region, storage) :: problem.Thermal.Storage } }

    let private refuse (message: string) : unit = raise (ProblemException message)

    /// Sets the heat that a unit of volume takes up for each degree. It may depend on position and on u.
    let withCapacity (region: string option) (capacity: Datum<float>) (problem: Problem) : Problem =
        if Dependent.reads Dependence.Time capacity then
            "the capacity cannot depend on t: the heat in the body would change with nothing flowing. Let it depend"
            + " on u, or go on from a solution with another problem."
            |> refuse

        store region (Storage.Capacity capacity) problem

    /// Sets the heat that a unit of volume takes up evenly as u rises from `solidus` to `liquidus`.
    let withLatentHeat
        (region: string option)
        (latent: Datum<float>)
        (solidus: float, liquidus: float)
        (problem: Problem)
        : Problem =
        if latent.IsOfState then
            refuse "the latent heat cannot depend on t or u. To spread it unevenly, put it in a capacity that does."

        if not (solidus < liquidus && Double.IsFinite(liquidus - solidus)) then
            FormattableString.Invariant $"melting runs from {solidus} to {liquidus}; it must rise."
            + " For a pure substance, give a narrow range around its melting point."
            |> refuse

        store region (Storage.Latent(latent, solidus, liquidus)) problem

    /// Sets u at the start of a run. In a steady solve whose data depend on u, it is the first guess.
    let withInitial (region: string option) (initial: Datum<float>) (problem: Problem) : Problem =
        if Dependent.reads Dependence.Value initial then
            refuse "the initial value cannot depend on u."

        let atStart = Dependent.frozen 0.0 nan initial
        store region (Storage.Initial atStart) { problem with Thermal = { problem.Thermal with StartsSteady = false } }

    /// Starts a run from the steady state that the data give at t = 0.
    let withSteadyStart (problem: Problem) : Problem =
        { problem with Thermal = { problem.Thermal with StartsSteady = true } }

    /// Says that u is a temperature. Radiation needs that, and values below absolute zero are then refused.
    let withUnit (unit: TemperatureUnit) (problem: Problem) : Problem =
        { problem with Thermal = { problem.Thermal with Unit = Some unit } }

    /// Lets a boundary radiate, as a grey body, to surroundings that enclose it. That adds to its flux and transfer.
    /// Lengths are then in metres and flows in watts.
    let withRadiation
        (boundary: string)
        (emissivity: Datum<float>, surroundings: Datum<float>)
        (problem: Problem)
        : Problem =
        Problem.withCondition boundary (Radiation(emissivity, surroundings)) problem
