namespace AesFem.Core

[<RequireQualifiedAccess>]
module Solver =
    let internal crossChecked
        (communicatorFor: Options -> ICommunicator)
        (options: Options)
        (problem: Problem)
        (first: Solution)
        : Solution =
        let atDegree (degree: int) =
            let other = CrossCheck.optionsAt degree options
            fst (Once.solve (communicatorFor other) other None (Model.create other) problem)

        let solution =
            if CrossCheck.isSuspect first then
                CrossCheck.sounder (Options.degree options) first (atDegree 2)
            else
                first

        if options.Estimate then
            CrossCheck.withEstimate (atDegree (CrossCheck.neighbour (Options.degree options))) solution
        else
            solution

    let private checkCondition (communicatorFor: Options -> ICommunicator) (options: Options) : unit =
        if options.Condition && (communicatorFor options).Size > 1 then
            "the condition number is estimated on one process only. Run without MPI, or leave it out."
            |> ProblemException
            |> raise

    let internal solveModel
        (communicatorFor: Options -> ICommunicator)
        (options: Options)
        (state: Problem -> Model)
        (problem: Problem)
        : Solution =
        checkCondition communicatorFor options

        Once.solve (communicatorFor options) options None state problem
        |> fst
        |> crossChecked communicatorFor options problem

    let internal isOnCells (options: Options) (problem: Problem) : bool =
        Options.check options

        if Pinning.isLive problem then
            Options.refuseOrder "a problem whose data depend on u" options
            false
        elif problem.Mesh.Subdomain.IsSome then
            if options.Order <> Some 1 then
                Options.refuseOrder "a distributed mesh" options

            false
        else
            Options.wantsCells options

    let private onCells (communicatorFor: Options -> ICommunicator) (options: Options) (problem: Problem) : Solution =
        checkCondition communicatorFor options
        let solution = SteadyCells.solve communicatorFor options problem

        if options.Estimate then
            let other = CrossCheck.optionsBeside (Solution.order solution) options
            CrossCheck.withEstimate (SteadyCells.solve communicatorFor other problem) solution
        else
            solution

    let internal solveIn (communicatorFor: Options -> ICommunicator) (options: Options) (problem: Problem) : Solution =
        if isOnCells options problem then
            onCells communicatorFor options problem
        else
            Problem.withHalo (CrossCheck.highest options) problem (fun deep ->
                solveModel communicatorFor options (Model.create options) deep)

    let solveWith (options: Options) (problem: Problem) : Solution = solveIn Communicator.alone options problem

    let solve (problem: Problem) : Solution = solveWith Options.standard problem

    let internal solveToIn
        (communicatorFor: Options -> ICommunicator)
        (accuracy: Accuracy)
        (options: Options)
        (problem: Problem)
        : Solution =
        Across.refuse problem.Mesh.Subdomain "an accuracy"

        let solution =
            Accurate.solve
                communicatorFor
                accuracy
                options
                (fun communicator each -> Accurate.attempt communicator each problem)
                problem

        if options.Condition || options.Estimate then
            let again =
                solveIn
                    communicatorFor
                    { options with Degree = Solution.degree solution }
                    (Problem.onMesh solution.Mesh problem)

            { solution with
                Difference = again.Difference
                Statistics = { solution.Statistics with Condition = again.Statistics.Condition } }
        else
            solution

    let solveTo (accuracy: Accuracy) (options: Options) (problem: Problem) : Solution =
        solveToIn Communicator.alone accuracy options problem

    let solveOnWith (options: Options) (space: Space) (problem: Problem) : Solution =
        Options.check options

        if options.Method <> Method.Aes || (Options.degree options) <> space.Degree then
            raise (ProblemException $"the space is of the method aes and degree {space.Degree}. Give options to match.")

        solveModel Communicator.alone options (KeptSpace.model options.Workers space) problem

    let solveOn (space: Space) (problem: Problem) : Solution = solveOnWith (Options.ofDegree space.Degree) space problem
