namespace AesFem.Core

open System

/// Checks a solve against one of another degree: to estimate its error, and to catch a high degree that a mesh defeats.
module internal CrossCheck =
    /// Two degrees that differ by this share of the solution's range cannot both be right.
    let private disagreement = 0.1

    /// Whether the degree is high and some fits were strained, or some rows weak.
    let isSuspect (solution: Solution) : bool =
        let space = (solution.Readings :?> NodalReadings).Flows.Model.Space
        space.Degree > 2 && space.Fits |> Option.exists _.IsStrained

    /// The degree whose solve gives the estimate.
    let neighbour (degree: int) : int = if degree = 4 then 6 else 4

    /// The highest degree that a solve will fit.
    let highest (options: Options) : int =
        if options.Estimate then
            max (Options.degree options) (neighbour (Options.degree options))
        else
            Options.degree options

    /// The options of a second solve. The preconditioner and the tolerance were chosen for the first system.
    let optionsAt (degree: int) (options: Options) : Options =
        let progress (stage: Stage) (share: float) =
            options.Progress Stage.Estimating (if stage = Stage.Solving then 0.5 + share / 2.0 else share / 2.0)

        { options with
            Method = Method.Aes
            Degree = degree
            Preconditioner = Preconditioner.Auto
            Tolerance = None
            MaxIterations = max options.MaxIterations Options.standard.MaxIterations
            Condition = options.Condition && degree = 2
            Progress = progress }

    /// The same for the order that estimates the error of another.
    let optionsBeside (order: int) (options: Options) : Options =
        { optionsAt 0 options with
            Accuracy = None
            Bars = Some false
            Order = Some(if order = 4 then 3 else order + 1) }

    /// The guard judges one node at a time, and on a hostile mesh fits that each pass can still add up to an unstable
    /// system. Degree 2 has small stencils and stays sound there, so it stands in if the two are far apart.
    let sounder (degree: int) (high: Solution) (quadratic: Solution) : Solution =
        let gaps = Array.map2 (fun a b -> abs (a - b)) high.Values quadratic.Values
        let worst = Array.IndexOf(gaps, Array.max gaps)
        let span = Solution.max quadratic - Solution.min quadratic

        let found =
            Array.append
                [| gaps[worst]; high.Values[worst]; quadratic.Values[worst] |]
                (Point.toArray high.Mesh.Positions[worst])
            |> Across.best high.Mesh.Subdomain

        if found[0] <= disagreement * span + 1e-9 * abs found[2] then
            high
        else
            let message =
                $"the mesh is too coarse or irregular for degree {degree}: at {Point.ofArray found[3..]} it gave "
                + FormattableString.Invariant $"{found[1]:g4}, and degree 2 gave {found[2]:g4}."
                + " This is the result of degree 2, the safer one. Make a mesh with more nodes inside the part."

            let others = quadratic.Warnings |> List.filter (fun warning -> warning.Code <> "degree-lowered")

            { quadratic with
                Doubts = lazy (others @ [ { Code = "degree-lowered"; Message = message } ]) }

    /// Adds the difference from the neighbouring degree, and the doubts that only its solve raised.
    let withEstimate (neighbour: Solution) (solution: Solution) : Solution =
        let isNew (warning: Warning) = solution.Warnings |> List.forall (fun known -> known.Code <> warning.Code)

        let doubts =
            neighbour.Warnings
            |> List.filter isNew
            |> List.map (fun warning ->
                { Code = "doubtful-estimate"
                  Message = "in the solve for the estimate, " + warning.Message })

        { solution with
            Difference = Some(Array.map2 (-) solution.Values neighbour.Values)
            Doubts = lazy (solution.Warnings @ doubts) }
