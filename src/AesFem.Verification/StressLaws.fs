namespace AesFem.Core.Verification

open System
open AesFem.Core
open AesFem.Core.Cells

/// The laws of the stiffness, with a problem's materials and contacts alone and nothing held. Each checks every
/// coefficient, and gives the worst by the node that it belongs to. They are for 3D and flat bodies.
[<RequireQualifiedAccess>]
module StressLaws =
    /// The body on the cells that the options ask for.
    let internal unheld (options: Options) (problem: StressProblem) : Body =
        if problem.Body.Axisymmetric then
            invalidArg
                (nameof problem)
                "A body of revolution moves rigidly only along its axis. Check it as a flat one."

        let free, mesh = { problem with Supports = []; Loads = [] }, problem.Body.Mesh

        let order, stated =
            if options.Method = Method.Fem then
                1, { free with Body = Problem.withoutCurves free.Body }
            else
                View.order (Options.onCells "a stress analysis" options) (Mesh.dimension mesh) mesh, free

        let how = Discretisation.ofOrder order
        Body.create options.Workers how (StressStatement.resolve (Discretisation.measure how) stated)

    /// At each coefficient, |A u + rows| over the size of its terms.
    let private misses (space: Space) (matrix: SparseMatrix) (rows: float[]) (displacement: Point -> Point) : float[] =
        let d = space.Dimension

        let values =
            Array.init d (fun axis -> CellLaws.interpolate space (displacement >> Point.along axis))
            |> Array.transpose
            |> Array.concat

        let largest = Array.max (Array.map abs values)

        Array.init space.Coefficients (fun coefficient ->
            let own =
                [ for row in d * coefficient .. d * coefficient + d - 1 -> rows[row], SparseMatrix.row row matrix ]

            let miss (load: float, entries: (int * float)[]) =
                abs (load + (entries |> Array.sumBy (fun (column, entry) -> entry * values[column])))

            let size = largest * (own |> List.sumBy (snd >> Array.sumBy (snd >> abs)))
            if size = 0.0 then 0.0 else List.sumBy miss own / size)

    let private onRigidMotions (law: string) (space: Space) (matrix: SparseMatrix) : Defect =
        let centre, axes =
            space.Topology.Points[0], [ Point.create 1.0 0.0 0.0; Point.create 0.0 1.0 0.0; Point.create 0.0 0.0 1.0 ]

        [ for axis in List.take space.Dimension axes do
              fun (_: Point) -> axis
          for axis in (if space.Dimension = 2 then [ axes[2] ] else axes) do
              fun (point: Point) -> Point.cross axis (point - centre) ]
        |> List.map (misses space matrix (Array.zeroCreate matrix.Rows))
        |> List.reduce (Array.map2 max)
        |> CellLaws.worst law (CellLaws.toleranceOn space) space

    /// Shifting or turning the body gives no force anywhere.
    let rigidMotion (options: Options) (problem: StressProblem) : Defect =
        let body = unheld options problem
        onRigidMotions "rigid motion" body.Space (CellLaws.matrixOf body.Model)

    /// The forces that moving any one coefficient gives have no sum and no moment, on flat and curved cells too.
    let balance (options: Options) (problem: StressProblem) : Defect =
        let body = unheld options problem
        onRigidMotions "balance" body.Space (SparseMatrix.transpose (CellLaws.matrixOf body.Model))

    let private vector (dimension: int) (partAt: int -> float) : Point =
        Point.create (partAt 0) (partAt 1) (if dimension = 3 then partAt 2 else 0.0)

    /// The loads that hold a polynomial displacement at rest: σn on the skin, and −∇·σ inside.
    let private exactLoads (body: Body) (parts: Verification.Polynomial[]) : Term list =
        let space, moduli = body.Space, Solids.moduli 0 Point.zero body.Statement.Solids
        let d, along = space.Dimension, fun (axis: int) -> Polynomial.derivative [| 1, 0, 0; 0, 1, 0; 0, 0, 1 |].[axis]

        let sum (terms: (float * Verification.Polynomial) list) : Verification.Polynomial =
            { Terms =
                [ for factor, part in terms do
                      for own, powers in part.Terms -> factor * own, powers ] }

        let stress =
            Array2D.init d d (fun i j ->
                sum
                    [ moduli.Mu, along j parts[i]
                      moduli.Mu, along i parts[j]
                      for k in 0 .. (if i = j then d - 1 else -1) do
                          moduli.Lambda, along k parts[k] ])

        let divergence = Array.init d (fun i -> sum [ for j in 0 .. d - 1 -> 1.0, along j stress[i, j] ])

        let inside (at: Sample) =
            divergence |> Array.iteri (fun i own -> at.Add(i * Slot.Count, Polynomial.valueAt at.Position own))

        let traction (position: Point) (normal: Point) =
            vector d (fun i -> Point.dot normal (vector d (fun j -> Polynomial.valueAt position stress[i, j])))

        let cells = Array.init (Mesh.cellCount space.Mesh) id

        Integral.overCells cells (Integral.create Reads.Values ([], []) inside ignore)
        :: Forces.onFacets space (Topology.outerFacets space.Topology, Func<_, _, _> traction)

    /// A displacement that is a polynomial along each axis gives exactly its loads, in a body of one uniform material.
    /// Its terms count up to the order of the cells, however flat those are, or to degree 1 if some are curved.
    let reproduction (options: Options) (displacement: Verification.Polynomial list) (problem: StressProblem) : Defect =
        let body = unheld options problem
        let space, kinds = body.Space, body.Statement.Solids.Kinds
        let d, degree = space.Dimension, (if Walls.curvedCells space.Mesh > 0 then 1 else space.Order)

        if displacement.Length <> d || kinds.Length > 1 || not (Solids.isUniform kinds[0]) then
            invalidArg (nameof problem) $"Give {d} polynomials, and a body of one uniform material."

        let parts: Verification.Polynomial[] =
            [| for part in displacement ->
                   { Terms = part.Terms |> List.filter (fun (_, (x, y, z)) -> x + y + z <= degree) } |]

        (fun point -> vector d (fun axis -> Polynomial.valueAt point parts[axis]))
        |> misses space (CellLaws.matrixOf body.Model) (CellLaws.rowsOf space (exactLoads body parts))
        |> CellLaws.worst "polynomial displacement" (CellLaws.toleranceOn space) space
