using Microsoft.FSharp.Core;

namespace AesFem;

// Data that depend on time or on u, and those of heat: capacity, melting and radiation.
public sealed partial class Problem
{
    /// <summary>Sets a κ that differs with direction, and depends on time or on u.</summary>
    /// <param name="diagonal">Its entries XX, YY and ZZ.</param>
    /// <param name="across">Its entries XY, XZ and YZ.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithDiffusion(
        (Coefficient XX, Coefficient YY, Coefficient ZZ) diagonal,
        (Coefficient XY, Coefficient XZ, Coefficient YZ) across,
        string? region = null) =>
        With(region, Core.Term.NewDiffusionTensor(Coefficient.Join(
            [diagonal.XX, diagonal.YY, diagonal.ZZ, across.XY, across.XZ, across.YZ],
            part => new Core.Tensor(part(0), part(1), part(2), part(3), part(4), part(5)))));

    /// <summary>Sets a c that depends on time or on u.</summary>
    /// <param name="x">Its first component.</param>
    /// <param name="y">Its second.</param>
    /// <param name="z">Its third.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithVelocity(Coefficient x, Coefficient y, Coefficient z, string? region = null) =>
        With(region, Core.Term.NewVelocity(Coefficient.Join([x, y, z], part => new Core.Point(part(0), part(1), part(2)))));

    /// <summary>
    /// Lets a boundary radiate, as a grey body, to surroundings that enclose it. That adds to its flux and transfer. It
    /// needs <see cref="WithTemperatureUnit"/>; lengths are then in metres and flows in watts.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, Coefficient)"/>.</param>
    /// <param name="emissivity">From 0 to 1.</param>
    /// <param name="surroundings">Their temperature.</param>
    public Problem WithRadiation(string boundary, Coefficient emissivity, Coefficient surroundings)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        Require.That(emissivity?.Constant, emissivity?.Constant is null or (>= 0 and <= 1), "The emissivity must be from 0 to 1", nameof(emissivity));
        (Core.Datum<double> share, Core.Datum<double> outside) = (Coefficient.Of(emissivity), Coefficient.Of(surroundings));
        return With(problem => Core.Heat.withRadiation(boundary, share, outside, problem));
    }

    /// <summary>Says that u is a temperature. Radiation needs that, and values below absolute zero are then refused.</summary>
    /// <param name="unit">Its scale.</param>
    public Problem WithTemperatureUnit(TemperatureUnit unit)
    {
        Require.That(unit, Enum.IsDefined(unit), "The unit must be one of those named");
        Core.TemperatureUnit scale = unit == TemperatureUnit.Celsius ? Core.TemperatureUnit.Celsius : Core.TemperatureUnit.Kelvin;
        return With(problem => Core.Heat.withUnit(scale, problem));
    }

    /// <summary>Sets the heat that a unit of volume takes up for each degree. A run over time needs it everywhere.</summary>
    /// <param name="capacity">Positive. It may depend on position and on u, but not on time.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithCapacity(Coefficient capacity, string? region = null)
    {
        Core.Datum<double> datum = Coefficient.Of(capacity);
        Require.That(capacity.Constant, capacity.Constant is null or > 0, "The capacity must be positive", nameof(capacity));
        return With(problem => Core.Heat.withCapacity(Named(region), datum, problem));
    }

    /// <summary>Sets the heat that a unit of volume takes up evenly as it melts, and gives back as it freezes.</summary>
    /// <param name="latent">The heat, 0 or more. It may depend on position.</param>
    /// <param name="solidus">The value at which melting starts.</param>
    /// <param name="liquidus">The higher one at which it ends.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithLatentHeat(Coefficient latent, double solidus, double liquidus, string? region = null)
    {
        Core.Datum<double> datum = Coefficient.Of(latent);
        Require.That(latent.Constant, latent.Constant is null or >= 0, "The latent heat must be 0 or more", nameof(latent));
        return With(problem => Core.Heat.withLatentHeat(Named(region), datum, solidus, liquidus, problem));
    }

    /// <summary>Sets u at the start of a run. In a steady solve whose data depend on u, it is the first guess.</summary>
    /// <param name="initial">The value. It may depend on position.</param>
    /// <param name="region">Where it holds; everywhere unless given.</param>
    public Problem WithInitial(Coefficient initial, string? region = null)
    {
        Core.Datum<double> datum = Coefficient.Of(initial);
        return With(problem => Core.Heat.withInitial(Named(region), datum, problem));
    }

    /// <inheritdoc cref="WithInitial(Coefficient, string)"/>
    public Problem WithInitial(Func<Point, double> initial, string? region = null) =>
        WithInitial(Coefficient.OfPosition(initial), region);

    /// <summary>Starts a run from the steady state that the data give at t = 0.</summary>
    public Problem WithSteadyStart() => With(Core.Heat.withSteadyStart);

    private static FSharpOption<string>? Named(string? region) => region is null ? null : FSharpOption<string>.Some(region);
}
