/// A grey surface's radiation to surroundings that enclose it: ∫ v ε σ (T⁴ − T_s⁴).
module internal AesFem.Core.Cells.GreyBody

open AesFem.Core
open AesFem.Core.Cells

/// σ (T⁴ − T_s⁴)
let net (unit: TemperatureUnit) (value: float) (surroundings: float) : float =
    let zero = Temperatures.absoluteZero unit
    Temperatures.emitted zero value - Temperatures.emitted zero surroundings

let integrand (unit: TemperatureUnit) (emissivity: Datum<float>) (surroundings: Datum<float>) : Integrand =
    let slope (value: float) =
        4.0 * Temperatures.StefanBoltzmann * pown (abs (value - Temperatures.absoluteZero unit)) 3

    let jacobian (at: Sample) =
        let outside = at.Of surroundings
        let direct = at.Of emissivity * (slope at.Value - slope outside * at.SlopeOf surroundings)
        at.AddSlope(Slot.Value, Slot.Value, direct + at.SlopeOf emissivity * net unit at.Value outside)

    { Integral.create
          Reads.Values
          ([ Dependent.outline emissivity ], [ Dependent.outline surroundings ])
          (fun at -> at.Add(Slot.Value, at.Of emissivity * net unit at.Value (at.Of surroundings)))
          jacobian with
        Linearity = Linearity.Nonlinear }
