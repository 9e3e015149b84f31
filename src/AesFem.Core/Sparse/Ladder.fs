namespace AesFem.Core.Sparse

open System
open System.Diagnostics
open AesFem.Core

/// Solves systems with one matrix, climbing to the next preconditioner whenever progress stalls. The one that worked
/// is kept for the next load. Progress has stalled when `Patience` iterations have not gained a digit.
[<Sealed>]
type internal Ladder(workers: Workers, settings: SolverSettings, symmetric: bool, matrix: ILinearMap, all: Rung list) =
    [<Literal>]
    static let Patience = 20

    let mutable rungs = all
    let mutable built: Inverse option = None
    let mutable definite = symmetric
    let vectors = ResizeArray<float[]>()

    let vector (number: int) =
        while vectors.Count <= number do
            vectors.Add(uninitialised matrix.Rows)

        vectors[number]

    let usesCg () = definite && rungs.Head.KeepsSymmetry
    let name () = (if usesCg () then "cg+" else "gmres+") + rungs.Head.Label

    /// The rungs as they act on one iterate.
    let rungsFor (criterion: Criterion) (x: float[]) : IRungs =
        { new IRungs with
            member _.Name = name ()
            member _.IsLast = rungs.Tail.IsEmpty

            member _.MayBeBettered reached =
                reached.Verdict = Verdict.Unconverged && not (built.IsSome && rungs.Head.IsExact)

            member _.Advice =
                if built.IsNone then
                    "The factors would not fit in memory. Try a larger drop tolerance, a lower degree or a better mesh."
                elif settings.Preconditioner <> Preconditioner.Auto then
                    "Try the preconditioner \"auto\", more iterations or a looser tolerance."
                else
                    null

            member _.Advance() =
                rungs <- rungs.Tail
                built <- None

            member _.Build() =
                try
                    if built.IsNone then built <- Some(rungs.Head.Build())
                    true
                with :? TooMuchFillException ->
                    false

            member _.Clear() =
                Array.Clear x
                criterion.Start()

            member _.Improve(_, proceed) =
                let run =
                    { Workers = workers
                      Matrix = matrix
                      Inverse = built.Value
                      Weights = criterion.Weights
                      Residual = criterion.Residual
                      X = x
                      Vector = vector
                      Proceed = proceed.Invoke }

                let triedCg = usesCg ()

                if triedCg then
                    definite <- ConjugateGradient.iterate run
                else
                    Gmres.iterate rungs.Head.Restart run

                struct (criterion.Assess x, (if triedCg && not definite then NextRun.Afresh else NextRun.Same)) }

    /// Solves for a load that is finite and not zero. `progress` hears the relative residual. For a correction, an
    /// iterate that rounding stopped will do, however high its residual.
    member _.Solve(progress: float -> unit, tolerance: float, isCorrection: bool, load: float[]) : LinearSolution =
        let clock = Stopwatch.StartNew()
        // Squares of a load in odd units could overflow.
        let scale = Vectors.normaliser (Vectors.largest load)
        let scaled, x = Array.zeroCreate matrix.Rows, Array.zeroCreate matrix.Rows
        let inBlocks body = Workers.ranges workers matrix.BlockSize matrix.Rows (fun _ -> body)
        inBlocks (Vectors.combine scale load 0.0 scaled)
        let own = rungsFor (Criterion(workers, matrix, scaled, tolerance)) x
        let climb = Climb(own, tolerance, settings.MaxIterations, Patience, Action<float> progress)
        let reached = climb.Solve isCorrection
        inBlocks (Vectors.combine 0.0 x (1.0 / scale) x)

        { Values = x
          Name = name ()
          Iterations = climb.History.Length - 1
          Residual = reached.Plain
          History = climb.History
          PreconditionerSeconds = climb.Building.TotalSeconds
          SolverSeconds = (clock.Elapsed - climb.Building).TotalSeconds }

    /// The solution for a load of zero, which costs nothing.
    member _.Zero: LinearSolution =
        { Values = Array.zeroCreate matrix.Rows
          Name = name ()
          Iterations = 0
          Residual = 0.0
          History = [| 0.0 |]
          PreconditionerSeconds = 0.0
          SolverSeconds = 0.0 }
