namespace AesFem.Core

open System

/// What follows from u being a temperature: the law of radiation, and that nothing is colder than absolute zero.
module internal Temperatures =
    /// In W/m²K⁴, as the SI fixes it.
    [<Literal>]
    let StefanBoltzmann = 5.670374419e-8

    /// Cells may undershoot a cold start by this share of the span, and rounding by the least amount.
    let private undershoot, rounding = 0.02, 1e-9

    let absoluteZero (unit: TemperatureUnit) : float = if unit.IsCelsius then -273.15 else 0.0

    let private symbol (unit: TemperatureUnit) : string = if unit.IsCelsius then "°C" else "K"

    let private warm (what: Subject) (unit: TemperatureUnit) (datum: Datum<float>) : Datum<float> =
        let least = absoluteZero unit
        let rule = FormattableString.Invariant $"at least absolute zero, {least} {symbol unit}"
        Checked.between what (least - rounding, infinity) rule datum

    /// σ T⁴, for a value on a scale that has this absolute zero. It is odd in T, so that an iterate below that is drawn
    /// back.
    let inline emitted (zero: float) (value: float) : float =
        let t = value - zero
        StefanBoltzmann * t * t * t * abs t

    /// The problem with data that refuse to go below absolute zero.
    let resolve (problem: Problem) : Problem =
        let unit = problem.Thermal.Unit

        let guard (what: Subject) (datum: Datum<float>) =
            unit |> Option.fold (fun datum unit -> warm what unit datum) datum

        let condition (name: string, group: Group option, given: BoundaryCondition) =
            match given with
            | Radiation _ when unit.IsNone ->
                $"the boundary \"{name}\" radiates, which depends on the absolute temperature. Give the"
                + " temperature_unit, \"C\" or \"K\" (WithTemperatureUnit in a program)."
                |> ProblemException
                |> raise
            | Radiation(emissivity, outside) ->
                name, group, Radiation(emissivity, guard (Subjects.onBoundary name DatumKind.Surroundings) outside)
            | Value value when Dependent.reads Dependence.Value value ->
                raise (ProblemException $"the value on boundary \"{name}\" is u itself, so it cannot depend on u.")
            | Value value -> name, group, Value(guard (Subjects.onBoundary name DatumKind.Value) value)
            | Transfer(h, ambient) ->
                name, group, Transfer(h, guard (Subjects.onBoundary name DatumKind.Ambient) ambient)
            | _ -> name, group, given

        let atMark (name: string, given: BoundaryCondition) =
            match given with
            | _ when Conditions.data given |> List.exists (Dependent.reads Dependence.Value) ->
                $"the condition at \"{name}\" depends on u, which at a point or a line depends on how fine the mesh is."
                + " Put it on a boundary, or give a region a source."
                |> ProblemException
                |> raise
            | Value value -> name, Value(guard (Subjects.atMark name DatumKind.Value) value)
            | _ -> name, given

        let storage (region: string option, given: Storage) =
            match given with
            | Storage.Initial initial ->
                region, Storage.Initial(guard (Subjects.inRegion region DatumKind.Initial) initial)
            | _ -> region, given

        { problem with
            Conditions = List.map condition problem.Conditions
            AtMarks = List.map atMark problem.AtMarks
            Thermal = { problem.Thermal with Storage = List.map storage problem.Thermal.Storage } }

    /// Refuses values at a mesh's nodes that lie below absolute zero. A steady solve has NaN for its time.
    let check (unit: TemperatureUnit option) (time: float) (mesh: Mesh) (atNodes: Lazy<float[]>) : unit =
        let coldest (values: float[]) =
            Across.lowest mesh.Subdomain (Array.min values, mesh.Positions[Array.IndexOf(values, Array.min values)])

        let least (unit: TemperatureUnit) =
            absoluteZero unit - rounding - undershoot * Across.span mesh.Subdomain atNodes.Value

        match unit with
        | Some unit when fst (coldest atNodes.Value) < least unit ->
            let value, place = coldest atNodes.Value
            let moment = if Double.IsNaN time then "" else FormattableString.Invariant $" when t = {time:g6}"

            FormattableString.Invariant $"the temperature falls to {value:g6} {symbol unit}"
            + $" at {place}{moment}, which is below absolute zero. Check the temperature_unit, and"
            + " the flows and sources that take heat out."
            |> ProblemException
            |> raise
        | _ -> ()
