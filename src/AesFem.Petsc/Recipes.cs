using AesFem.Petsc.Binding;

namespace AesFem.Petsc;

/// <summary>The table of preconditioners, as PETSc options. Whatever PETSC_OPTIONS sets wins over them.</summary>
internal static class Recipes
{
    /// <summary>The rows are long, so the coarse levels are kept sparse and get one sweep each way.</summary>
    private const string Hypre = "-pc_type hypre -pc_hypre_type boomeramg -pc_hypre_boomeramg_coarsen_type PMIS "
        + "-pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_strong_threshold 0.5 "
        + "-pc_hypre_boomeramg_relax_type_down SOR/Jacobi -pc_hypre_boomeramg_relax_type_up backward-SOR/Jacobi "
        + "-pc_hypre_boomeramg_no_CF true";

    /// <summary>Gauss-Seidel smoothing, since the default, Chebyshev, assumes a symmetric matrix.</summary>
    private const string Gamg = "-pc_type gamg -pc_gamg_threshold 0.02 -mg_levels_ksp_type richardson "
        + "-mg_levels_ksp_max_it 1 -mg_levels_pc_type sor";

    // Algebraic multigrid knows nothing of rigid motions, and the linear cells have few unknowns.
    private const string Mumps = "-pc_type lu -pc_factor_mat_solver_type mumps", Redundant = "-pc_type redundant";

    /// <summary>A factorisation on each rank, with overlap. PETSc's own test for a zero pivot is absolute.</summary>
    private const string Schwarz = "-pc_type asm -ksp_gmres_restart 100 -sub_pc_factor_zeropivot 1e-200";

    private const string Ilu = Schwarz + " -sub_pc_type ilu";

    /// <summary>The options to try, in turn.</summary>
    public static string[] For(Preconditioner preconditioner, bool isElastic = false, bool hasCoarseLevel = false)
    {
        string linear = isElastic ? (Session.HasPackage("mumps") ? Mumps : Redundant)
            : Session.HasPackage("hypre") ? Hypre : Gamg;
        string multigrid = (hasCoarseLevel ? Around(linear) : linear) + (isElastic ? " -ksp_gmres_restart 100" : "");
        string exact = Schwarz + " -sub_pc_type lu -pc_asm_overlap 2"
            + (Session.HasPackage("mumps") ? " -sub_pc_factor_mat_solver_type mumps" : "");
        string[] ladder = (Session.GetOption("-pc_type"), preconditioner) switch
        {
            ("hypre", _) => [Hypre],
            ("gamg", _) => [Gamg],
            (not null, _) => [""],
            (_, Preconditioner.Auto) when isElastic => [multigrid, exact],
            (_, Preconditioner.Auto) => [multigrid, Ilu, exact],
            (_, Preconditioner.Amg) => [multigrid],
            (_, Preconditioner.Ilu) => [Ilu],
            (_, Preconditioner.GaussSeidel) => ["-pc_type sor -pc_sor_local_forward true -ksp_gmres_restart 60"],
            (_, Preconditioner.None) => ["-pc_type none -ksp_gmres_restart 60"],
            _ => throw new InvalidProblemException(
                "the PETSc engine has no threshold factorisation (\"ilut\" or \"ic\"). Use the preconditioner "
                + "\"auto\", \"amg\", \"ilu\", \"gauss-seidel\" or \"none\", or choose one of PETSc's with "
                + "-pc_type in PETSC_OPTIONS."),
        };

        // On the right, GMRES lessens the true residual. Without refinement its basis loses the last digits.
        string method = Session.GetOption("-ksp_type") is null or "gmres"
            ? " -ksp_type gmres -ksp_pc_side right -ksp_gmres_cgs_refinement_type refine_ifneeded"
            : "";
        return [.. ladder.Select(rung => rung + method)];
    }

    /// <summary>Gauss-Seidel at the cells' order, around one cycle of a multigrid on the linear cells.</summary>
    private static string Around(string multigrid) =>
        $"{Krylov.TwoLevels} -mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type sor "
        + "-mg_coarse_ksp_type preonly" + $" {multigrid}".Replace(" -", " -mg_coarse_", StringComparison.Ordinal);
}
