namespace AesFem.Core

/// Looks at a solution for reasons to doubt it.
module internal Diagnostics =
    val imbalance: method: Method -> floats: bool -> imbalance: float -> Warning list

    /// An unresolved source matters unless it is tiny, as the rounding errors of terms that cancel are.
    val source: flows: Flows -> Warning list

    /// A formula that was zero wherever the method looked may hide a narrow peak between those places.
    val emptySources: flows: Flows -> Warning list

    /// A point or a line has no area, so it holds its value against a flow only as far as the cells are coarse.
    val heldSpots: flows: Flows -> Warning list

    val rounding: tolerance: float -> residual: float -> Warning list

    /// A source that leaves through the faces of a wall makes the solution bulge between them, by f t²/8κ, or q t/4κ in
    /// terms of the flux. A wall one cell thick has no node to show it.
    val thinWalls: flows: Flows -> Warning list

    /// Warns where convection or reaction dominates and the solution changes faster than the fits can follow.
    val layers: workers: Workers -> degree: int -> model: Model -> values: float[] -> Warning list
