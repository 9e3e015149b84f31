namespace AesFem.Core

/// Matrix × unknowns = load. Nodes with a fixed value have no unknown: their part is in the load.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type LinearSystem =
    internal
        {
            Mesh: Mesh
            Matrix: SparseMatrix
            Load: float[]
            /// The node of each unknown, ascending.
            Nodes: int[]
            /// The value of each node, or NaN where it is free.
            Fixed: float[]
            IsSymmetric: bool
            Warnings: Warning list
        }

    /// The size.
    override ToString: unit -> string

/// Turns a problem into a linear system.
[<RequireQualifiedAccess>]
module Assembly =
    /// A model's equation with these constraints, and the model with its fits chosen.
    val internal constrain:
        team: ITeam -> options: Options -> constraints: Constraints -> model: Model -> Model * Assembled * Constrained

    /// Puts the unknowns in the order of the mesh's nodes.
    val internal asGiven: workers: Workers -> warnings: Warning list -> system: Constrained -> LinearSystem

    /// The matrix and the load, with the unknowns in the order of the mesh's nodes. A part with no fixed level leaves
    /// the matrix singular.
    val assemble: options: Options -> problem: Problem -> LinearSystem

/// Makes and reads linear systems.
[<RequireQualifiedAccess>]
module LinearSystem =
    /// The mesh whose nodes it numbers: the problem's, with a copy of the nodes on each contact inside it.
    val mesh: system: LinearSystem -> Mesh

    val internal createWith:
        workers: Workers ->
        warnings: Warning list ->
        constraints: Constraints ->
        load: float[] ->
        operator: SparseMatrix ->
            LinearSystem

    /// operator × values = load at the free nodes, with the fixed values moved into the load.
    val create: constraints: Constraints -> load: float[] -> operator: SparseMatrix -> LinearSystem

    /// A row and a column for each unknown.
    val matrix: system: LinearSystem -> SparseMatrix

    /// The right-hand side.
    val load: system: LinearSystem -> float[]

    /// The node of each unknown, ascending.
    val nodes: system: LinearSystem -> int[]

    /// A node's row, as the nodes it couples to and their entries. A node with a fixed value has none.
    val row: node: int -> system: LinearSystem -> (int * float)[]

    /// The value at every node, from the unknowns and the fixed values.
    val nodalValues: unknowns: float[] -> system: LinearSystem -> float[]
