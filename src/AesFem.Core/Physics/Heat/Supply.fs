/// The terms that read no gradient. They act alike in cells and on facets.
module internal AesFem.Core.Cells.Supply

/// A source, or a flux through a boundary: −∫ v f.
let given (supply: Coefficient<float>) : Integrand =
    { Reads = Reads.Values
      Linearity = Integral.linearity Linearity.Constant [ Coefficient.readsValue supply ]
      IsSymmetric = true
      Residual = fun at -> at.Add(Slot.Value, -at.Of supply)
      Jacobian = fun at -> at.AddSlope(Slot.Value, Slot.Value, -at.SlopeOf supply) }

/// A Robin condition, ∫ v h (u − ambient); or with an ambient of zero, a reaction.
let exchanged (coefficient: Coefficient<float>) (ambient: Coefficient<float>) : Integrand =
    { Reads = Reads.Values
      Linearity = Integral.linearity Linearity.Linear (List.map Coefficient.readsValue [ coefficient; ambient ])
      IsSymmetric = true
      Residual = fun at -> at.Add(Slot.Value, at.Of coefficient * at.Above(at.Of ambient))
      Jacobian =
        fun at ->
            let direct = at.Of coefficient * (1.0 - at.SlopeOf ambient)
            at.AddSlope(Slot.Value, Slot.Value, direct + at.SlopeOf coefficient * at.Above(at.Of ambient)) }
