namespace AesFem;

/// <summary>The size of a difference between two sets of nodal values.</summary>
/// <param name="L2">
/// The root of the sum, over the nodes, of the node's share of the volume times the squared difference.
/// </param>
/// <param name="Max">The largest difference at a node.</param>
public sealed record ErrorNorms(double L2, double Max);
