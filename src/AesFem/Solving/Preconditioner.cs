namespace AesFem;

/// <summary>How the linear solver's iteration is preconditioned.</summary>
public enum Preconditioner
{
    /// <summary>Multigrid, then stronger and dearer preconditioners whenever progress stalls.</summary>
    Auto,

    /// <summary>Smoothed-aggregation multigrid.</summary>
    Amg,

    /// <summary>Incomplete LU on the matrix's own pattern.</summary>
    Ilu,

    /// <summary>Threshold incomplete LU; see <see cref="SolveOptions.DropTolerance"/>.</summary>
    Ilut,

    /// <summary>Threshold incomplete Cholesky, for <see cref="Method.Fem"/> without a velocity.</summary>
    Ic,

    /// <summary>One Gauss-Seidel sweep; on a symmetric system, one each way.</summary>
    GaussSeidel,

    /// <summary>No preconditioner.</summary>
    None,
}
