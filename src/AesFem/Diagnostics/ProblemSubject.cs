namespace AesFem;

/// <summary>What an <see cref="InvalidProblemException"/> is about, for a program that points its user there.</summary>
/// <param name="Datum">The datum at fault, or <see cref="DatumKind.None"/> if its owner as a whole is.</param>
/// <param name="Owner">What the datum was given for.</param>
/// <param name="Name">The owner's name; empty for the whole problem.</param>
public sealed record ProblemSubject(DatumKind Datum, OwnerKind Owner, string Name)
{
    internal static ProblemSubject? Of(Exception? fault) => fault switch
    {
        Core.ProblemException { Subject.Value: var own } => new((DatumKind)own.Datum, (OwnerKind)own.Owner, own.Name),
        _ => (fault as InvalidProblemException)?.Subject,
    };

    internal Core.Subject ToCore() => new((Core.DatumKind)Datum, (Core.OwnerKind)Owner, Name);
}

/// <summary>What a datum is given for.</summary>
public enum OwnerKind
{
    /// <summary>The whole problem.</summary>
    Problem = Core.OwnerKind.Problem,

    /// <summary>A region.</summary>
    Region = Core.OwnerKind.Region,

    /// <summary>A boundary, or any place of a support or a load.</summary>
    Boundary = Core.OwnerKind.Boundary,

    /// <summary>A named point or line.</summary>
    Mark = Core.OwnerKind.Mark,

    /// <summary>A contact or a tie.</summary>
    Contact = Core.OwnerKind.Contact,

    /// <summary>A periodic pair.</summary>
    Periodic = Core.OwnerKind.Periodic,
}

/// <summary>The data that a problem is given.</summary>
public enum DatumKind
{
    /// <summary>No one datum.</summary>
    None = Core.DatumKind.None,

    /// <summary>The diffusion, or conductivity.</summary>
    Diffusion = Core.DatumKind.Diffusion,

    /// <summary>The velocity.</summary>
    Velocity = Core.DatumKind.Velocity,

    /// <summary>The reaction.</summary>
    Reaction = Core.DatumKind.Reaction,

    /// <summary>The source.</summary>
    Source = Core.DatumKind.Source,

    /// <summary>The power.</summary>
    Power = Core.DatumKind.Power,

    /// <summary>The capacity.</summary>
    Capacity = Core.DatumKind.Capacity,

    /// <summary>The latent heat.</summary>
    Latent = Core.DatumKind.Latent,

    /// <summary>The initial value.</summary>
    Initial = Core.DatumKind.Initial,

    /// <summary>A fixed value.</summary>
    Value = Core.DatumKind.Value,

    /// <summary>The flux.</summary>
    Flux = Core.DatumKind.Flux,

    /// <summary>The flow.</summary>
    Flow = Core.DatumKind.Flow,

    /// <summary>A transfer coefficient.</summary>
    Transfer = Core.DatumKind.Transfer,

    /// <summary>The ambient value of a transfer.</summary>
    Ambient = Core.DatumKind.Ambient,

    /// <summary>The emissivity.</summary>
    Emissivity = Core.DatumKind.Emissivity,

    /// <summary>The temperature that a boundary radiates to.</summary>
    Surroundings = Core.DatumKind.Surroundings,

    /// <summary>The resistance.</summary>
    Resistance = Core.DatumKind.Resistance,

    /// <summary>The conductance.</summary>
    Conductance = Core.DatumKind.Conductance,

    /// <summary>Young's modulus.</summary>
    Young = Core.DatumKind.Young,

    /// <summary>Poisson's ratio.</summary>
    Poisson = Core.DatumKind.Poisson,

    /// <summary>The expansion.</summary>
    Expansion = Core.DatumKind.Expansion,

    /// <summary>The density.</summary>
    Density = Core.DatumKind.Density,

    /// <summary>The temperature that strains a body.</summary>
    Temperature = Core.DatumKind.Temperature,

    /// <summary>Gravity.</summary>
    Gravity = Core.DatumKind.Gravity,

    /// <summary>The displacement.</summary>
    Displacement = Core.DatumKind.Displacement,

    /// <summary>The force.</summary>
    Force = Core.DatumKind.Force,

    /// <summary>The pressure.</summary>
    Pressure = Core.DatumKind.Pressure,

    /// <summary>The traction.</summary>
    Traction = Core.DatumKind.Traction,

    /// <summary>The exact solution.</summary>
    Exact = Core.DatumKind.Exact,
}
