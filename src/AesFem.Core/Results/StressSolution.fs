namespace AesFem.Core

open System
open AesFem.Core.Cells

/// The extreme of a quantity over the whole body or a region, and where it is.
type Extremum = { Value: float; Position: Point }

/// A solved stress problem. It is safe to share between threads.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type StressSolution =
    internal
        {
            /// On the mesh that it is shown on.
            Statement: StressStatement
            View: View
            Solved: SolvedBody
            /// By support, in the order given.
            Reactions: Lazy<Point[]>
            Energy: Lazy<float>
            Statistics: Statistics
            Warnings: Warning list
            Bars: Lazy<Bars<StressSolution>> option
            Passes: Pass list
        }

    member private this.Display = this.ToString()

    /// The size, the solver and the codes of any warnings.
    override this.ToString() : string =
        let warnings =
            if this.Warnings.IsEmpty then
                "no warning"
            else
                this.Warnings |> List.map _.Code |> String.concat ", "

        $"Stress solution on {Mesh.nodeCount this.View.Shown} nodes; {this.Statistics.Iterations} iterations of"
        + $" {this.Statistics.Solver}; {warnings}"

/// Reads a stress solution. Nodes are in the order in which the mesh was given.
[<RequireQualifiedAccess>]
module StressSolution =
    /// The mesh it was solved on.
    let mesh (solution: StressSolution) : Mesh = solution.View.Shown

    /// Something at each node as given.
    let private atNodes (read: int -> 'T) (solution: StressSolution) : 'T[] =
        let nodeOf = (mesh solution).NodeOf
        Workers.init solution.Solved.Deformation.Points.Workers nodeOf.Length (fun given -> read nodeOf[given])

    let private vectors (field: Field) (solution: StressSolution) : Point[] =
        let read (struct (cell: int, place: Point)) = Field.vectorAt cell place field
        atNodes (View.atNode solution.View >> read) solution

    /// The displacement of each node.
    let displacements (solution: StressSolution) : Point[] = vectors solution.Solved.State.Field solution

    /// The stress at each node. Where materials meet it is that of the side with the larger von Mises stress, and never
    /// a mean. In 2D, z is across the plane or around the axis.
    let stresses (solution: StressSolution) : Tensor[] =
        let deformation, shown = solution.Solved.Deformation, mesh solution
        let isCut = solution.Solved.Body.Kinks.Length > 0
        deformation.Stresses |> ignore

        let found =
            Workers.init deformation.Points.Workers (Mesh.nodeCount shown) (fun node ->
                (if isCut then View.around solution.View node else [| View.atNode solution.View node |])
                |> Array.map (fun (struct (cell, place)) -> deformation.StressIn(cell, place))
                |> Array.maxBy Stress.vonMises)
            |> Across.completeAs shown.Subdomain Stress.components Stress.ofComponents

        shown.NodeOf |> Array.map (fun node -> found[node])

    /// The temperature that strained each node, for a problem that has one.
    let internal temperatures (solution: StressSolution) : float[] =
        solution
        |> atNodes (fun node ->
            let struct (cell, place) = View.atNode solution.View node

            solution.Solved.Body.Warming.Value.Invoke(cell, place, (mesh solution).Topology.Points[node])
            + snd solution.Statement.Problem.Heating.Value)

    let private readAt (position: Point) (read: int -> Point -> float[]) (solution: StressSolution) : float[] =
        View.tryRead solution.View position (fun cell place _ -> read cell place)
        |> Option.defaultWith (fun () -> [| Mesh.inside position nan (mesh solution) |])

    /// The displacement at any position in the mesh, to the method's full order.
    let displacementAt (position: Point) (solution: StressSolution) : Point =
        let read (cell: int) (place: Point) = Point.toArray (Field.vectorAt cell place solution.Solved.State.Field)
        Point.ofArray (readAt position read solution)

    /// The stress at any position in the mesh. On an interface it is that of one side.
    let stressAt (position: Point) (solution: StressSolution) : Tensor =
        let read (cell: int) (place: Point) = Stress.components (solution.Solved.Deformation.StressIn(cell, place))
        Stress.ofComponents (readAt position read solution)

    let private peak (region: string option) (find: int[] -> Peak) (solution: StressSolution) : Extremum =
        let cells = solution.Solved.Space.Mesh

        let found =
            match region with
            | Some name -> find (Groups.findRegion name cells).Members
            | None -> find (Array.init (Mesh.cellCount cells) id)

        { Value = found.Height; Position = found.Position }

    /// The longest displacement, in a region or in the whole mesh.
    let maxDisplacement (region: string option) (solution: StressSolution) : Extremum =
        peak region solution.Solved.Deformation.Longest solution

    /// The largest of some measure of stress, such as `Stress.vonMises`, in a region or in the whole mesh.
    let maxOf (measure: Tensor -> float) (region: string option) (solution: StressSolution) : Extremum =
        peak region (fun cells -> solution.Solved.Deformation.PeakOf(measure, cells)) solution

    /// The force of each support on the body, in the order and spelling given. About an axis, x is the outward force
    /// summed around the ring.
    let reactions (solution: StressSolution) : (string * Point) list =
        let titles = solution.Statement.Supports |> Array.map (fun (site, _) -> site.Title)
        List.ofArray (Array.zip titles solution.Reactions.Value)

    /// The force of one support on the body.
    let reaction (boundary: string) (solution: StressSolution) : Point =
        let spelt (name: string) = StressProblem.spelling name (mesh solution)

        match reactions solution |> List.tryFind (fun (name, _) -> spelt name = spelt boundary) with
        | Some(_, force) -> force
        | None -> raise (ProblemException $"the boundary \"{boundary}\" has no support, and so no reaction.")

    /// The strain energy.
    let energy (solution: StressSolution) : float = solution.Energy.Value

    /// The natural frequencies that were asked for, in cycles per unit time, ascending. Rigid motions have zero.
    let frequencies (solution: StressSolution) : float[] = solution.Solved.Modes |> Array.map _.Frequency

    /// The shape of a mode, numbered from zero, at each node. Its longest displacement is one.
    let modeShape (mode: int) (solution: StressSolution) : Point[] =
        let count = solution.Solved.Modes.Length

        if mode < 0 || mode >= count then
            raise (ArgumentOutOfRangeException(nameof mode, mode, $"The solution has {count} modes."))

        let shape = vectors solution.Solved.Modes[mode].Shape.Field solution
        let longest = shape |> Array.fold (fun most own -> max most (Point.length own)) Double.Epsilon
        shape |> Array.map (fun own -> (1.0 / longest) * own)

    /// The order of its cells, or 1 for linear elements.
    let order (solution: StressSolution) : int = solution.Solved.Space.Order

    /// The passes of a solve to an accuracy, the last being this solution's; none without an accuracy.
    let passes (solution: StressSolution) : Pass list = solution.Passes

    let internal errorBars (solution: StressSolution) : (string list * float * float) list =
        solution.Bars |> Option.fold (fun _ bars -> Bars.listed bars.Value) []

    /// The error bar of each reported number, by its path in the JSON, such as `[ "stress"; "frequencies"; "[0]" ]`.
    /// That of a singular number is infinite. They are worked out when first asked for, and linear elements have none.
    let uncertainties (solution: StressSolution) : (string list * float) list =
        [ for path, _, bar in errorBars solution -> path, bar ]

    /// The error bar of any number that is read from the static solution, if that has bars. The function is called on a
    /// dozen nearby solutions.
    let uncertaintyOf (quantity: StressSolution -> float) (solution: StressSolution) : float option =
        solution.Bars |> Option.map (fun bars -> Bars.ofReading quantity bars.Value)

    /// The reasons to doubt the result, the mesh's among them.
    let warnings (solution: StressSolution) : Warning list = solution.Warnings

    /// The solver's counts and times. The iterations and times include those for the modes.
    let statistics (solution: StressSolution) : Statistics = solution.Statistics
