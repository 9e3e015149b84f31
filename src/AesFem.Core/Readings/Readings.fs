namespace AesFem.Core

/// What a solution holds in a region.
type RegionSummary =
    {
        /// About an axis, for the full turn.
        Volume: float
        /// What its sources produce.
        Power: float
        /// What diffuses into it from all the rest of the mesh.
        Inflow: float
        Mean: float
        Min: float
        Max: float
        MinAt: Point
        MaxAt: Point
    }

/// What a solution holds on a boundary.
type BoundarySummary =
    {
        /// About an axis, for the full turn. Points and lines have none.
        Area: float
        Mean: float
        Min: float
        Max: float
        MinAt: Point
        MaxAt: Point
    }

/// All that is read from a solved scalar field. The nodal form and the cells each give it, and meet nowhere else.
/// Nodes, cells and facets are those of the solution's topology, and vectors are in the mesh's frame.
type internal IReadings =
    /// 1 for the nodal form.
    abstract Order: int

    /// That of the polynomials that it reproduces.
    abstract Degree: int

    abstract Sampled: Sampled

    /// At a position in space, or NaN outside the mesh.
    abstract ValueAt: position: Point -> float

    /// In any cell, even a flat one, given the hat functions of its vertices B, C and D, and the position there.
    abstract ValueIn: cell: int * hats: Point * position: Point -> float

    /// At a position of the mesh's frame in a cell that has a volume, or just outside it.
    abstract GradientIn: cell: int * position: Point -> Point

    /// The same for −κ∇u. Only the facets of the cells that count bear on it.
    abstract FluxIn: counts: (int -> bool) * cell: int * position: Point -> Point

    /// Gives the gradient at a node. That function may be called from several threads.
    abstract NodeGradients: unit -> (int -> Point)

    abstract NodeFluxes: unit -> (int -> Point)

    /// The least and the greatest value, each with its position in space.
    abstract Extremes: (float * Point) * (float * Point)

    abstract Integral: float
    abstract Power: float

    /// Whether the field is the same throughout each part, but for the solver's error.
    abstract IsUniform: bool

    /// The flow in through those facets of a boundary that count: by its own conditions if it has any, else by
    /// whatever acts on its facets.
    abstract FlowThrough: counts: (int -> bool) * boundary: Group option -> float

    /// What enters at a group of points or lines, each amount with the cells that share it.
    abstract FlowsAt: spot: Spot -> (int[] * float)[]

    /// Each of the mesh's regions, and the flows between them.
    abstract Regions: RegionSummary[] * Exchanges

    abstract OnBoundary: boundary: Group option -> BoundarySummary
    abstract OnMark: mark: Mark -> BoundarySummary
    abstract Crossings: (string * Crossing) list

module internal BoundarySummary =
    let create
        (area: float)
        (mean: float)
        ((low: float, lowAt: Point), (high: float, highAt: Point))
        : BoundarySummary =
        { Area = area; Mean = mean; Min = low; Max = high; MinAt = lowAt; MaxAt = highAt }
