namespace AesFem.Core

/// Solves a heat problem to an accuracy.
module internal Accurate =
    /// These doubts are about how fine the mesh is, which the error bars now answer.
    let private answered =
        set [ "degree-lowered"; "thin-wall"; "rough-diffusion"; "unresolved-layer"; "lumped-capacity" ]

    let check (accuracy: Accuracy) (options: Options) (mesh: Mesh) : unit =
        Options.check options
        Options.refuseOrder "a solve to an accuracy" options

        if options.Method <> Method.Aes then
            raise (ProblemException "only the method aes solves to an accuracy. Choose aes, or leave the accuracy out.")

        if accuracy.MaxNodes < Mesh.nodeCount mesh then
            $"max_nodes is {accuracy.MaxNodes}, but the mesh already has {Mesh.nodeCount mesh} nodes."
            + " Raise it, or give a coarser mesh."
            |> ProblemException
            |> raise

    /// The options of each pass.
    let passOptions (accuracy: Accuracy) (options: Options) : Options =
        { options with
            Tolerance = Some(defaultArg options.Tolerance (Adaptive.tolerance accuracy))
            Condition = false
            Estimate = false }

    /// The share of its scale that the linear solver leaves in doubt of a number.
    let doubt (accuracy: Accuracy) (options: Options) : float = 100.0 * (passOptions accuracy options).Tolerance.Value

    /// One steady pass.
    let attempt (communicatorFor: Options -> ICommunicator) (options: Options) (problem: Problem) : Attempt<Solution> =
        fun degree mesh start ->
            let own, stated = { options with Degree = degree }, Problem.onMesh mesh problem

            let solution, solver =
                Once.solve
                    (communicatorFor own)
                    own
                    (Option.bind Survey.carry start)
                    (Model.create own >> Model.withMetrics own.Workers >> Model.withSampledSources)
                    stated

            // Rows that are spread over several processes cannot be transposed.
            let respond =
                if solution.Statistics.Ranks > 1 && solution.Model.Materials.All |> Array.exists _.HasVelocity then
                    None
                else
                    Some(Influence.solve own solver.Value solution.Model)

            Survey.trial options.Workers (Problem.watched problem) respond mesh solution

    /// Gives a solution its error bars, and the passes' doubts in place of those that the bars answer.
    let finish (problem: Problem) (convergence: Convergence<Solution>) (doubts: Warning list) : Solution -> Solution =
        let isReached = doubts |> List.forall (fun warning -> warning.Code <> "accuracy-not-reached")
        let added = Option.toList (Walls.faceted problem.Mesh) @ doubts

        fun solution ->
            let kept =
                solution.Warnings |> List.filter (fun warning -> not (isReached && answered.Contains warning.Code))

            { solution with Convergence = Some convergence; Warnings = kept @ added }

    /// Runs the passes. `attemptWith` makes one pass from a communicator and options.
    let solve
        (communicatorFor: Options -> ICommunicator)
        (accuracy: Accuracy)
        (options: Options)
        (attemptWith: (Options -> ICommunicator) -> Options -> Attempt<Solution>)
        (problem: Problem)
        : Solution =
        check accuracy options problem.Mesh
        Nonlinear.check problem
        let each = passOptions accuracy options

        let later =
            { each with
                Workers = { each.Workers with Cancellation = System.Threading.CancellationToken.None }
                Progress = fun _ _ -> () }

        let start = Features.resolve options.Workers (accuracy.MaxNodes / 2) (Pinning.typical nan problem)

        let solution, convergence, doubts =
            Adaptive.run
                accuracy
                each
                (doubt accuracy options)
                (attemptWith communicatorFor each)
                (attemptWith Communicator.alone later)
                start

        finish problem convergence doubts solution
