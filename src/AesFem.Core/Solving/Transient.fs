namespace AesFem.Core

[<RequireQualifiedAccess>]
module Transient =
    /// The solutions of a run, each with whether its time was asked for.
    let private frames
        (communicatorFor: Options -> ICommunicator)
        (earlier: Solution option)
        (options: Options)
        (schedule: Schedule)
        (problem: Problem)
        : seq<Solution * bool> =
        Options.refuseOrder "a run over time" options

        /// A second run at another degree, which follows the first to any time.
        let follower (problem: Problem) (degree: int) : float -> Solution =
            let other = { CrossCheck.optionsAt degree options with Progress = fun _ _ -> () }
            let stepper = lazy (GuardedRun(communicatorFor, other, schedule, earlier, problem))

            fun time ->
                while stepper.Value.Time < time do
                    stepper.Value.Step time

                stepper.Value.Solution()

        seq {
            let stepper, deep =
                Problem.withHalo (CrossCheck.highest options) problem (fun deep ->
                    GuardedRun(communicatorFor, options, schedule, earlier, deep), deep)

            let quadratic, neighbour = follower deep 2, follower deep (CrossCheck.neighbour (Options.degree options))

            // The first steps resolve layers that no degree can, so only the times that were asked for are checked.
            let shown (isDue: bool) =
                let first = stepper.Solution()
                let follows = CrossCheck.isSuspect first && (isDue || (Pinning.outline problem).HasTimeFormula)
                let other = if follows then Some(quadratic stepper.Time) else None

                let solution =
                    other
                    |> Option.filter (fun _ -> isDue)
                    |> Option.fold (CrossCheck.sounder (Options.degree options)) first

                (if options.Estimate then
                     CrossCheck.withEstimate (neighbour stepper.Time) solution
                 else
                     solution),
                isDue

            yield shown false

            while stepper.Time < schedule.End do
                let due = Schedule.nextOutput stepper.Time schedule
                stepper.Step due

                if stepper.Time = due || schedule.Outputs.IsEveryStep then
                    yield shown (stepper.Time = due)
        }

    let internal runIn
        (communicatorFor: Options -> ICommunicator)
        (options: Options)
        (schedule: Schedule)
        (earlier: Solution option)
        (problem: Problem)
        : seq<Solution> =
        frames communicatorFor earlier options schedule problem |> Seq.map fst

    let internal runToIn
        (communicatorFor: Options -> ICommunicator)
        (accuracy: Accuracy)
        (options: Options)
        (schedule: Schedule)
        (earlier: Solution option)
        (problem: Problem)
        : seq<Solution> =
        Across.refuse problem.Mesh.Subdomain "an accuracy"

        if earlier.IsSome then
            raise (ProblemException "a run to an accuracy makes its own mesh, so it cannot start from a solution.")

        Seq.delay (fun () ->
            AccurateRun.solve
                (frames communicatorFor None)
                (frames Communicator.alone None)
                accuracy
                options
                schedule
                problem)

    let runWith (options: Options) (schedule: Schedule) (problem: Problem) : seq<Solution> =
        runIn Communicator.alone options schedule None problem

    let run (schedule: Schedule) (problem: Problem) : seq<Solution> = runWith Options.standard schedule problem

    let resume (options: Options) (schedule: Schedule) (earlier: Solution) (problem: Problem) : seq<Solution> =
        runIn Communicator.alone options schedule (Some earlier) problem

    let runTo (accuracy: Accuracy) (options: Options) (schedule: Schedule) (problem: Problem) : seq<Solution> =
        runToIn Communicator.alone accuracy options schedule None problem
