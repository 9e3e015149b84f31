namespace AesFem.Core

open AesFem.Core.Cells

/// How a solve went. Times are in seconds.
type Statistics =
    {
        Unknowns: int
        /// The Krylov method and its preconditioner, such as "gmres+amg".
        Solver: string
        Iterations: int
        Residual: float
        /// The relative residual, iteration by iteration.
        History: float list
        /// The 1-norm condition number, if it was asked for.
        Condition: float option
        /// The processes that shared the work.
        Ranks: int
        InitialisationSeconds: float
        AssemblySeconds: float
        PreconditionerSeconds: float
        SolverSeconds: float
    }

module internal Statistics =
    /// Those of a model's solves so far, of which this is the last.
    let ofSolved (setting: Setting) (preparing: float) (solved: Solved) : Statistics =
        { Unknowns = Across.count setting.Space.Subdomain setting.Space.Own.Count
          Solver = setting.Spent.Name
          Iterations = setting.Spent.Iterations
          Residual = max solved.Doubt (min solved.At.Share solved.History.Head)
          History = List.rev solved.History
          Condition = None
          Ranks = (Ranks.team setting.Options).Size
          InitialisationSeconds = preparing
          AssemblySeconds = setting.Spent.Assembly
          PreconditionerSeconds = setting.Spent.Preconditioner
          SolverSeconds = setting.Spent.Solver }
