/// What cells hold of a field in proportion to it, ∫ ρ u·v: a heat capacity's heat, or a density's momentum.
module internal AesFem.Core.Cells.Mass

open AesFem.Core
open AesFem.Core.Cells

let private integrand (components: int) (density: Datum<float>) : Integrand =
    Integral.create
        Reads.Values
        ([ Dependent.outline density ], [])
        (fun at ->
            for own in 0 .. components - 1 do
                at.Add(own * Slot.Count, at.Of density * at.Component own))
        (fun at ->
            for own in 0 .. components - 1 do
                at.AddSlope(own * Slot.Count, own * Slot.Count, at.Of density))

/// With a constant density, a straight cell needs no quadrature.
let private exactly (density: float) (cells: int[]) (local: Local) : Kernel =
    let space, count, components = local.Space, local.Space.Basis.Count, local.Space.Components
    let means, width = ReferenceCell.mass space.Basis, Elements.stride count
    let rises, product = Array.zeroCreate<float> width, Array.zeroCreate<float> count

    { Residual =
        fun item ->
            Jit.optimise ()
            let mass = density * Topology.straightVolume cells[item] space.Topology

            for own in 0 .. components - 1 do
                let even = local.Levels[own] / float count

                for index in 0 .. count - 1 do
                    rises[index] <- local.Rises[components * index + own]

                SmallMatrix.multiply (SmallMatrix.rows means 0 width) rises (count, width) (product, 0)

                for index in 0 .. count - 1 do
                    local.Residual[components * index + own] <- mass * (even + product[index])
      Jacobian =
        fun item ->
            Jit.optimise ()

            let mass, target, stride =
                density * Topology.straightVolume cells[item] space.Topology, local.Jacobian, local.Stride

            for own in 0 .. components - 1 do
                for i in 0 .. count - 1 do
                    let start = (components * i + own) * stride + own

                    for j in 0 .. count - 1 do
                        target[start + components * j] <- target[start + components * j] + mass * means[i * width + j] }

let term (space: Space) (cells: int[]) (density: Datum<float>) : Term =
    let general = { Integral.overCells cells (integrand space.Components density) with IsStorage = true }

    match density with
    | Constant own -> Term.whereStraight space (exactly own cells) general
    | _ -> general
