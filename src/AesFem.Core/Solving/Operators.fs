namespace AesFem.Core

[<RequireQualifiedAccess; CompilationRepresentation(CompilationRepresentationFlags.ModuleSuffix)>]
module Space =
    let ofProblem (options: Options) (problem: Problem) : Space = KeptSpace.create options problem

    let create (degree: int) (mesh: Mesh) : Space = ofProblem (Options.ofDegree degree) (Problem.create mesh)

    let mesh (space: Space) : Mesh = space.Mesh

    let degree (space: Space) : int = space.Degree

    let warnings (space: Space) : Warning list = space.Warnings

    /// A problem's equation, with every node free.
    let private unconstrained (options: Options) (problem: Problem) (space: Space) : Constrained =
        let model = KeptSpace.model options.Workers space problem
        let _, _, system = Assembly.constrain Team.alone options (Constraints.none space.Mesh) model
        system

    let private matrixOf (options: Options) (term: FormTerm) (space: Space) : SparseMatrix =
        let blank = Problem.create space.Mesh |> Problem.withAxisymmetry space.Measure.Axisymmetric

        let ofForms (forms: BoundForm[]) =
            let scheme, free = Conservative.onFits forms space, Constraints.none space.Mesh
            (Assembled.create Team.alone options free scheme space).Operator.Free

        match term with
        | FormTerm.Equation problem -> (unconstrained options problem space).Operator.Free
        | FormTerm.Diffusion diffusion -> (unconstrained options (Problem.withTerm diffusion blank) space).Operator.Free
        | FormTerm.Convection velocity ->
            let given = (KeptSpace.model options.Workers space (Problem.withTerm (Velocity velocity) blank)).Materials
            // The damping is the stable matrix of a diffusion that is otherwise zero.
            let carried =
                { given with
                    All = [| { given.All[0] with Diffusion = Constant(Tensor.isotropic 0.0) } |] }

            ofForms [| LowerOrderForm.create carried space; DiffusionForm.create carried space |]
        | FormTerm.Mass capacity ->
            let sound = Checked.finite (Subjects.whole DatumKind.Capacity) space.Mesh.Frame capacity
            ofForms [| MassForm.create sound space |]
        | FormTerm.Transfer(boundary, coefficient) ->
            let problem = Problem.withCondition boundary (Transfer(coefficient, Constant 0.0)) blank
            ofForms [| TransferForm.create (KeptSpace.model options.Workers space problem).Exchanges |]

    let private optionsOf (workers: Workers) (space: Space) : Options =
        { Options.ofDegree space.Degree with Workers = workers }

    let assembleWith (workers: Workers) (form: Form) (space: Space) : SparseMatrix =
        form.Summands
        |> List.map (fun (factor, term) -> factor, matrixOf (optionsOf workers space) term space)
        |> SparseMatrix.sum
        |> SparseMatrix.select workers space.Mesh.NodeOf space.Mesh.GivenNodes

    let assemble (form: Form) (space: Space) : SparseMatrix = assembleWith Workers.all form space

    let internal loadWith (workers: Workers) (problem: Problem) (space: Space) : float[] =
        let loads = (unconstrained (optionsOf workers space) problem space).Load
        space.Mesh.NodeOf |> Array.map (fun node -> loads[node])

    let load (problem: Problem) (space: Space) : float[] = loadWith Workers.all problem space

    let derivative (x: int, y: int, z: int) (space: Space) : SparseMatrix =
        if min x (min y z) < 0 || max x (max y z) > space.Degree || x + y + z < 1 || x + y + z > space.Degree then
            invalidArg "orders" $"The orders are ({x}, {y}, {z}); their sum must be from 1 to {space.Degree}."

        use fitter = new NodeFitter(space.Measure.Topology, space.Fits.Value.Settings, space.Metrics)
        let given (splitNode: int) = space.Mesh.GivenNodes[SplitNodes.owner splitNode space.SplitNodes]

        seq {
            for node in 0 .. Mesh.nodeCount space.Mesh - 1 do
                let first, limit = SplitNodes.first node space.SplitNodes, SplitNodes.first (node + 1) space.SplitNodes

                for splitNode in first .. limit - 1 do
                    for other, weight in KeptSpace.derivative (x, y, z) fitter splitNode space ||> Array.zip do
                        given splitNode, given other, weight / float (limit - first)
        }
        |> SparseMatrix.ofEntries (Mesh.nodeCount space.Mesh) (Mesh.nodeCount space.Mesh)

    let interpolate (values: float[]) (space: Space) : (Point -> float) =
        let field = Field(space, GivenOrder.vector (nameof values) space.Mesh values)
        fun position -> Mesh.inside position (field.ValueAt position) space.Mesh
