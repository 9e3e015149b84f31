namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module StressSolver =
    /// Two degrees that differ by this share of the largest displacement, or of a frequency, cannot both be right. It is
    /// wider than for heat, since in a thin wall the higher degree is rightly the softer.
    let private disagreement = 0.5

    /// An unstable fit may move one node alone, which shows only in the stress: its peak is this many times degree 2's.
    let private spike = 3.0

    let rec private sampled (heat: Solution) : HeatField =
        let readings, mesh = heat.Readings, heat.Mesh
        let ofEarlier (earlier: Lazy<Solution>) = sampled earlier.Value

        { Cut = readings.Smooth
          Layers = mesh.Subdomain |> Option.fold (fun _ own -> own.Layers) 0
          IsAxisymmetric = heat.Statement.Measure.Axisymmetric
          InCell = Func<_, _, _, _>(fun cell hats position -> readings.ValueIn(cell, hats, position))
          Anywhere = fun position -> readings.ValueAt(Frame.toSpace mesh.Frame position)
          Rougher =
            heat.Convergence
            |> Option.bind (_.Earlier >> List.tryHead)
            |> Option.map (fun (factor, earlier) -> factor, lazy (ofEarlier earlier)) }

    let withHeat (heat: Solution) (reference: float) (problem: StressProblem) : StressProblem =
        StressProblem.withHeating (Heating.Solved(sampled heat)) reference problem

    /// As for heat, degree 2 stands in where a hostile mesh has made a higher degree unstable.
    let private sounder (degree: int) (high: StressSolution) (quadratic: StressSolution) : StressSolution =
        let apart (a: float[]) (b: float[]) =
            let largest = Sparse.Vectors.largest >> Across.largest high.Model.Mesh.Subdomain
            largest (Array.map2 (-) a b) > disagreement * largest b

        let message =
            $"the mesh is too coarse or irregular for degree {degree}, whose result was far from that of degree 2."
            + " This is the result of degree 2, the safer one. Make a mesh with more nodes inside the part."

        let peak (solution: StressSolution) = (StressSolution.maxOf Stress.vonMises None solution).Value

        if
            apart high.Deformation.Values quadratic.Deformation.Values
            || peak high > spike * peak quadratic
            || Array.exists2 (fun a b -> apart [| a.Frequency |] [| b.Frequency |]) high.Modes quadratic.Modes
        then
            let others = quadratic.Warnings |> List.filter (fun warning -> warning.Code <> "degree-lowered")
            { quadratic with Warnings = others @ [ { Code = "degree-lowered"; Message = message } ] }
        else
            high

    let private check (options: Options) : unit =
        Options.refuseOrder "a stress analysis" options

        if options.Estimate then
            raise (
                ProblemException "the estimate from a second degree is for heat alone. For stress, ask for an accuracy."
            )

        if options.Condition then
            raise (
                ProblemException "the condition number is estimated for heat alone. Leave it out of a stress analysis."
            )

    let internal solveIn
        (communicatorFor: Options -> ICommunicator)
        (options: Options)
        (problem: StressProblem)
        : StressSolution =
        check options

        let mesh =
            match problem.Heating with
            | Some(Heating.Solved heat, _) -> Distribution.deepen heat.Layers problem.Body.Mesh
            | _ -> problem.Body.Mesh

        Distribution.withHalo (Options.degree options) mesh (fun deep ->
            let problem =
                if deep.Subdomain.IsSome then
                    { problem with Body = Problem.onMesh deep problem.Body }
                else
                    problem

            let first = Statics.solve (communicatorFor options) options problem

            let solution =
                if Options.degree options > 2 && first.Model.Space.Fits |> Option.exists _.IsStrained then
                    let other = { CrossCheck.optionsAt 2 options with Tolerance = Some 1e-6 }
                    sounder (Options.degree options) first (Statics.solve (communicatorFor other) other problem)
                else
                    first

            if deep.Subdomain.IsSome then
                solution
            else
                { solution with Warnings = solution.Warnings @ LonePeak.warnings solution })

    let solveWith (options: Options) (problem: StressProblem) : StressSolution =
        solveIn Communicator.alone options problem

    let solve (problem: StressProblem) : StressSolution = solveWith Options.standard problem

    let internal solveToIn
        (communicatorFor: Options -> ICommunicator)
        (accuracy: Accuracy)
        (options: Options)
        (problem: StressProblem)
        : StressSolution =
        check options
        Across.refuse problem.Body.Mesh.Subdomain "an accuracy"
        StressAccurate.solve communicatorFor accuracy options problem

    let solveTo (accuracy: Accuracy) (options: Options) (problem: StressProblem) : StressSolution =
        solveToIn Communicator.alone accuracy options problem
