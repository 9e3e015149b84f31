/// Conduction: ∫ ∇v·κ∇u.
module internal AesFem.Core.Cells.Diffusion

open System
open AesFem.Core
open AesFem.Core.Cells

let private integrand (diffusion: Datum<Tensor>) : Integrand =
    let jacobian (at: Sample) =
        let tensor = at.Of diffusion
        at.AddFluxSlope(Slot.Value, Tensor.apply (at.SlopeOf diffusion) at.Gradient)

        for x in 0 .. at.Dimension - 1 do
            at.AddFluxSlope(Slot.Gradient + x, Tensor.apply tensor (Point.axis x))

    { Integral.create Reads.Gradients ([ Dependent.outline diffusion ], []) (fun at -> at.AddFlux(Tensor.apply (at.Of diffusion) at.Gradient)) jacobian with
        IsSymmetric = not (Dependent.reads Dependence.Value diffusion) }

/// With a constant κ, a straight cell that has no loan needs no quadrature.
let private exactly (tensor: Tensor) (cells: int[]) (local: Local) : Kernel =
    let space, couplings = local.Space, Array.zeroCreate<float> 6
    let reference, count = ReferenceCell.stiffness space.Basis, space.Basis.Count
    let width = Elements.stride count
    let matrix = Array.zeroCreate<float> (count * width)
    let add (cell: int) (target: float[]) =
        Jit.optimise ()
        let s = Topology.simplex cell space.Topology
        let n, inverse = Simplex.areaVectors space.Dimension s, 1.0 / Simplex.volume space.Dimension s

        let a, b, c =
            inverse * Tensor.apply tensor n.A, inverse * Tensor.apply tensor n.B, inverse * Tensor.apply tensor n.C

        couplings[0] <- Point.dot a n.B
        couplings[1] <- Point.dot a n.C
        couplings[2] <- Point.dot a n.D
        couplings[3] <- Point.dot b n.C
        couplings[4] <- Point.dot b n.D
        couplings[5] <- Point.dot c n.D
        SmallMatrix.addSix couplings reference matrix.Length target

    { Residual =
        fun item ->
            if not local.IsLevel then
                Array.Clear matrix
                add cells[item] matrix
                SmallMatrix.multiply (SmallMatrix.rows matrix 0 width) local.Rises (count, width) (local.Residual, 0)
      Jacobian = fun item -> add cells[item] local.Jacobian }

let term (space: Space) (cells: int[]) (diffusion: Datum<Tensor>) : Term =
    let general = { Integral.overCells cells (integrand diffusion) with Conserves = true }

    match diffusion with
    | Constant tensor -> Term.whereStraight space (exactly tensor cells) general
    | _ -> general
