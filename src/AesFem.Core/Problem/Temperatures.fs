namespace AesFem.Core

open System

/// What follows from u being a temperature: the law of radiation, and that nothing is colder than absolute zero.
module internal Temperatures =
    /// In W/m²K⁴, as the SI fixes it.
    let private stefanBoltzmann = 5.670374419e-8

    /// Fits may undershoot a cold start by this share of the span, and rounding by the least amount.
    let private undershoot, rounding = 0.02, 1e-9

    let absoluteZero (unit: TemperatureUnit) : float = if unit.IsCelsius then -273.15 else 0.0

    let private symbol (unit: TemperatureUnit) : string = if unit.IsCelsius then "°C" else "K"

    let private warm (what: string) (unit: TemperatureUnit) (datum: Datum<float>) : Datum<float> =
        let least = absoluteZero unit
        let rule = FormattableString.Invariant $"at least absolute zero, {least} {symbol unit}"
        Checked.between what (least - rounding, infinity) rule datum

    let private radiated (name: string) (unit: TemperatureUnit option) (radiation: Radiation) : Datum<float> =
        if unit.IsNone then
            $"the boundary \"{name}\" radiates, which depends on the absolute temperature. Give the temperature_unit,"
            + " \"C\" or \"K\" (WithTemperatureUnit in a program)."
            |> ProblemException
            |> raise

        let on (what: string) = $"the {what} on boundary \"{name}\""

        let emissivity =
            Checked.between (on "emissivity") (0.0, 1.0) "from 0 to 1" radiation.Emissivity |> Dependent.sampler

        let surroundings =
            warm (on "ambient of the surroundings") unit.Value radiation.Surroundings |> Dependent.sampler

        let zero = absoluteZero unit.Value

        // Odd in T, so that an iterate below absolute zero is drawn back.
        let inline fourth (value: float) = let t = value - zero in t * t * t * abs t

        Func<_, _, _, _>(fun position time value ->
            let outside = surroundings.Invoke(position, time, value)
            stefanBoltzmann * emissivity.Invoke(position, time, value) * (fourth outside - fourth value))
        |> Dependent.ofOutline radiation.Outline

    let radiationOf (condition: BoundaryCondition) : Radiation option =
        match condition with
        | Flux(Varying flux) ->
            match box flux with
            | :? Radiation as radiation -> Some radiation
            | _ -> None
        | _ -> None

    /// The problem with its radiation as fluxes, and with data that refuse to go below absolute zero.
    let resolve (problem: Problem) : Problem =
        let unit = problem.Thermal.Unit

        let guard (what: string) (datum: Datum<float>) =
            unit |> Option.fold (fun datum unit -> warm what unit datum) datum

        let condition (name: string, group: Group option, given: BoundaryCondition) =
            match radiationOf given, given with
            | Some radiation, _ -> name, group, Flux(radiated name unit radiation)
            | _, Value value -> name, group, Value(guard $"the value on boundary \"{name}\"" value)
            | _, Transfer(h, ambient) -> name, group, Transfer(h, guard $"the ambient on boundary \"{name}\"" ambient)
            | _ -> name, group, given

        let atMark (name: string, given: BoundaryCondition) =
            match given with
            | Value value -> name, Value(guard $"the value at \"{name}\"" value)
            | _ -> name, given

        let storage (region: string option, given: Storage) =
            match given with
            | Storage.Initial initial -> region, Storage.Initial(guard "the initial value" initial)
            | _ -> region, given

        { problem with
            Conditions = List.map condition problem.Conditions
            AtMarks = List.map atMark problem.AtMarks
            Thermal = { problem.Thermal with Storage = List.map storage problem.Thermal.Storage } }

    /// Refuses values at a mesh's nodes that lie below absolute zero. A steady solve has NaN for its time.
    let check (unit: TemperatureUnit option) (time: float) (mesh: Mesh) (values: float[]) : unit =
        let coldest () =
            Across.lowest mesh.Subdomain (Array.min values, mesh.Positions[Array.IndexOf(values, Array.min values)])

        match unit with
        | Some unit when
            fst (coldest ()) < absoluteZero unit - rounding - undershoot * Across.span mesh.Subdomain values
            ->
            let value, place = coldest ()
            let moment = if Double.IsNaN time then "" else FormattableString.Invariant $" when t = {time:g6}"

            FormattableString.Invariant $"the temperature falls to {value:g6} {symbol unit}"
            + $" at {place}{moment}, which is below absolute zero. Check the temperature_unit, and"
            + " the flows and sources that take heat out."
            |> ProblemException
            |> raise
        | _ -> ()
