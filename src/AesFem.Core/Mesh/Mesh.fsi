namespace AesFem.Core

open System

/// Triangles or tetrahedra, with named regions and boundaries.
///
/// Public functions number nodes and cells as they were given; the topology has its own order.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Mesh =
    internal
        {
            Topology: Topology
            Frame: Frame
            /// The nodes in space, in the topology's order.
            Positions: Point[]
            /// The topology's number for each node and each cell as given.
            NodeOf: int[]
            CellOf: int[]
            /// The number as given of each of the topology's nodes.
            GivenNodes: int[]
            /// The connected part of each of the topology's nodes.
            PartOf: int[]
            /// The topology's cells that are inside out.
            Inverted: int[]
            Regions: Group[]
            Boundaries: Group[]
            Marks: Mark[]
            /// The exact surfaces that the curved edges and facets stand for.
            Guides: Lazy<Guides>
            /// Whether the user has said that the walls are curved, or that they are flat.
            WallsAreStated: bool
            /// Whether the cells as given are the pieces of second-order cells, in runs of four or eight.
            IsSplit: bool
            Locator: Lazy<Locator>
            /// A node at which bodies only touch, or -1.
            Pinch: Lazy<int>
            /// The outer facets that have another cell just beyond them.
            Touches: Lazy<Touch[]>
            /// Every problem on the mesh applies these.
            Ties: Tie[]
            /// The doubts of whatever read the mesh.
            ReaderWarnings: Warning list
            /// Where the mesh is one rank's part of a distributed one.
            Subdomain: Subdomain option
        }

    /// The topology's nodes and cells that count in this process's totals: all but a subdomain's ghosts.
    member internal OwnNodes: NodeRange

    member internal OwnCells: NodeRange

    /// The size and the groups.
    override ToString: unit -> string

/// Builds meshes and reads their parts.
[<RequireQualifiedAccess>]
module Mesh =
    /// The most cells in a mesh: its corners are counted in 32 bits.
    [<Literal>]
    val MaxCells: int = 500_000_000

    /// `order` gives the points' indices in the order that the topology is to have.
    val internal connect:
        workers: Workers ->
        describeNode: Func<int, string> ->
        order: (Point[] -> int[]) ->
        dimension: int ->
        points: Point[] ->
        cells: int[] ->
            Mesh

    /// `create`, with the nodes named as a file names them.
    val internal build: describeNode: Func<int, string> -> dimension: int -> points: Point[] -> cells: int[] -> Mesh

    /// `create`, on these threads.
    val internal createWith: workers: Workers -> dimension: int -> points: Point[] -> cells: int[] -> Mesh

    /// A mesh from its nodes and, for each cell, dimension + 1 node numbers from zero, wound either way.
    /// Every node must be used. Triangles may lie in any one plane.
    val create: dimension: int -> points: Point[] -> cells: int[] -> Mesh

    /// 2 for triangles, 3 for tetrahedra.
    val dimension: mesh: Mesh -> int

    /// The number of nodes.
    val nodeCount: mesh: Mesh -> int

    /// The number of cells.
    val cellCount: mesh: Mesh -> int

    /// The numbers of nodes and cells over all the ranks.
    val internal wholeCounts: mesh: Mesh -> int * int

    /// Those of some cells that count in this process's totals.
    val internal ownCells: cells: int[] -> mesh: Mesh -> int[]

    /// The same for facets, by their lower halves.
    val internal ownFacets: facets: int[] -> mesh: Mesh -> int[]

    /// Gives some cells new labels, in place. `change` is called once for each old label, below `count`, that they
    /// have on any rank, so the ranks keep the same list of labels.
    val internal relabel: count: int -> labels: int[] -> cells: int[] -> mesh: Mesh -> change: (int -> int) -> unit

    /// The cells that have each of some labels. If there is just one, the labels are not read.
    val internal cellsByLabel: count: int -> labels: int[] -> mesh: Mesh -> int[][]

    /// Where a node is.
    val node: index: int -> mesh: Mesh -> Point

    /// Where each node is.
    val nodes: mesh: Mesh -> Point[]

    /// The number as given for each of the topology's nodes.
    val internal givenNodes: mesh: Mesh -> int[]

    /// The number as given for each of the topology's cells.
    val internal givenCells: mesh: Mesh -> int[]

    /// The nodes of each cell, end to end, with neighbouring cells wound the same way.
    val cells: mesh: Mesh -> int[]

    /// The lowest and highest corners of the box around the mesh.
    val bounds: mesh: Mesh -> Point * Point

    /// The area or volume that the boundary encloses.
    val volume: mesh: Mesh -> float

    /// The number of parts that share no node with each other.
    val partCount: mesh: Mesh -> int

    /// The mesh with every coordinate multiplied by a positive factor.
    val scale: factor: float -> mesh: Mesh -> Mesh

    /// The mesh with a topology of the same cells, whose edges have bent or whose nodes have moved a little.
    val internal reshape: topology: Topology -> mesh: Mesh -> Mesh

    /// A position in space, in the mesh's frame.
    val internal toLocal: position: Point -> mesh: Mesh -> Point

    /// The topology's cell that holds a position, or -1. A mesh parallel to the xy plane also takes z = 0.
    val internal locate: position: Point -> mesh: Mesh -> int

    /// What `read` gives in the cell that holds a position, unless none does. On a distributed mesh the rank that owns
    /// the cell reads for all.
    val internal tryRead: position: Point -> read: (int -> float[]) -> mesh: Mesh -> float[] option

    /// The same for a position that a caller gave, which must lie in the mesh.
    val internal readAt: position: Point -> read: (int -> float[]) -> mesh: Mesh -> float[]

    /// A value that was read at such a position, and is NaN if that lies outside.
    val internal inside: position: Point -> value: float -> mesh: Mesh -> float

    /// Whether a position lies in the mesh, within a hundredth of a cell of it, or between flat facets and the curved
    /// wall that they stand for.
    val contains: position: Point -> mesh: Mesh -> bool

    /// The centre of one of the topology's half-facets, as a message gives it.
    val internal facetPlace: halfFacet: int -> mesh: Mesh -> Point

    /// Says that the cells as given are the pieces of second-order cells.
    val internal asSplit: mesh: Mesh -> Mesh

    val internal withTies: ties: Tie[] -> mesh: Mesh -> Mesh

    /// The pairs of regions that touch without sharing nodes, and that no tie of the file joins. Nothing flows between
    /// them until a contact joins them, or `Mesh.weld`.
    val touchingRegions: mesh: Mesh -> (string * string) list

    /// `warnings`, where these are the touches that nothing joins.
    val internal warningsWith: touches: Touch[] -> mesh: Mesh -> Warning list

    /// What a solver's user should know about the mesh.
    val warnings: mesh: Mesh -> Warning list
