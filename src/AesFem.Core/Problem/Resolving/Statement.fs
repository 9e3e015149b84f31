namespace AesFem.Core

open System

/// A problem with its names resolved and its data checked, on its mesh as contacts cut it. Every form starts from it.
[<NoEquality; NoComparison>]
type internal Statement =
    {
        Mesh: Mesh
        Measure: Measure
        Materials: Materials
        Boundaries: Boundary[]
        Joints: Joints
        Spots: Spot[]
        Stores: Lazy<Stores>
        Unit: TemperatureUnit option
        /// When it starts, or NaN for a steady state; and the values of u that its data speak of.
        Start: float
        Levels: Levels
        /// The value of each node at the start, or NaN where it is free.
        Fixed: float[]
        /// What the problem asks for, in the order given.
        Probes: (string * Point) list
        Lines: (string * Line) list
        Warnings: Warning list
    }

module internal Statement =
    let private checkRadius (topology: Topology) : unit =
        let struct (low, high) = Point.bounds topology.Points

        if low.X < -1e-6 * (high.X - low.X) then
            FormattableString.Invariant
                $"the problem is axisymmetric, so x is the radius, but the mesh reaches x = {low.X:g6}."
            + " Keep only the half with x ≥ 0."
            |> ProblemException
            |> raise

    /// `measureOf` gives the quadrature, with which totals are spread.
    let resolve (measureOf: bool -> Topology -> Measure) (start: float, levels: Levels) (stated: Problem) : Statement =
        let problem, joints = Joints.resolve (Temperatures.resolve stated)
        let mesh = problem.Mesh
        if problem.Axisymmetric then checkRadius mesh.Topology
        let materials = Materials.resolve problem
        let measure = { measureOf problem.Axisymmetric mesh.Topology with Exposed = joints.Exposed }
        let boundaries = Boundaries.resolve measure problem
        let known = Boundaries.fixedValues start mesh.Topology boundaries |> Across.complete mesh.Subdomain
        let spots = Spots.resolve start measure problem known

        { Mesh = mesh
          Measure = measure
          Materials = materials
          Boundaries = boundaries
          Joints = joints
          Spots = spots
          Stores = lazy (Stores.resolve problem)
          Unit = problem.Thermal.Unit
          Start = start
          Levels = levels
          Fixed = known
          Probes = Problem.probes problem
          Lines = Problem.lines problem
          Warnings =
            joints.Warnings
            @ Boundaries.axisWarnings measure boundaries
            @ Boundaries.interiorWarnings mesh boundaries
            @ Sources.fluxWarnings mesh measure boundaries
            @ Materials.warnings problem
            @ Spots.onContacts spots joints.All mesh }

    /// A datum at the start, for a typical u.
    let typical (position: Point) (statement: Statement) (datum: Datum<'T>) : 'T =
        Datum.atState position statement.Start statement.Levels.Typical datum

    /// The interior facets across which the gradient may jump, and the warning if a jump lies inside cells.
    let kinks (workers: Workers) (statement: Statement) : int[] * Warning list =
        let mesh = statement.Mesh
        let materials = statement.Materials

        let diffusion (cell: int) (position: Point) =
            typical position statement (Materials.ofCell cell materials).Diffusion

        let varies = materials.All |> Array.exists (_.Diffusion >> Dependent.reads Dependence.Position)

        let sampled = (if varies then Some diffusion else None), Interfaces.contrast
        let interfaces, rough = Interfaces.find workers (materials.All.Length, materials.OfCell) sampled mesh.Topology
        let isInner (facet: int) = mesh.Topology.Siblings[facet] >= 0

        Array.append interfaces (statement.Boundaries |> Array.collect _.Facets |> Array.filter isInner),
        [ for facet in Array.truncate 1 rough ->
              Diagnostic.warning (Diagnostic.RoughDiffusion(Mesh.facetPlace facet mesh)) ]

    /// The facets over which a boundary is summed up; without a group, those of the built-in `all`.
    let facetsOf (group: Group option) (statement: Statement) : int[] =
        match group, statement.Boundaries |> Array.tryFind _.Group.IsNone with
        | Some group, _ -> group.Members
        | None, Some rest -> rest.Facets
        | None, None -> Topology.outerFacets statement.Mesh.Topology
