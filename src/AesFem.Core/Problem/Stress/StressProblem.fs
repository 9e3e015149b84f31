namespace AesFem.Core

open System

/// A property of a linear, isotropic, elastic material.
[<RequireQualifiedAccess>]
type Property =
    /// Young's modulus, positive.
    | Young
    /// Poisson's ratio, above −1 and below ½.
    | Poisson
    /// The strain for each degree of temperature.
    | Expansion
    /// The mass of a unit volume, for gravity and for modes.
    | Density

/// How a boundary is held.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Support =
    /// It does not move.
    | Fixed
    /// It does not move along its normal.
    | Slide
    /// It moves by this much along x, y and z, and freely where nothing is given.
    | Displacement of x: Datum<float> option * y: Datum<float> option * z: Datum<float> option

/// What pushes on a boundary.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type Load =
    /// A total, spread evenly.
    | Force of Point
    /// A force for each unit of area, or of a line's length.
    | Traction of Datum<Point>
    /// A force for each unit of area, inwards.
    | Pressure of Datum<float>

/// What a flat mesh stands for.
[<RequireQualifiedAccess>]
type Plane =
    /// A thin sheet, with no stress across it.
    | Stress
    /// The section of a long body, with no strain along it.
    | Strain

/// How far a solved temperature may be off.
[<NoEquality; NoComparison>]
type internal Straying =
    {
        /// Fields that stray from it as far as its bars allow.
        Strays: Sampled list
        /// If it reached an accuracy, the solve to a share of that.
        Tighter: (float -> Sampled * Straying) option
    }

module internal Straying =
    let none: Straying = { Strays = []; Tighter = None }

