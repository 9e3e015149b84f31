/// Conduction: ∫ ∇v·κ∇u.
module internal AesFem.Core.Cells.Diffusion

open System
open System.Runtime.Intrinsics
open AesFem.Core
open AesFem.Core.Cells

let private integrand (diffusion: Datum<Tensor>) : Integrand =
    let jacobian (at: Sample) =
        let tensor = at.Of diffusion
        at.AddFluxSlope(Slot.Value, Tensor.apply (at.SlopeOf diffusion) at.Gradient)

        for x in 0 .. at.Dimension - 1 do
            at.AddFluxSlope(Slot.Gradient + x, Tensor.apply tensor (Point.axis x))

    { Integral.create
          Reads.Gradients
          ([ Dependent.outline diffusion ], [])
          (fun at -> at.AddFlux(Tensor.apply (at.Of diffusion) at.Gradient))
          jacobian with
        IsSymmetric = not (Dependent.reads Dependence.Value diffusion) }

/// With a constant κ, a straight cell that has no loan needs no quadrature.
let private exactly (tensor: Tensor) (cells: int[]) (local: Local) : Kernel =
    let space, couplings = local.Space, Array.zeroCreate<float> 6
    let reference, count = ReferenceCell.stiffness space.Basis, space.Basis.Count
    let lower, raised = space.Basis.Lower.Value, space.Basis.Raised
    let means, width = ReferenceCell.mass lower, Elements.stride lower.Count
    let fluxes, tested = Array.zeroCreate<float> (4 * lower.Count), Array.zeroCreate<float> (4 * lower.Count)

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
        SmallMatrix.addSix couplings reference (count * Elements.stride count) target

    // The gradient is a polynomial of the order below, whose coefficients are differences. Each gets a flux through the
    // facet opposite each vertex, four to a vector.
    let residual (cell: int) =
        Jit.optimise ()
        let s, rises, rows = Topology.simplex cell space.Topology, local.Rises, local.Residual
        let n, vertices = Simplex.areaVectors space.Dimension s, space.Dimension
        let scale = float (space.Order * space.Order) / Simplex.volume space.Dimension s
        let last = if vertices = 3 then n.D else Point.origin ()

        let inline through (vector: Point) =
            let drawn = scale * Tensor.apply tensor vector
            Vector256.Create(Point.dot drawn n.A, Point.dot drawn n.B, Point.dot drawn n.C, Point.dot drawn last)

        let b, c, d = through n.B, through n.C, through last

        for j in 0 .. lower.Count - 1 do
            let first = rises[raised[4 * j]]

            let flux =
                b * (rises[raised[4 * j + 1]] - first)
                + c * (rises[raised[4 * j + 2]] - first)
                + d * (rises[raised[4 * j + vertices]] - first)

            Vector256.CopyTo(flux, fluxes, 4 * j)

        Array.Clear tested

        SmallMatrix.addProduct
            (SmallMatrix.rows means 0 width, 1)
            (SmallMatrix.rows fluxes 0 4)
            (lower.Count, lower.Count, 4)
            (SmallMatrix.rows tested 0 4)

        for j in 0 .. lower.Count - 1 do
            for slot in 4 * j .. 4 * j + vertices do
                rows[raised[slot]] <- rows[raised[slot]] + tested[slot]

    { Residual = fun item -> if not local.IsLevel then residual cells[item]
      Jacobian = fun item -> add cells[item] local.Jacobian }

let term (space: Space) (cells: int[]) (diffusion: Datum<Tensor>) : Term =
    let general = { Integral.overCells cells (integrand diffusion) with Conserves = true }

    match diffusion with
    | Constant tensor -> Term.whereStraight space (exactly tensor cells) general
    | _ -> general
