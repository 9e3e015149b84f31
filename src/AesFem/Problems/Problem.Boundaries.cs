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
    public Problem WithValue(string boundary, double value) =>
        With(boundary, Condition.NewValue(Data.Constant(Require.Finite(value))));

    /// <inheritdoc cref="WithValue(string, double)"/>
    public Problem WithValue(string boundary, Func<Point, double> value) =>
        With(boundary, Condition.NewValue(Data.Varying(value)));

    /// <summary>
    /// Sets κ∇u·n on a boundary: what enters through a unit of area, along a unit of a line, or at each point. A second
    /// flux for one name replaces the first; those of different names add where they share facets.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, double)"/>.</param>
    /// <param name="flux">The flux, positive into the domain.</param>
    public Problem WithFlux(string boundary, double flux) =>
        With(boundary, Condition.NewFlux(Data.Constant(Require.Finite(flux))));

    /// <inheritdoc cref="WithFlux(string, double)"/>
    public Problem WithFlux(string boundary, Func<Point, double> flux) =>
        With(boundary, Condition.NewFlux(Data.Varying(flux)));

    /// <summary>Sets the total that enters through a boundary, spread evenly over its area.</summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, double)"/>.</param>
    /// <param name="flow">The total, positive into the domain.</param>
    public Problem WithFlow(string boundary, double flow) =>
        With(boundary, Condition.NewFlow(Data.Constant(Require.Finite(flow))));

    /// <summary>
    /// Sets a flow that varies. The flux at a point is the function's value there over the boundary's area.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, double)"/>.</param>
    /// <param name="flow">A function whose mean over the boundary is the total, positive into the domain.</param>
    public Problem WithFlow(string boundary, Func<Point, double> flow) =>
        With(boundary, Condition.NewFlow(Data.Varying(flow)));

    /// <summary>
    /// Sets κ∇u·n = coefficient × (ambient − u) on a boundary, as for a surface that a fluid cools. A second transfer
    /// for one name replaces the first. To add two, give the facets a second name.
    /// </summary>
    /// <param name="boundary">The boundary's name, as for <see cref="WithValue(string, double)"/>.</param>
    /// <param name="coefficient">The transfer coefficient, 0 or more.</param>
    /// <param name="ambient">The value outside.</param>
    public Problem WithTransfer(string boundary, double coefficient, double ambient) =>
        With(
            boundary,
            Condition.NewTransfer(Data.Constant(NotNegative(coefficient)), Data.Constant(Require.Finite(ambient))));

    /// <inheritdoc cref="WithTransfer(string, double, double)"/>
    public Problem WithTransfer(string boundary, double coefficient, Func<Point, double> ambient) =>
        With(boundary, Condition.NewTransfer(Data.Constant(NotNegative(coefficient)), Data.Varying(ambient)));

    /// <inheritdoc cref="WithTransfer(string, double, double)"/>
    public Problem WithTransfer(string boundary, Func<Point, double> coefficient, double ambient) =>
        With(boundary, Condition.NewTransfer(Data.Varying(coefficient), Data.Constant(Require.Finite(ambient))));

    /// <inheritdoc cref="WithTransfer(string, double, double)"/>
    public Problem WithTransfer(string boundary, Func<Point, double> coefficient, Func<Point, double> ambient) =>
        With(boundary, Condition.NewTransfer(Data.Varying(coefficient), Data.Varying(ambient)));

    private Problem With(string boundary, Condition condition)
    {
        ArgumentNullException.ThrowIfNull(boundary);
        return With(problem => Core.ProblemModule.withCondition(boundary, condition, problem));
    }

    private static double NotNegative(double coefficient) => Require.That(
        coefficient,
        coefficient >= 0 && double.IsFinite(coefficient),
        "The transfer coefficient must be finite and 0 or more");
}
