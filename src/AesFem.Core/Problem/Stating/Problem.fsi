namespace AesFem.Core

/// A term of −∇·(κ∇u) + c·∇u + r u = f.
[<NoEquality; NoComparison>]
type Term =
    /// κ, positive. The default is 1.
    | Diffusion of Datum<float>
    /// κ, positive definite. On a flat mesh, a tensor whose ZZ is zero is taken along the plane's own axes.
    | DiffusionTensor of Datum<Tensor>
    /// c
    | Velocity of Datum<Point>
    /// r
    | Reaction of Datum<float>
    /// f
    | Source of Datum<float>

/// What holds on a boundary. Flux and flow are positive into the domain.
[<NoEquality; NoComparison>]
type BoundaryCondition =
    /// u is fixed.
    | Value of Datum<float>
    /// κ∇u·n, for each unit of area.
    | Flux of Datum<float>
    /// A total, spread evenly.
    | Flow of Datum<float>
    /// κ∇u·n = coefficient × (ambient − u).
    | Transfer of coefficient: Datum<float> * ambient: Datum<float>
    /// κ∇u·n = σ × emissivity × (surroundings⁴ − u⁴), in absolute temperatures.
    | Radiation of emissivity: Datum<float> * surroundings: Datum<float>

module internal Conditions =
    val data: condition: BoundaryCondition -> Datum<float> list
    val map: change: (Datum<float> -> Datum<float>) -> condition: BoundaryCondition -> BoundaryCondition

/// An equation on a mesh, with its boundary conditions. Boundaries that nothing names are insulated.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Problem =
    internal
        {
            Mesh: Mesh
            /// The latest first; without a region, for the whole mesh.
            Terms: (Group option * Term) list
            /// The latest first, each with its name as given; without a group, for the built-in `all`.
            Conditions: (string * Group option * BoundaryCondition) list
            /// The latest first, each with its name.
            Couplings: (string * Coupling) list
            /// The latest first.
            Probes: (string * Point) list
            /// The latest first.
            Lines: (string * Line) list
            /// The conditions on points and lines, the latest first.
            AtMarks: (string * BoundaryCondition) list
            /// Totals, the latest first, each with its region's name; without one, for the whole mesh.
            Powers: (string option * Datum<float>) list
            Thermal: Thermal
            Axisymmetric: bool
        }

    /// The mesh's size and the boundaries that have a condition.
    override ToString: unit -> string

/// Describes problems. Each function returns a new problem; a later datum replaces an earlier one of its kind and
/// place.
[<RequireQualifiedAccess>]
module Problem =
    /// Laplace's equation on an insulated mesh.
    val create: mesh: Mesh -> Problem

    /// The problem's mesh.
    val mesh: problem: Problem -> Mesh

    /// Sets a term wherever no region sets it.
    val withTerm: term: Term -> problem: Problem -> Problem

    /// Sets a term in a region. Where regions overlap, the later call wins.
    val withTermIn: region: string -> term: Term -> problem: Problem -> Problem

    /// Whether two names mean one boundary.
    val internal sameBoundary: a: Group option -> b: Group option -> bool

    /// Sets a total that is produced evenly over the whole mesh, beside any source. One that varies is divided by the
    /// volume, so its mean is the total.
    val withPower: total: Datum<float> -> problem: Problem -> Problem

    /// The same over a region. The powers of regions that overlap add.
    val withPowerIn: region: string -> total: Datum<float> -> problem: Problem -> Problem

    /// Sets a condition on a boundary of the mesh, on `xmin`, `xmax`, …, on `all` that no other condition names, or on
    /// one of its `Marks`. It replaces one of the same kind and name. Otherwise fluxes and transfers on one facet add,
    /// and a value wins over them.
    val withCondition: boundary: string -> condition: BoundaryCondition -> problem: Problem -> Problem

    /// Joins two sides, in place of any contact or tie of that name. Boundary conditions act only on what it leaves
    /// uncovered. Inside a conforming mesh it gives each side its own nodes, so the solution's mesh has more.
    val withContact: name: string -> contact: Contact -> problem: Problem -> Problem

    /// Lets what leaves through one boundary enter through another, whose u is higher by `jump`. The shift or rotation
    /// between them is found, and their meshes need not match.
    val withPeriodic: name: string -> first: string * second: string -> jump: float -> problem: Problem -> Problem

    /// Takes a flat mesh as the section of a body of revolution: x is the radius, and totals are for the full turn.
    val withAxisymmetry: axisymmetric: bool -> problem: Problem -> Problem

    /// Names a point whose value an accuracy must hold for, in place of any of that name.
    val withProbe: name: string -> position: Point -> problem: Problem -> Problem

    /// The probes, in the order given.
    val probes: problem: Problem -> (string * Point) list

    /// Names a line whose values are reported, and which an accuracy must hold for, in place of any of that name. It
    /// may pass outside the mesh, but not with all its points.
    val withLine: name: string -> line: Line -> problem: Problem -> Problem

    /// The lines, in the order given.
    val lines: problem: Problem -> (string * Line) list

    /// The probes and the points of the lines, each with its path in the JSON. A line's point that the cells only
    /// reach for is left out, since finer ones may not.
    val internal watched: problem: Problem -> (string list * Point) list

    /// The same problem on another mesh that has its groups, such as a refined one.
    val onMesh: mesh: Mesh -> problem: Problem -> Problem

    /// For linear elements, which cannot follow a curved cell, since its hat functions hold no linear field.
    val internal withoutCurves: problem: Problem -> Problem

    /// Does some work on a problem. On a distributed mesh, its halo is made as deep as the work needs.
    val internal withHalo: degree: int -> problem: Problem -> work: (Problem -> 'T) -> 'T

    /// Sets a constant κ.
    val withDiffusion: value: float -> problem: Problem -> Problem

    /// Sets a constant c.
    val withVelocity: value: Point -> problem: Problem -> Problem

    /// Sets a constant r.
    val withReaction: value: float -> problem: Problem -> Problem

    /// Sets a constant f.
    val withSource: value: float -> problem: Problem -> Problem

    /// Fixes u on a boundary.
    val withValue: boundary: string -> value: float -> problem: Problem -> Problem

    /// Sets the inflow for each unit of a boundary's area.
    val withFlux: boundary: string -> value: float -> problem: Problem -> Problem

    /// Sets the total inflow through a boundary.
    val withFlow: boundary: string -> value: float -> problem: Problem -> Problem

    /// Lets a boundary exchange with its surroundings.
    val withTransfer: boundary: string -> coefficient: float * ambient: float -> problem: Problem -> Problem
