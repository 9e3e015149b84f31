namespace AesFem;

/// <summary>
/// Two sides of a mesh that pass flow to each other, for <see cref="Problem.WithContact(string, Contact)"/>. It starts
/// as perfect. Immutable, and safe to share.
/// </summary>
public sealed class Contact
{
    private Contact(Core.Contact inner) => Inner = inner;

    internal Core.Contact Inner { get; }

    /// <summary>Wherever two regions or two boundaries face each other, whether or not they share nodes.</summary>
    /// <param name="first">The side that the contact's crossing counts from.</param>
    /// <param name="second">The other side.</param>
    public static Contact Between(string first, string second)
    {
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        return new(Core.ContactModule.between(first, second));
    }

    /// <summary>On a group of interior facets, or in place of a tie of the mesh's file.</summary>
    /// <param name="group">The name of the group or the tie.</param>
    public static Contact On(string group)
    {
        ArgumentNullException.ThrowIfNull(group);
        return new(Core.ContactModule.on(group));
    }

    /// <summary>Sets the drop in u for a unit of flux, in place of any conductance.</summary>
    /// <param name="resistance">For each unit of area; 0 or more.</param>
    public Contact WithResistance(double resistance) =>
        new(Core.ContactModule.withResistance(Data.Constant(NotNegative(resistance, nameof(resistance))), Inner));

    /// <inheritdoc cref="WithResistance(double)"/>
    public Contact WithResistance(Func<Point, double> resistance) =>
        new(Core.ContactModule.withResistance(Data.Varying(resistance), Inner));

    /// <summary>Sets the flux for a unit drop in u, in place of any resistance.</summary>
    /// <param name="conductance">For each unit of area; 0, which insulates, or more.</param>
    public Contact WithConductance(double conductance) =>
        new(Core.ContactModule.withConductance(Data.Constant(NotNegative(conductance, nameof(conductance))), Inner));

    /// <inheritdoc cref="WithConductance(double)"/>
    public Contact WithConductance(Func<Point, double> conductance) =>
        new(Core.ContactModule.withConductance(Data.Varying(conductance), Inner));

    /// <summary>Lets the sides lie apart, or in each other. The gap itself has no resistance.</summary>
    /// <param name="gap">The greatest distance; 0 or more.</param>
    public Contact WithGap(double gap) => new(Core.ContactModule.withGap(NotNegative(gap, nameof(gap)), Inner));

    private static double NotNegative(double value, string name) =>
        Require.That(value, value >= 0 && double.IsFinite(value), $"The {name} must be finite and 0 or more", name);
}
