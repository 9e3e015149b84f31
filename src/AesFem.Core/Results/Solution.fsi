namespace AesFem.Core

open AesFem.Core.Cells

/// The size of a difference at the nodes: the root of Σ lumped volume × square, and the largest magnitude.
type Norms = { L2: float; Max: float }

/// How a solution was reached, beyond one linear solve.
[<NoEquality; NoComparison>]
type internal Route =
    {
        /// None for a steady state.
        Time: float option
        Steps: int
        /// Of Newton's method.
        Iterations: int
        Unit: TemperatureUnit option
    }

module internal Route =
    val direct: Route

/// A solved problem. It is safe to share between threads.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Solution =
    internal
        {
            Mesh: Mesh
            /// At the topology's nodes.
            AtNodes: Lazy<float[]>
            Statement: Statement
            Readings: IReadings
            Imbalance: float
            /// The values less those of the neighbouring order or degree, at the topology's nodes.
            Difference: float[] option
            /// Above order 1, unless they were turned off; and what a thermal stress needs of them.
            Bars: Lazy<Bars<Solution> * Straying> option
            Passes: Pass list
            Route: Route
            Statistics: Statistics
            Doubts: Lazy<Warning list>
            /// For the work that is put off until it is asked for.
            Workers: Workers
        }

    member internal Values: float[]
    member internal Warnings: Warning list

    /// The range, the solver and the codes of any warnings.
    override ToString: unit -> string

/// Reads a solution. Nodes are in the order in which the mesh was given.
[<RequireQualifiedAccess>]
module Solution =
    /// The mesh it was solved on.
    val mesh: solution: Solution -> Mesh

    /// The value at each node.
    val values: solution: Solution -> float[]

    /// The least value of the whole field. In the nodal form, it is the least at a node.
    val min: solution: Solution -> float

    /// The greatest value, in the same way.
    val max: solution: Solution -> float

    /// The order of its cells, or 1 for the nodal form.
    val order: solution: Solution -> int

    /// The degree of its polynomials: the order, or that of the nodal fits, which a fallback may lower.
    val degree: solution: Solution -> int

    /// The passes of a solve to an accuracy, the last being this solution's; none without an accuracy.
    val passes: solution: Solution -> Pass list

    /// Each reported number by its path in the JSON, with its value and its error bar.
    val internal errorBars: solution: Solution -> (string list * float * float) list

    /// The error bar of each reported number, by its path in the JSON, such as `[ "flows"; "air" ]`. That of a singular
    /// number is infinite. They are worked out when first asked for, and the nodal form has none.
    val uncertainties: solution: Solution -> (string list * float) list

    /// The error bar of any number that is read from the solution, if that has bars. The function is called on a dozen
    /// nearby solutions. Its bar may be wider than that of the same number among `uncertainties`.
    val uncertaintyOf: quantity: (Solution -> float) -> solution: Solution -> float option

    /// The value at any position in the mesh, to the method's full order.
    val valueAt: position: Point -> solution: Solution -> float

    /// The values at many positions, found on several threads. Those outside the mesh are NaN.
    val valuesAt: positions: Point[] -> solution: Solution -> float[]

    /// The value at each of the problem's probes.
    val probes: solution: Solution -> (string * float) list

    /// The values along each of the problem's lines, NaN outside the mesh.
    val lines: solution: Solution -> (string * float[]) list

    /// The gradient at any position in the mesh. On an interface it is that of one side.
    val gradientAt: position: Point -> solution: Solution -> Point

    /// ∇u at each node. On an interface it is the mean of the sides.
    val gradients: solution: Solution -> Point[]

    /// The diffusive flux −κ∇u at each node. On an interface it is the mean of the sides. On the boundary its normal
    /// part is that of the condition there, so it agrees with the flows.
    val fluxes: solution: Solution -> Point[]

    /// The same at any position in the mesh. On an interface it is that of one side.
    val fluxAt: position: Point -> solution: Solution -> Point

    /// The same on a region's side of an interface. The position must lie in the region, or on its border.
    val fluxIn: region: string -> position: Point -> solution: Solution -> Point

    /// ∫u over the domain.
    val integral: solution: Solution -> float

    /// The diffusive flow into the domain through a boundary, or at points or lines, whether or not the problem names
    /// it.
    val flow: boundary: string -> solution: Solution -> float

    /// The flow through each boundary that the problem names, in the order and spelling given, and then at its points
    /// and lines.
    val flows: solution: Solution -> (string * float) list

    /// Where the least value is.
    val minAt: solution: Solution -> Point

    /// Where the greatest value is.
    val maxAt: solution: Solution -> Point

    /// What the sources produce in all. What enters at points and lines is among the flows.
    val power: solution: Solution -> float

    /// What the solution holds in a region.
    val region: name: string -> solution: Solution -> RegionSummary

    /// The same for each of the mesh's regions.
    val regions: solution: Solution -> (string * RegionSummary) list

    /// What the solution holds on a boundary, or at points or lines, whether or not the problem names it.
    val boundary: name: string -> solution: Solution -> BoundarySummary

    /// The same for each that the problem names, as in `flows`.
    val boundaries: solution: Solution -> (string * BoundarySummary) list

    /// What diffuses into one region from another, directly or through a joint; zero if they do not touch. Where the
    /// two overlap, the cells of both count for the smaller.
    val exchange: into: string -> from: string -> solution: Solution -> float

    /// For each region that touches others, the `exchange` into it from each of them.
    val exchanges: solution: Solution -> (string * (string * float) list) list

    /// What passes each contact and periodic pair, and each of the mesh's groups of interior facets.
    val crossings: solution: Solution -> (string * Crossing) list

    /// |flows + sources − convection − reaction| over the sum of those terms' magnitudes. Zero is perfect.
    val imbalance: solution: Solution -> float

    /// The reasons to doubt the result, the mesh's among them. A plain, healthy problem has none.
    val warnings: solution: Solution -> Warning list

    /// The time of a solution of a run. A steady one has none.
    val time: solution: Solution -> float option

    /// The steps that its run has taken so far.
    val steps: solution: Solution -> int

    /// The iterations of Newton's method so far; zero for a linear problem.
    val nonlinearIterations: solution: Solution -> int

    /// The unit of u, if the problem gave one.
    val temperatureUnit: solution: Solution -> TemperatureUnit option

    /// The solver's counts and times.
    val statistics: solution: Solution -> Statistics

    /// The error at the nodes against an exact solution.
    val error: exact: (Point -> float) -> solution: Solution -> Norms

    /// The size of `estimateField`, if an estimate was asked for.
    val estimate: solution: Solution -> Norms option

    /// The volume of the domain; about an axis, for the full turn.
    val internal volume: solution: Solution -> float

    /// At each node, the value less that of the neighbouring order or degree, if an estimate was asked for.
    val estimateField: solution: Solution -> float[] option
