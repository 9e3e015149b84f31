/// The terms that read no gradient. They act alike in cells and on facets.
module internal AesFem.Core.Cells.Supply

open AesFem.Core
open AesFem.Core.Cells

/// A source, or a flux through a boundary: −∫ v f.
let given (supply: Datum<float>) : Integrand =
    Integral.create
        Reads.Values
        ([], [ Dependent.outline supply ])
        (fun at -> at.Add(Slot.Value, -at.Of supply))
        (fun at -> at.AddSlope(Slot.Value, Slot.Value, -at.SlopeOf supply))

/// A source in some cells. All the functions of a straight cell have the same integral, so a constant needs no quadrature.
let source (space: Space) (cells: int[]) (supply: Datum<float>) : Term =
    let general = Integral.overCells cells (given supply)

    let evenly (amount: float) (local: Local) (item: int) =
        let load = amount * Topology.straightVolume cells[item] space.Topology / float space.Basis.Count
        System.Array.Fill(local.Residual, -load, 0, space.Basis.Count)

    match supply with
    | Constant amount -> general |> Term.whereStraight space (fun local -> { Residual = evenly amount local; Jacobian = ignore })
    | _ -> general

/// A Robin condition, ∫ v h (u − ambient); or with an ambient of zero, a reaction.
let exchanged (coefficient: Datum<float>) (ambient: Datum<float>) : Integrand =
    Integral.create
        Reads.Values
        ([ Dependent.outline coefficient ], [ Dependent.outline ambient ])
        (fun at -> at.Add(Slot.Value, at.Of coefficient * at.Above(at.Of ambient)))
        (fun at ->
            let direct = at.Of coefficient * (1.0 - at.SlopeOf ambient)
            at.AddSlope(Slot.Value, Slot.Value, direct + at.SlopeOf coefficient * at.Above(at.Of ambient)))
