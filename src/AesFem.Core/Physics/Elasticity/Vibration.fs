/// Natural frequencies and mode shapes. The rigid motions that supports allow are known, and the rest are sought among
/// the displacements that have none.
module internal AesFem.Core.Cells.Vibration

open System
open AesFem.Core
open AesFem.Core.Cells

/// A mode whose longest displacement is one, with that displacement's largest component positive.
let private normalised (points: StressPoints) (mass: float[] -> float[]) (eigenvalue: float, values: float[]) : Mode =
    let space = points.Body.Space

    let longest =
        Array.init (Mesh.nodeCount space.Mesh) (fun node ->
            Vector.at space.Components space.Numbering.FirstAt[node] values)
        |> Array.maxBy Point.length

    let scale =
        Double.CopySign(
            1.0 / max (Point.length longest) (1e-3 * Sparse.Vectors.largest values),
            List.maxBy abs [ longest.X; longest.Y; longest.Z ]
        )

    let shape = values |> Array.map (fun value -> scale * value)

    { Frequency = sqrt eigenvalue / (2.0 * Math.PI)
      Shape = Deformation(points, Field.create shape space, false)
      Mass = Unknowns.dot space shape (mass shape) }

/// The lowest modes.
let modes (count: int) (points: StressPoints) (state: State) : Mode[] =
    let setting, body, space = state.Setting, points.Body, points.Body.Space
    let mass, parts = Body.mass setting.Workers body, body.Model.NullSpace
    let free, rigid = NullSpace(space, parts, mass), parts |> Array.sumBy _.Shapes.Length

    if count > rigid && 2 * count > setting.Free.Unknowns.Length + rigid then
        Diagnostic.refuse (Diagnostic.Stress(StressDoubt.TooManyModes(count, setting.Free.Unknowns.Length + rigid)))

    if not free.IsWeighed || Sparse.Vectors.largest (mass (Array.create space.Unknowns 1.0)) = 0.0 then
        Diagnostic.refuse (Diagnostic.Stress StressDoubt.Massless)

    let linear = lazy (Equilibrium.jacobian state)

    let invert (loads: float[][]) =
        if rigid = 0 then
            Linear.solve setting 1e-8 linear.Value loads
        else
            Linear.solve setting 1e-8 linear.Value (Array.map free.Balanced loads)
            |> Array.map (fun moved -> Unknowns.combine moved [ 1.0, free.Centring moved ])

    let still =
        [| for part in parts do
               for shape in part.Shapes ->
                   let whole = Array.zeroCreate<float> space.Unknowns
                   Array.iter2 (fun unknown value -> whole[unknown] <- value) part.Unknowns shape
                   0.0, whole |]

    let elastic =
        if count > rigid then
            Eigen.lowest
                (setting.Options.Progress Stage.Solving)
                (count - rigid)
                { Size = space.Unknowns; Mass = mass; Invert = invert }
        else
            [||]

    Array.append (Array.truncate count still) elastic |> Array.map (normalised points mass)
