namespace AesFem.Core

[<NoEquality; NoComparison>]
type Term =
    | Diffusion of Datum<float>
    | DiffusionTensor of Datum<Tensor>
    | Velocity of Datum<Point>
    | Reaction of Datum<float>
    | Source of Datum<float>

[<NoEquality; NoComparison>]
type BoundaryCondition =
    | Value of Datum<float>
    | Flux of Datum<float>
    | Flow of Datum<float>
    | Transfer of coefficient: Datum<float> * ambient: Datum<float>
    | Radiation of emissivity: Datum<float> * surroundings: Datum<float>

module internal Conditions =
    let data (condition: BoundaryCondition) : Datum<float> list =
        match condition with
        | Value datum
        | Flux datum
        | Flow datum -> [ datum ]
        | Transfer(first, second)
        | Radiation(first, second) -> [ first; second ]

    let map (change: Datum<float> -> Datum<float>) (condition: BoundaryCondition) : BoundaryCondition =
        match condition with
        | Value datum -> Value(change datum)
        | Flux datum -> Flux(change datum)
        | Flow datum -> Flow(change datum)
        | Transfer(coefficient, ambient) -> Transfer(change coefficient, change ambient)
        | Radiation(emissivity, surroundings) -> Radiation(change emissivity, change surroundings)

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Problem =
    internal
        { Mesh: Mesh
          Terms: (Group option * Term) list
          Conditions: (string * Group option * BoundaryCondition) list
          Couplings: (string * Coupling) list
          Probes: (string * Point) list
          Lines: (string * Line) list
          AtMarks: (string * BoundaryCondition) list
          Powers: (string option * Datum<float>) list
          Thermal: Thermal
          Axisymmetric: bool }

    member private this.Display = this.ToString()

    override this.ToString() : string =
        let names = this.Conditions |> List.rev |> List.map (fun (name, _, _) -> name)
        let names = List.distinct (names @ List.rev (List.map fst this.AtMarks))
        let listed = if names.IsEmpty then "no boundary" else String.concat ", " names
        $"Problem on {Mesh.nodeCount this.Mesh} nodes, with conditions on {listed}"

