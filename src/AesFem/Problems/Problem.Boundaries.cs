using Condition = AesFem.Core.BoundaryCondition;

namespace AesFem;

// The boundary conditions.
public sealed partial class Problem
{
    /// <summary>
    /// Fixes u on a boundary. A value wins over fluxes and transfers; where two values meet, a node takes their mean.
    /// </summary>
    /// <param name="boundary">
    /// A boundary of the mesh; <c>xmin</c>, <c>xmax</c>, <c>ymin</c>, … for a side of its bounding box; or <c>all</c>
    /// for every outer facet that no other condition names. Or one of the mesh's <see cref="Mesh.Marks"/>.
    /// </param>
    /// <param name="value">The value.</param>
    public Problem WithValue(string boundary, Coefficient value) =>
        With(boundary, Condition.NewValue(Coefficient.Of(value)));

    /// <inheritdoc cref="WithValue(string, Coefficient)"/>
    public Problem WithValue(string boundary, Func<Point, double> value) =>
        With(boundary, Condition.NewValue(Data.Varying(value)));

    /// <summary>
    /// Sets κ∇u·n on a boundary: what enters through a unit of area, along a unit of a line, or at each point. A second
    /// flux for one name replaces the first; those of different names add where they share facets.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, Coefficient)"/>.</param>
    /// <param name="flux">The flux, positive into the domain.</param>
    public Problem WithFlux(string boundary, Coefficient flux) =>
        With(boundary, Condition.NewFlux(Coefficient.Of(flux)));

    /// <inheritdoc cref="WithFlux(string, Coefficient)"/>
    public Problem WithFlux(string boundary, Func<Point, double> flux) =>
        With(boundary, Condition.NewFlux(Data.Varying(flux)));

    /// <summary>Sets the total that enters through a boundary, spread evenly over its area.</summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, Coefficient)"/>.</param>
    /// <param name="flow">The total, positive into the domain.</param>
    public Problem WithFlow(string boundary, Coefficient flow) =>
        With(boundary, Condition.NewFlow(Coefficient.Of(flow)));

    /// <summary>
    /// Sets a flow that varies. The flux at a point is the function's value there over the boundary's area.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, Coefficient)"/>.</param>
    /// <param name="flow">A function whose mean over the boundary is the total, positive into the domain.</param>
    public Problem WithFlow(string boundary, Func<Point, double> flow) =>
        With(boundary, Condition.NewFlow(Data.Varying(flow)));

    /// <summary>
    /// Sets κ∇u·n = coefficient × (ambient − u) on a boundary, as for a surface that a fluid cools. A second transfer
    /// for one name replaces the first. To add two, give the facets a second name.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, Coefficient)"/>.</param>
    /// <param name="coefficient">The transfer coefficient, 0 or more.</param>
    /// <param name="ambient">The value outside.</param>
    public Problem WithTransfer(string boundary, Coefficient coefficient, Coefficient ambient) =>
        With(boundary, Condition.NewTransfer(NotNegative(coefficient), Coefficient.Of(ambient)));

    /// <inheritdoc cref="WithTransfer(string, Coefficient, Coefficient)"/>
    public Problem WithTransfer(string boundary, Coefficient coefficient, Func<Point, double> ambient) =>
        With(boundary, Condition.NewTransfer(NotNegative(coefficient), Data.Varying(ambient)));

    /// <inheritdoc cref="WithTransfer(string, Coefficient, Coefficient)"/>
    public Problem WithTransfer(string boundary, Func<Point, double> coefficient, Coefficient ambient) =>
        With(boundary, Condition.NewTransfer(Data.Varying(coefficient), Coefficient.Of(ambient)));

    /// <inheritdoc cref="WithTransfer(string, Coefficient, Coefficient)"/>
    public Problem WithTransfer(string boundary, Func<Point, double> coefficient, Func<Point, double> ambient) =>
        With(boundary, Condition.NewTransfer(Data.Varying(coefficient), Data.Varying(ambient)));

    private Problem With(string boundary, Condition condition)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        return With(problem => Core.ProblemModule.withCondition(boundary, condition, problem));
    }

    private static Core.Datum<double> NotNegative(Coefficient coefficient)
    {
        Core.Datum<double> datum = Coefficient.Of(coefficient);
        Require.That(
            coefficient.Constant,
            coefficient.Constant is null or (>= 0 and <= double.MaxValue),
            "The transfer coefficient must be finite and 0 or more",
            nameof(coefficient));
        return datum;
    }
}
