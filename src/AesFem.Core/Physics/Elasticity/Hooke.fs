/// Hooke's law for an isotropic solid. The gradients of a displacement's components are the A, B and C of a simplex.
module internal AesFem.Core.Cells.Hooke

open System
open AesFem.Core
open AesFem.Core.Cells

/// The stress of some gradients, a strain across the plane or round the axis, and a rise in temperature.
let stress (solids: Solids) (moduli: Moduli) (g: Simplex) (across: float) (rise: float) : Tensor =
    let mean, mu = moduli.Lambda * (g.A.X + g.B.Y + across) - moduli.Thermal * rise, moduli.Mu

    { XX = mean + 2.0 * mu * g.A.X
      YY = mean + 2.0 * mu * g.B.Y
      ZZ = if solids.IsPlaneStress then 0.0 else mean + 2.0 * mu * across
      XY = mu * (g.A.Y + g.B.X)
      XZ = mu * (g.A.Z + g.C.X)
      YZ = mu * (g.B.Z + g.C.Y) }

/// The moduli in a cell, on this side of any jump at its facets.
let moduliIn (solids: Solids) (topology: Topology) (cell: int) (position: Point) : Moduli =
    let solid = Solids.ofCell cell solids
    let isPlain = Solids.isUniform solid && solid.Expansion.IsConstant
    Solids.moduli cell (if isPlain then position else Point.nudged (Topology.centroid cell topology) position) solids

/// Something of the gradients and the strain across of each component of each of some functions.
let private ofEach
    (space: Space)
    (position: Point)
    (values: float[])
    (gradients: Point[])
    (read: Simplex -> float -> 'T)
    : 'T[] =
    Array.init (space.Components * values.Length) (fun unknown ->
        let struct (index, own) = Math.DivRem(unknown, space.Components)
        let along (axis: int) = if axis = own then gradients[index] else Point.zero
        let g = { A = along 0; B = along 1; C = along 2; D = Point.zero }

        read
            g
            (if space.Measure.Axisymmetric && own = 0 && position.X > 0.0 then
                 values[index] / position.X
             else
                 g.C.Z))

/// The traction of each component of each of some functions, across a normal.
let tractions
    (solids: Solids)
    (space: Space)
    (moduli: Moduli)
    (side: JointSide)
    (values: float[])
    (gradients: Point[])
    : Point[] =
    ofEach space side.Position values gradients (fun g across ->
        Tensor.apply (stress solids moduli g across 0.0) side.Normal)

/// σ:ε as a sum of squares: 2μ Σ (ε_ii + β tr ε)² + μ Σ γ², where β gives λ its share.
let energy (solids: Solids) (space: Space) : FlatCells.Energy =
    let normals = if space.Measure.Axisymmetric then 3 else space.Dimension

    let roots (cell: int) (position: Point) (values: float[]) (gradients: Point[]) =
        let moduli = moduliIn solids space.Topology cell position

        let beta, shear =
            (sqrt (1.0 + float normals * moduli.Lambda / (2.0 * moduli.Mu)) - 1.0) / float normals, sqrt moduli.Mu

        ofEach space position values gradients (fun g across ->
            let normal (strain: float) = sqrt 2.0 * shear * (strain + beta * (g.A.X + g.B.Y + across))

            let all =
                [| normal g.A.X
                   normal g.B.Y
                   shear * (g.A.Y + g.B.X)
                   normal across
                   shear * (g.A.Z + g.C.X)
                   shear * (g.B.Z + g.C.Y) |]

            all[.. (if space.Dimension = 3 then 5 else normals)])
        |> Array.transpose

    { Roots = roots; IsUniform = Array.forall Solids.isUniform solids.Kinds }
