namespace AesFem.Core

[<RequireQualifiedAccess>]
module Solver =
    /// Solves in the nodal form as `state` models a problem, with the second solves that check that or estimate its
    /// error.
    let private nodal (options: Options) (state: Problem -> Model) (problem: Problem) : Solution =
        let first, degree = NodalSteady.solve options (fun () -> state problem), Options.degree options

        let atDegree (degree: int) =
            let other = CrossCheck.optionsAt degree options
            NodalSteady.solve other (fun () -> Model.create other problem)

        let solution = if CrossCheck.isSuspect first then CrossCheck.sounder degree first (atDegree 2) else first

        if options.Estimate then
            CrossCheck.withEstimate (atDegree (CrossCheck.neighbour degree)) solution
        else
            solution

    let internal onCells (options: Options) (problem: Problem) : Options option =
        Options.check options

        if (Levels.outline problem).Reads.HasFlag Dependence.Time then
            raise (ProblemException "the data depend on t, so there is no one steady state. Run the problem over time.")

        if options.Accuracy.IsSome then
            Some(Options.onCells "a solve to an accuracy" options)
        elif Levels.readsState problem then
            Some(Options.onCells "a problem that radiates or whose data depend on u" options)
        elif Options.wantsNodal options then
            None
        else
            Some options

    let internal solveAfter
        (earlier: Earlier option)
        (options: Options)
        (problem: Problem)
        : Solution * Earlier option =
        let once (earlier: Earlier option) (own: Options) (stated: Problem) =
            Problem.withHalo 2 stated (Steady.solve (fun _ -> []) earlier own)

        match onCells options problem with
        | None -> Problem.withHalo (CrossCheck.highest options) problem (nodal options (Model.create options)), None
        | Some own ->
            let solution, next =
                match own.Accuracy with
                | Some accuracy -> Accurate.solve accuracy own problem, None
                | None -> once earlier own problem |> fun (found, left) -> found, Some left

            let beside () =
                let mesh =
                    if own.Accuracy.IsSome || problem.Mesh.Subdomain.IsSome then
                        solution.Statement.Joints.Whole
                    else
                        problem.Mesh

                fst (once None (CrossCheck.optionsBeside (Solution.order solution) own) (Problem.onMesh mesh problem))

            (if own.Estimate then CrossCheck.withEstimate (beside ()) solution else solution), next

    let solveWith (options: Options) (problem: Problem) : Solution = fst (solveAfter None options problem)

    let solve (problem: Problem) : Solution = solveWith Options.standard problem

    let solveTo (accuracy: Accuracy) (options: Options) (problem: Problem) : Solution =
        solveWith { options with Accuracy = Some accuracy } problem

    let solveOnWith (options: Options) (space: Space) (problem: Problem) : Solution =
        Options.check options

        if options.Method <> Method.Aes || (Options.degree options) <> space.Degree || options.Accuracy.IsSome then
            raise (ProblemException $"the space is of the method aes and degree {space.Degree}. Give options to match.")

        nodal options (KeptSpace.model options.Workers space) problem

    let solveOn (space: Space) (problem: Problem) : Solution = solveOnWith (Options.ofDegree space.Degree) space problem
