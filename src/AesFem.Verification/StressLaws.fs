namespace AesFem.Core.Verification

open System
open AesFem.Core

/// The laws of the stiffness, with a problem's materials alone and nothing held. Each checks every node, and gives the
/// worst. They are for 3D and flat bodies.
[<RequireQualifiedAccess>]
module StressLaws =
    /// A fit loses digits in proportion to its condition.
    let private fitRounding (options: Options) : float =
        1e-13 * (FitSettings.ofDegree (Options.degree options)).ConditionLimit

    let private stiffness (options: Options) (problem: StressProblem) : StressModel * SparseMatrix =
        if problem.Body.Axisymmetric then
            invalidArg
                (nameof problem)
                "A body of revolution moves rigidly only along its axis. Check it as a flat one."

        let alone, free = Ranks.alone options, { problem with Supports = []; Loads = [] }
        let model = StressModel.create options free |> StressAssembly.fitted alone options
        let matrix, _, _ = StressAssembly.unheld alone options model
        model, BlockMatrix.expand matrix

    /// At each of the topology's nodes, |A u − load| over the size of its terms.
    let private misses (dimension: int) (matrix: SparseMatrix) (load: float[]) (values: float[]) : float[] =
        let largest = Array.max (Array.map abs values)

        Array.init (matrix.Rows / dimension) (fun node ->
            let rows = [ dimension * node .. dimension * node + dimension - 1 ]
            let entries (row: int) = SparseMatrix.row row matrix

            let miss (row: int) =
                abs ((entries row |> Array.sumBy (fun (column, entry) -> entry * values[column])) - load[row])

            let size = largest * (rows |> List.sumBy (entries >> Array.sumBy (snd >> abs)))
            if size = 0.0 then 0.0 else List.sumBy miss rows / size)

    let private sampled (model: StressModel) (vectorAt: Point -> Point) : float[] =
        model.Mesh.Topology.Points
        |> Array.map vectorAt
        |> Array.collect (fun vector -> Array.take model.Dimension [| vector.X; vector.Y; vector.Z |])

    let private onRigidMotions (law: string) (tolerance: float) (model: StressModel) (matrix: SparseMatrix) : Defect =
        let centre, noLoad = model.Mesh.Topology.Points[0], Array.zeroCreate matrix.Rows
        let axes = [ Point.create 1.0 0.0 0.0; Point.create 0.0 1.0 0.0; Point.create 0.0 0.0 1.0 ]

        let motions =
            [ for axis in List.take model.Dimension axes do
                  fun (_: Point) -> axis
              for axis in (if model.Dimension = 2 then [ axes[2] ] else axes) do
                  fun (point: Point) -> Point.cross axis (point - centre) ]

        let sizes =
            motions
            |> List.map (sampled model >> misses model.Dimension matrix noLoad)
            |> List.reduce (Array.map2 max)

        Laws.worst law tolerance model.Mesh (model.Mesh.NodeOf |> Array.map (fun node -> sizes[node]))

    /// Shifting or turning the body gives no force at any node.
    let rigidMotion (options: Options) (problem: StressProblem) : Defect =
        stiffness options problem ||> onRigidMotions "rigid motion" (fitRounding options)

    /// The forces that moving any one node gives have no sum and no moment. On curved cells the moments balance only to
    /// the method's order.
    let balance (options: Options) (problem: StressProblem) : Defect =
        let model, matrix = stiffness options problem
        onRigidMotions "balance" (Laws.sumRounding model.Space) model (SparseMatrix.transpose matrix)

    /// The loads that hold a polynomial displacement at rest: ∫ψ σn over the skin, less ∫ψ ∇·σ.
    let private exactLoads (options: Options) (model: StressModel) (parts: Verification.Polynomial[]) : float[] =
        let d, moduli = model.Dimension, Solids.moduli 0 Point.zero model.Solids
        let along (axis: int) = Polynomial.derivative [| 1, 0, 0; 0, 1, 0; 0, 0, 1 |].[axis]

        let sum (terms: (float * Verification.Polynomial) list) =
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

        let vector (partAt: int -> float) = Point.create (partAt 0) (partAt 1) (if d = 3 then partAt 2 else 0.0)
        let body = Array.init d (fun i -> sum [ for j in 0 .. d - 1 -> -1.0, along j stress[i, j] ])

        let loads =
            StressLoad.spread
                options.Workers
                model
                (Func<_, _, _>(fun _ position -> vector (fun i -> Polynomial.valueAt position body[i])))

        let topology, rule = model.Mesh.Topology, model.Measure.FacetRule

        for facet in Topology.outerFacets topology do
            let first = facet - facet % (d + 1)
            let nodes = topology.Cells[first .. first + d] |> Array.removeAt (facet - first)
            let area = Topology.facetVector facet topology

            for q, weight in Array.indexed rule.Weights do
                let hats = Array.sub rule.Hats (4 * q) d
                let position = Array.map2 (fun hat node -> hat * topology.Points[node]) hats nodes |> Array.reduce (+)

                for i in 0 .. d - 1 do
                    let force =
                        List.sum
                            [ for j in 0 .. d - 1 -> Point.along j area * Polynomial.valueAt position stress[i, j] ]

                    for hat, node in Array.zip hats nodes do
                        loads[d * node + i] <- loads[d * node + i] + weight * hat * force

        loads

    /// A displacement that is a polynomial along each axis gives exactly its loads, in a body of one uniform material with
    /// straight cells. Each node is held to the terms that the fits of its cells can follow: up to the degree where the
    /// mesh has enough layers of nodes, and the linear ones on any mesh.
    let reproduction (options: Options) (displacement: Verification.Polynomial list) (problem: StressProblem) : Defect =
        let model, matrix = stiffness options problem
        let topology, d = model.Mesh.Topology, model.Dimension

        if
            displacement.Length <> d
            || model.Solids.Kinds.Length > 1
            || not (Solids.isUniform model.Solids.Kinds[0])
        then
            invalidArg (nameof problem) $"Give {d} polynomials, and a body of one uniform material."

        let degrees =
            match model.Space.Fits with
            | None -> Array.create topology.Points.Length 1
            | Some fits ->
                use fitter = new NodeFitter(topology, fits.Settings)

                Array.init topology.Points.Length (fun node ->
                    Fits.recall node fitter fits
                    min (int fits.Degrees[node]) fitter.Fitter.CompleteDegree)

        let byDegree =
            Array.init (Options.degree options + 1) (fun degree ->
                lazy
                    (let parts =
                        [| for part in displacement ->
                               { Terms = part.Terms |> List.filter (fun (_, (x, y, z)) -> x + y + z <= degree) } |]

                     let along (axis: int) (point: Point) =
                         if axis < d then Polynomial.valueAt point parts[axis] else 0.0

                     sampled model (fun point -> Point.create (along 0 point) (along 1 point) (along 2 point))
                     |> misses d matrix (exactLoads options model parts)))

        model.Mesh.NodeOf
        |> Array.map (fun node ->
            let degree =
                Table.row node topology.Neighbours
                |> Array.fold (fun least other -> min least degrees[other]) degrees[node]

            byDegree[degree].Value[node])
        |> Laws.worst "polynomial displacement" (fitRounding options) model.Mesh
