namespace AesFem.Engines;

/// <summary>One rank's part of the solution of an <see cref="EngineSystem"/>, and what it cost.</summary>
/// <param name="Values">The unknown of each of this rank's rows.</param>
/// <param name="Name">The method and the preconditioner, such as "gmres+hypre".</param>
/// <param name="Residual">|b − A x| / |b|, over all the ranks.</param>
/// <param name="History">The relative residual at the start, and after each iteration.</param>
/// <param name="PreconditionerTime">The part of the time that went into building preconditioners.</param>
public sealed record EngineSolution(
    IReadOnlyList<double> Values,
    string Name,
    double Residual,
    IReadOnlyList<double> History,
    TimeSpan PreconditionerTime);
