namespace AesFem.Core

/// A problem with its names resolved, its data checked and its mesh cut into split nodes: all that a method reads.
[<NoEquality; NoComparison>]
type internal Model =
    {
        Space: Space
        Materials: Materials
        Boundaries: Boundary[]
        Joints: Joints
        Spots: Spot[]
        Statement: Statement
        /// The fluxes and transfers at each split node.
        Exchanges: FacetUses
        /// The value of each node, or NaN where it is free.
        Fixed: float[]
        Sources: Sources
        /// Whether any material has a velocity or a reaction.
        HasLowerOrder: bool
        Warnings: Warning list
    }

    member Mesh: Mesh
    member SplitNodes: SplitNodes
    member Measure: Measure
    member Subdomain: Subdomain option

module internal Model =
    /// That of the split nodes.
    val inline topology: model: Model -> Topology

    /// The material of a split node's cells.
    val materialAt: splitNode: int -> model: Model -> Material

    /// Whether a split node's value is given.
    val inline isFixed: splitNode: int -> model: Model -> bool

    /// A split node's position, as a message gives it.
    val placeOf: splitNode: int -> model: Model -> Point

    /// A point just inside a split node's cells, where data have that side's value.
    val inside: splitNode: int -> model: Model -> Point

    /// How far convection (the cell Péclet number) and reaction each outweigh diffusion along a split node's edges.
    /// Past 1, a layer thinner than the cells can form.
    val dominance: splitNode: int -> model: Model -> struct (float * float)

    /// ∫ψ for a split node.
    val hatVolume: splitNode: int -> model: Model -> float

    /// ∫ψ g over a facet, g being the inflow that its condition gives where u is `level`.
    val inline inflow:
        boundary: Boundary ->
        facet: int ->
        vertex: int ->
        model: Model ->
        [<InlineIfLambda>] level: (Point -> int -> float) ->
            float

    /// `inflow` where u is zero. Constant data on a flat facet need no quadrature.
    val inflowAtZero: boundary: Boundary -> facet: int -> vertex: int -> model: Model -> float

    /// What fluxes and ambient values add to a split node's load.
    val boundaryLoad: splitNode: int -> model: Model -> float

    /// A problem on a space of its own, whose fits are still to be chosen.
    val create: options: Options -> problem: Problem -> Model

    /// A problem on a given space, which must be cut wherever the problem's gradient may jump.
    val onSpace: workers: Workers -> space: Space -> problem: Problem -> Model
