namespace AesFem.Core

/// One process's rows of a body's stiffness, with its supports in them.
[<NoEquality; NoComparison>]
type internal Stiffness =
    {
        Range: NodeRange
        /// With a spring at each pin of a part that can move.
        System: BlockSystem
        Springs: (int * Tensor)[]
        /// The rows of the held nodes, as they were before they were held.
        HeldRows: BlockMatrix
        /// The rows, before they were held, times the motion that the supports prescribe.
        Lift: float[]
        IsSymmetric: bool
    }

/// Turns a stress model into its matrices.
module internal StressAssembly =
    let private assemble
        (communicator: ICommunicator)
        (options: Options)
        (model: StressModel)
        (scheme: Scheme)
        : Operator =
        (Assembled.create communicator options (Constraints.none model.Mesh) scheme model.Space).Operator

    /// The model with its fits chosen, as they would be for Laplace's equation. Only each node's own share is summed,
    /// since the matrix is not wanted.
    let fitted (communicator: ICommunicator) (options: Options) (model: StressModel) : StressModel =
        if not (options.Method.IsAes || options.Method.IsFem) then
            raise (ProblemException "the methods aes1, aes2 and gfd do not solve for stress. Use aes or fem.")

        let rec alone (scheme: Scheme) = { scheme with Spreads = false; Fallback = Option.map alone scheme.Fallback }

        let scheme, quiet =
            alone (Assembly.schemeOf options model.Plain),
            { options with Progress = fun _ -> options.Progress Stage.Preparing }

        let assembled = Assembled.create communicator quiet (Constraints.none model.Mesh) scheme model.Space
        { model with Plain.Space = assembled.Space }

    /// The stiffness of this process's rows, with nothing held, for a model whose fits are chosen.
    let unheld (communicator: ICommunicator) (options: Options) (model: StressModel) : BlockMatrix * NodeRange * bool =
        let scheme =
            if model.Space.Fits.IsSome then
                Conservative.blocksOnFits
                    model.Dimension
                    [| ElasticityForm.create model.Solids model.Space |]
                    (fun _ _ -> 0.0)
                    model.Space
            else
                LinearElastic.scheme model

        let operator = assemble communicator options model scheme
        let matrix = { Size = model.Dimension; Blocks = operator.Free }

        if model.Plain.Joints.All.Length = 0 then
            matrix, operator.Range, operator.IsSymmetric
        else
            Sparse.BlockRows.plus options.Workers (BondForm.rows options.Workers operator.Range model) matrix,
            operator.Range,
            false

    /// The displacement that the supports prescribe, and zero elsewhere.
    let prescribed (model: StressModel) : float[] =
        let values = Array.zeroCreate<float> (model.Dimension * Mesh.nodeCount model.Mesh)
        model.Holds |> Array.iter (fun hold -> Nodal.set model.Dimension hold.At hold.Motion values)
        values

    /// The rigid motions at the nodes of a range, less what is held.
    let private motions (range: NodeRange) (model: StressModel) : float[] * int =
        let d, points = model.Dimension, model.Mesh.Topology.Points
        let twists = RigidMotions.all d model.Mesh.Subdomain points
        let result = Array.zeroCreate<float> (twists.Length * d * (range.Limit - range.First))
        let one = Array.zeroCreate<float> (d * points.Length)

        for index in 0 .. twists.Length - 1 do
            for node in 0 .. points.Length - 1 do
                Nodal.set d node (RigidMotions.at points[node] twists[index]) one

            StressModel.release model one |> ignore

            for row in 0 .. d * (range.Limit - range.First) - 1 do
                result[row * twists.Length + index] <- one[d * range.First + row]

        result, twists.Length

    let stiffness (communicator: ICommunicator) (options: Options) (model: StressModel) : Stiffness =
        let workers, (matrix, range, symmetric) = options.Workers, unheld communicator options model

        let lift, heldRows =
            BlockMatrix.multiply workers matrix (prescribed model), Held.rowsOf workers range model.Holds matrix

        let springs = Held.springs range (model.Loose |> Array.collect _.Pins) matrix
        Held.apply workers range model.Holds springs matrix

        let guide () =
            let operator =
                assemble communicator { options with Progress = fun _ _ -> () } model (LinearElastic.guide model)

            let cells = { matrix with Blocks = operator.Free }

            let whole =
                if model.Plain.Joints.All.Length = 0 then
                    cells
                else
                    Sparse.BlockRows.plus workers (BondForm.springs workers range model) cells

            Held.apply workers range model.Holds springs whole
            whole

        let vectors, count = motions range model

        { Range = range
          System =
            { Matrix = matrix
              Guide = if symmetric then Lazy<_>.CreateFromValue matrix else lazy (guide ())
              Motions = vectors
              MotionCount = count }
          Springs = springs
          HeldRows = heldRows
          Lift = lift
          IsSymmetric = symmetric }

    /// This process's rows of ∫ψ ρ u, which is the same for each component.
    let mass (communicator: ICommunicator) (options: Options) (model: StressModel) : SparseMatrix =
        let inert (solid: Solid) (material: Material) =
            { material with
                Diffusion = Constant(Tensor.isotropic 0.0)
                Reaction = solid.Density
                HasReaction = true }

        let materials = Solids.asMaterials inert model.Solids

        let scheme =
            if model.Space.Fits.IsSome then
                let density (splitNode: int) =
                    (Materials.ofSplitNode splitNode model.Measure.Topology materials).Reaction

                Conservative.onFits [| MassForm.create density model.Space |] (fun _ _ -> 0.0) model.Space
            else
                Fem.scheme { model.Plain with Materials = materials; HasLowerOrder = true }

        (assemble communicator options model scheme).Free
