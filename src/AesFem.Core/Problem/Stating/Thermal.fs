namespace AesFem.Core

/// The scale of a u that is a temperature.
[<RequireQualifiedAccess>]
type TemperatureUnit =
    | Celsius
    | Kelvin

/// What cells hold over time.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Storage =
    | Capacity of Datum<float>
    | Latent of heat: Datum<float> * solidus: float * liquidus: float
    | Initial of Datum<float>

/// The part of a problem that only time and radiation need.
[<NoEquality; NoComparison>]
type internal Thermal =
    {
        /// The latest first, each with the name of its region if it has one.
        Storage: (string option * Storage) list
        StartsSteady: bool
        Unit: TemperatureUnit option
    }

module internal Thermal =
    let none: Thermal = { Storage = []; StartsSteady = false; Unit = None }
