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

/// A source in some cells. All the functions of a straight cell have the same integral, so a constant needs no
/// quadrature.
let source (space: Space) (cells: int[]) (supply: Datum<float>) : Term =
    let general = Integral.overCells cells (given supply)

    let evenly (amount: float) (local: Local) (item: int) =
        let load = amount * Topology.straightVolume cells[item] space.Topology / float space.Basis.Count
        System.Array.Fill(local.Residual, -load, 0, space.Basis.Count)

    match supply with
    | Constant amount ->
        general
        |> Term.whereStraight space (fun local -> { Residual = evenly amount local; Jacobian = ignore })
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

/// With constant data, a whole flat facet needs no quadrature.
let private exactly (coefficient: float, ambient: float) (halves: int[]) (local: Local) : Kernel =
    let space, basis = local.Space, Space.facetBasis local.Space
    let means, width = ReferenceCell.mass basis, Elements.stride basis.Count
    let excesses, product = Array.zeroCreate<float> width, Array.zeroCreate<float> basis.Count

    let conductance (half: int) =
        coefficient
        * Topology.facetArea half space.Topology
        * (if space.Topology.Siblings[half] < 0 then 1.0 else 0.5)

    { Residual =
        fun item ->
            Jit.optimise ()
            let functions, factor = Space.onFacet halves[item] space, conductance halves[item]

            for index in 0 .. functions.Length - 1 do
                excesses[index] <- (local.Levels[0] - ambient) + local.Rises[functions[index]]

            SmallMatrix.multiply (SmallMatrix.rows means 0 width) excesses (basis.Count, width) (product, 0)

            for index in 0 .. functions.Length - 1 do
                local.Residual[functions[index]] <- factor * product[index]
      Jacobian =
        fun item ->
            Jit.optimise ()
            let functions, factor, target = Space.onFacet halves[item] space, conductance halves[item], local.Jacobian

            for i in 0 .. functions.Length - 1 do
                for j in 0 .. functions.Length - 1 do
                    let entry = functions[i] * local.Stride + functions[j]
                    target[entry] <- target[entry] + factor * means[i * width + j] }

/// A Robin condition on some half-facets.
let transfer (space: Space) (halves: int[]) (coefficient: Datum<float>) (ambient: Datum<float>) : Term =
    let general = Integral.overFacets space halves (exchanged coefficient ambient)

    match coefficient, ambient with
    | Constant own, Constant level when space.Covered.Count = 0 ->
        Term.whereStraight space (exactly (own, level) halves) general
    | _ -> general