[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Heating =
    | Given of Datum<float>
    /// With fields that stray from it as far as it may be off.
    | Solved of Sampled * Lazy<Straying>

/// An elastic body, with its supports and loads. Boundaries that nothing names are free.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type StressProblem =
    internal
        {
            /// The mesh, its axis and its contacts, as a problem with no data.
            Body: Problem
            /// Each list has the latest first, and knows groups by name. Without a region, for the whole mesh.
            Properties: (string option * Property * Datum<float>) list
            Supports: (string * Support) list
            Loads: (string * Load) list
            Plane: Plane option
            Thickness: float option
            Gravity: Point
            /// With the temperature of no strain.
            Heating: (Heating * float) option
            Modes: int
        }

    member private this.Display = this.ToString()

    /// The mesh's size, and the numbers of supports and loads.
    override this.ToString() : string =
        $"Stress problem on {Mesh.nodeCount this.Body.Mesh} nodes;"
        + $" supports: {this.Supports.Length}, loads: {this.Loads.Length}"

/// Describes stress problems. Each function returns a new problem; a later datum replaces an earlier one of its kind
/// and place.
[<RequireQualifiedAccess>]
module StressProblem =
    /// More modes than this need a solver of another kind.
    let private mostModes = 200

    let private fail (message: FormattableString) : 'T = raise (ProblemException(FormattableString.Invariant message))

    /// A body with no material, support or load.
    let create (mesh: Mesh) : StressProblem =
        if not (Frame.isLevel mesh.Frame) then
            fail $"stress in 2D needs a mesh parallel to the xy plane, not one facing {mesh.Frame.Normal}. Turn it."

        { Body = Problem.create mesh
          Properties = []
          Supports = []
          Loads = []
          Plane = None
          Thickness = None
          Gravity = Point.zero
          Heating = None
          Modes = 0 }

    /// The problem's mesh.
    let mesh (problem: StressProblem) : Mesh = problem.Body.Mesh

    /// The same problem on another mesh that has its groups, such as a refined one.
    let onMesh (mesh: Mesh) (problem: StressProblem) : StressProblem =
        { problem with Body = Problem.onMesh mesh problem.Body }

    /// Sets a property wherever no region sets it.
    let withProperty (property: Property) (datum: Datum<float>) (problem: StressProblem) : StressProblem =
        { problem with Properties = (None, property, datum) :: problem.Properties }

    /// Sets a property in a region. Where regions overlap, the later call wins.
    let withPropertyIn
        (region: string)
        (property: Property)
        (datum: Datum<float>)
        (problem: StressProblem)
        : StressProblem =
        let name = (Groups.findRegion region (mesh problem)).Name
        { problem with Properties = (Some name, property, datum) :: problem.Properties }

    /// Sets a constant Young's modulus and Poisson's ratio.
    let withMaterial (young: float, poisson: float) (problem: StressProblem) : StressProblem =
        problem
        |> withProperty Property.Young (Constant young)
        |> withProperty Property.Poisson (Constant poisson)

    /// The name that the mesh has for what a user calls a boundary.
    let internal spelling (name: string) (mesh: Mesh) : string =
        match Groups.tryMark name mesh with
        | Some mark -> mark.Label.Name
        | None -> Groups.findBoundary name mesh |> Option.map _.Name |> Option.defaultValue "all"

    let private refuseMark (name: string) (remedy: string) (problem: StressProblem) : unit =
        if (Groups.tryMark name (mesh problem)).IsSome then
            fail $"\"{name}\" is a group of points or lines, which has no normal. {remedy}"

    let private sameAs (name: string) (problem: StressProblem) : string -> bool =
        let own = spelling name (mesh problem)
        fun other -> other = name || spelling other (mesh problem) = own

    /// Holds a boundary of the mesh, a group of its points or lines, `xmin`, `xmax`, …, or `all` that no other support
    /// or load names.
    let withSupport (boundary: string) (support: Support) (problem: StressProblem) : StressProblem =
        if support.IsSlide then
            refuseMark boundary "To let it slide, give a displacement that is free along some axes." problem

        match support with
        | Support.Displacement(None, None, None) ->
            fail $"the displacement of \"{boundary}\" is free in every direction. Give a component, or no support."
        | Support.Displacement(_, _, Some _) when Mesh.dimension (mesh problem) = 2 ->
            fail $"the displacement of \"{boundary}\" has a z component, but the mesh is 2D. Give x and y."
        | _ ->
            let others = problem.Supports |> List.filter (fst >> sameAs boundary problem >> not)
            { problem with Supports = (boundary, support) :: others }

    /// Loads a boundary. A force, a traction and a pressure on one boundary add.
    let withLoad (boundary: string) (load: Load) (problem: StressProblem) : StressProblem =
        if load.IsPressure then
            refuseMark boundary "Give it a force or a traction, in place of a pressure." problem

        let isSame = sameAs boundary problem

        let stays (name: string, earlier: Load) =
            not (earlier.IsForce = load.IsForce && earlier.IsPressure = load.IsPressure && isSame name)

        { problem with Loads = (boundary, load) :: List.filter stays problem.Loads }

    /// Sets the acceleration of gravity, which acts on the density.
    let withGravity (gravity: Point) (problem: StressProblem) : StressProblem = { problem with Gravity = gravity }

    /// Says what a flat mesh stands for.
    let withPlane (plane: Plane) (problem: StressProblem) : StressProblem = { problem with Plane = Some plane }

    /// Sets the thickness of a flat body, which is otherwise 1. Forces, reactions and the energy are for all of it.
    let withThickness (thickness: float) (problem: StressProblem) : StressProblem =
        if not (thickness > 0.0 && Double.IsFinite thickness) then
            fail $"the thickness is {thickness:g6}; it must be positive and finite."

        { problem with Thickness = Some thickness }

    /// Takes a flat mesh as the section of a body of revolution: x is the radius, y the axis and z the hoop direction.
    /// Totals are for the full turn.
    let withAxisymmetry (axisymmetric: bool) (problem: StressProblem) : StressProblem =
        { problem with Body = Problem.withAxisymmetry axisymmetric problem.Body }

    /// Bonds two sides to each other, in place of any contact or tie of that name. Its resistance plays no part.
    let withContact (name: string) (contact: Contact) (problem: StressProblem) : StressProblem =
        { problem with
            Body = Problem.withContact name (Contact.withResistance (Constant 0.0) contact) problem.Body }

    /// Names a position whose displacement and stress an accuracy is to hold for.
    let withProbe (name: string) (position: Point) (problem: StressProblem) : StressProblem =
        { problem with Body = Problem.withProbe name position problem.Body }

    let internal withHeating (heating: Heating) (reference: float) (problem: StressProblem) : StressProblem =
        if not (Double.IsFinite reference) then
            fail $"the reference temperature is {reference}; it must be finite."

        { problem with Heating = Some(heating, reference) }

    /// Sets the temperature, and the reference at which the body has no strain.
    let withTemperature (temperature: Datum<float>) (reference: float) (problem: StressProblem) : StressProblem =
        withHeating (Heating.Given temperature) reference problem

    /// Asks for this many of the lowest natural frequencies, rigid motions included.
    let withModes (count: int) (problem: StressProblem) : StressProblem =
        if count < 0 || count > mostModes then
            fail $"the number of modes is {count}; it must be from 0 to {mostModes}."

        { problem with Modes = count }

    /// Refuses settings that do not suit the mesh or each other.
    let internal check (problem: StressProblem) : unit =
        let dimension, axisymmetric = Mesh.dimension (mesh problem), problem.Body.Axisymmetric
        let isFlat, kind = dimension = 2 && not axisymmetric, (if axisymmetric then "axisymmetric" else "3D")

        if isFlat && problem.Plane.IsNone then
            "stress on a 2D mesh needs to know what the mesh stands for. Set the plane to \"stress\" for a thin sheet"
            + " (plane stress) or to \"strain\" for a long body (plane strain), or make the problem axisymmetric."
            |> ProblemException
            |> raise

        if not isFlat && (problem.Plane.IsSome || problem.Thickness.IsSome) then
            fail $"a plane and a thickness are for flat 2D bodies, and this one is {kind}. Leave them out."

        if axisymmetric && problem.Gravity.X <> 0.0 then
            fail $"gravity is {problem.Gravity}, but in an axisymmetric problem it must act along the axis, y."