[<RequireQualifiedAccess>]
module Problem =
    let create (mesh: Mesh) : Problem =
        { Mesh = mesh
          Terms = []
          Conditions = []
          Couplings = []
          Probes = []
          Lines = []
          AtMarks = []
          Powers = []
          Thermal = Thermal.none
          Axisymmetric = false }

    let mesh (problem: Problem) : Mesh = problem.Mesh

    let withTerm (term: Term) (problem: Problem) : Problem = { problem with Terms = (None, term) :: problem.Terms }

    let withTermIn (region: string) (term: Term) (problem: Problem) : Problem =
        { problem with
            Terms = (Some(Groups.findRegion region problem.Mesh), term) :: problem.Terms }

    let internal sameBoundary (a: Group option) (b: Group option) : bool =
        (a |> Option.map _.Name) = (b |> Option.map _.Name)

    let private withTotal (region: string option) (total: Datum<float>) (problem: Problem) : Problem =
        { problem with
            Powers = (region, total) :: List.filter (fun (other, _) -> other <> region) problem.Powers }

    let withPower (total: Datum<float>) (problem: Problem) : Problem = withTotal None total problem

    let withPowerIn (region: string) (total: Datum<float>) (problem: Problem) : Problem =
        withTotal (Some (Groups.findRegion region problem.Mesh).Name) total problem

    let withCondition (boundary: string) (condition: BoundaryCondition) (problem: Problem) : Problem =
        let isAlike (earlier: BoundaryCondition) =
            match earlier, condition with
            | Flux _, Flux _
            | Radiation _, Radiation _
            | Value _, Value _
            | Flow _, Flow _
            | Transfer _, Transfer _ -> true
            | _ -> false

        match Groups.tryMark boundary problem.Mesh with
        | Some mark when not (condition.IsTransfer || condition.IsRadiation) ->
            Across.refuse problem.Mesh.Subdomain "a condition at a point or on a line"

            let stays (name: string, earlier: BoundaryCondition) =
                not (isAlike earlier && (Groups.findMark name problem.Mesh).Label.Name = mark.Label.Name)

            { problem with AtMarks = (boundary, condition) :: List.filter stays problem.AtMarks }
        | _ ->
            let group = Groups.findBoundary boundary problem.Mesh

            let stays (_, other: Group option, earlier: BoundaryCondition) =
                not (isAlike earlier && sameBoundary group other)

            { problem with
                Conditions = (boundary, group, condition) :: List.filter stays problem.Conditions }

    let private withCoupling (name: string) (coupling: Coupling) (problem: Problem) : Problem =
        let same, others = problem.Couplings |> List.partition (fst >> Names.alike name)

        if same |> List.exists (fun (_, earlier) -> earlier.IsContact <> coupling.IsContact) then
            raise (ProblemException $"a contact and a periodic pair are both called \"{name}\". Rename one of them.")

        { problem with Couplings = (name, coupling) :: others }

    let withContact (name: string) (contact: Contact) (problem: Problem) : Problem =
        Across.refuse problem.Mesh.Subdomain "a contact"
        Sides.ofContact name contact problem.Mesh |> ignore
        withCoupling name (Coupling.Contact contact) problem

    let withPeriodic (name: string) (first: string, second: string) (jump: float) (problem: Problem) : Problem =
        if not (System.Double.IsFinite jump) then
            raise (ProblemException $"the jump of the periodic pair \"{name}\" must be finite.")

        Across.refuse problem.Mesh.Subdomain "a periodic pair"
        Sides.ofPeriodic name first second problem.Mesh |> ignore
        withCoupling name (Coupling.Periodic(first, second, jump)) problem

    let withAxisymmetry (axisymmetric: bool) (problem: Problem) : Problem =
        if axisymmetric && Mesh.dimension problem.Mesh <> 2 then
            raise (ProblemException "an axisymmetric problem needs a 2D mesh of the body's section; this mesh is 3D.")

        { problem with Axisymmetric = axisymmetric }

    let withProbe (name: string) (position: Point) (problem: Problem) : Problem =
        if not (Mesh.contains position problem.Mesh) then
            let low, high = Mesh.bounds problem.Mesh

            raise (
                ProblemException $"the probe \"{name}\" at {position} is outside the mesh, which spans {low} to {high}."
            )

        { problem with
            Probes = (name, position) :: List.filter (fst >> (<>) name) problem.Probes }

    let probes (problem: Problem) : (string * Point) list = List.rev problem.Probes

    let withLine (name: string) (line: Line) (problem: Problem) : Problem =
        if Line.points line |> Array.forall (fun position -> not (Mesh.contains position problem.Mesh)) then
            let low, high = Mesh.bounds problem.Mesh

            $"the line \"{name}\" from {line.From} to {line.To} has no point in the mesh, which spans {low} to {high}."
            |> ProblemException
            |> raise

        { problem with Lines = (name, line) :: List.filter (fst >> (<>) name) problem.Lines }

    let lines (problem: Problem) : (string * Line) list = List.rev problem.Lines

    let internal watched (problem: Problem) : (string list * Point) list =
        let mesh = problem.Mesh

        let isHeld (position: Point) =
            let local = Mesh.toLocal position mesh
            Mesh.contains position mesh && not (Locator.holders local mesh.Locator.Value).IsEmpty

        [ for name, position in probes problem do
              [ "probes"; name ], position
          for name, line in lines problem do
              for index, position in Array.indexed (Line.points line) do
                  if isHeld position then Line.path name index, position ]

    let onMesh (mesh: Mesh) (problem: Problem) : Problem =
        let region (group: Group) = Groups.findRegion group.Name mesh
        let boundary (group: Group) = Groups.findBoundary group.Name mesh

        { problem with
            Mesh = mesh
            Terms = problem.Terms |> List.map (fun (group, term) -> Option.map region group, term)
            Conditions =
                problem.Conditions
                |> List.map (fun (name, group, condition) -> name, Option.bind boundary group, condition) }

    let internal withoutCurves (problem: Problem) : Problem =
        let message =
            "the method fem takes straight cells, so this is the answer on flat facets in place of the curved walls."
            + " Use the method aes, or set curved = false."

        let doubts = problem.Mesh.ReaderWarnings @ [ { Code = "flat-facets"; Message = message } ]

        if Topology.hasCurves problem.Mesh.Topology then
            { problem with Mesh = { Walls.flat problem.Mesh with ReaderWarnings = doubts } }
        else
            problem

    let internal withHalo (degree: int) (problem: Problem) (work: Problem -> 'T) : 'T =
        Distribution.withHalo degree problem.Mesh (fun mesh ->
            work (if obj.ReferenceEquals(mesh, problem.Mesh) then problem else onMesh mesh problem))

    let withDiffusion (value: float) (problem: Problem) : Problem = withTerm (Diffusion(Constant value)) problem

    let withVelocity (value: Point) (problem: Problem) : Problem = withTerm (Velocity(Constant value)) problem

    let withReaction (value: float) (problem: Problem) : Problem = withTerm (Reaction(Constant value)) problem

    let withSource (value: float) (problem: Problem) : Problem = withTerm (Source(Constant value)) problem

    let withValue (boundary: string) (value: float) (problem: Problem) : Problem =
        withCondition boundary (Value(Constant value)) problem

    let withFlux (boundary: string) (value: float) (problem: Problem) : Problem =
        withCondition boundary (Flux(Constant value)) problem

    let withFlow (boundary: string) (value: float) (problem: Problem) : Problem =
        withCondition boundary (Flow(Constant value)) problem

    let withTransfer (boundary: string) (coefficient: float, ambient: float) (problem: Problem) : Problem =
        withCondition boundary (Transfer(Constant coefficient, Constant ambient)) problem
