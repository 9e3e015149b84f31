namespace AesFem.Core

open System
open AesFem.Core.Cells

type Norms = { L2: float; Max: float }

[<NoEquality; NoComparison>]
type internal Route = { Time: float option; Steps: int; Iterations: int; Unit: TemperatureUnit option }

module internal Route =
    let direct: Route = { Time = None; Steps = 0; Iterations = 0; Unit = None }

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Solution =
    internal
        { Mesh: Mesh
          AtNodes: Lazy<float[]>
          Statement: Statement
          Readings: IReadings
          Imbalance: float
          Difference: float[] option
          Bars: Lazy<Bars<Solution> * Straying> option
          Passes: Pass list
          Route: Route
          Statistics: Statistics
          Doubts: Lazy<Warning list>
          Workers: Workers }

    member internal this.Values: float[] = this.AtNodes.Value
    member internal this.Warnings: Warning list = this.Doubts.Value
    member private this.Display = this.ToString()

    override this.ToString() : string =
        let warnings =
            if this.Warnings.IsEmpty then
                "no warning"
            else
                this.Warnings |> List.map _.Code |> String.concat ", "

        let iterations =
            if this.Statistics.Iterations = 1 then
                "1 iteration"
            else
                $"{this.Statistics.Iterations} iterations"

        FormattableString.Invariant
            $"Solution on {this.Values.Length} nodes from {Array.min this.Values:g6} to {Array.max this.Values:g6}"
        + $"; {iterations} of {this.Statistics.Solver}; {warnings}"

[<RequireQualifiedAccess>]
module Solution =
    let private asGiven (solution: Solution) (values: float[]) : float[] =
        solution.Mesh.NodeOf |> Array.map (fun node -> values[node])

    let mesh (solution: Solution) : Mesh = solution.Mesh

    let values (solution: Solution) : float[] = asGiven solution solution.Values

    let min (solution: Solution) : float = fst (fst solution.Readings.Extremes)

    let max (solution: Solution) : float = fst (snd solution.Readings.Extremes)

    let order (solution: Solution) : int = solution.Readings.Order

    let degree (solution: Solution) : int = solution.Readings.Degree

    let passes (solution: Solution) : Pass list = solution.Passes

    let internal errorBars (solution: Solution) : (string list * float * float) list =
        solution.Bars |> Option.fold (fun _ bars -> Bars.listed (fst bars.Value)) []

    let uncertainties (solution: Solution) : (string list * float) list =
        [ for path, _, bar in errorBars solution -> path, bar ]

    let uncertaintyOf (quantity: Solution -> float) (solution: Solution) : float option =
        solution.Bars |> Option.map (fun bars -> Bars.ofReading quantity (fst bars.Value))

    let valueAt (position: Point) (solution: Solution) : float =
        Mesh.inside position (solution.Readings.ValueAt position) solution.Mesh

    let valuesAt (positions: Point[]) (solution: Solution) : float[] =
        let read (index: int) =
            if Point.isFinite positions[index] then
                solution.Readings.ValueAt positions[index]
            else
                nan

        // Ranks that share a mesh must ask each other in step.
        if solution.Mesh.Subdomain.IsSome then
            Array.init positions.Length read
        else
            Workers.init solution.Workers positions.Length read

    let probes (solution: Solution) : (string * float) list =
        [ for name, position in solution.Statement.Probes -> name, valueAt position solution ]

    let lines (solution: Solution) : (string * float[]) list =
        [ for name, line in solution.Statement.Lines -> name, valuesAt (Line.points line) solution ]

    /// A vector of the mesh's frame at a position in space, read in one of the cells that count, if one holds it.
    let private vectorAt (counts: int -> bool) (vector: int * Point -> Point) (position: Point) (mesh: Mesh) =
        let local = Mesh.toLocal position mesh

        let read (nearest: int) =
            match (if counts nearest then nearest else Locator.findAmong counts local mesh.Locator.Value) with
            | -1 -> [||]
            | cell -> Point.toArray (Frame.vectorToSpace mesh.Frame (vector (cell, local)))

        match Mesh.readAt position read mesh with
        | [||] -> None
        | found -> Some(Point.ofArray found)

    let private anyCell (_: int) : bool = true

    let gradientAt (position: Point) (solution: Solution) : Point =
        (vectorAt anyCell solution.Readings.GradientIn position solution.Mesh).Value

    /// A vector of the mesh's frame at each node.
    let private atNodes (vector: int -> Point) (solution: Solution) : Point[] =
        let mesh, own = solution.Mesh, solution.Mesh.OwnNodes

        let found =
            Workers.init solution.Workers (Mesh.nodeCount mesh) (fun node ->
                if own.Has node then Frame.vectorToSpace mesh.Frame (vector node) else Point.zero)
            |> Across.completeAs mesh.Subdomain Point.toArray Point.ofArray

        mesh.NodeOf |> Array.map (fun node -> found[node])

    let gradients (solution: Solution) : Point[] = atNodes (solution.Readings.NodeGradients()) solution

    let fluxes (solution: Solution) : Point[] = atNodes (solution.Readings.NodeFluxes()) solution

    let private fluxAmong (counts: int -> bool) (position: Point) (solution: Solution) : Point option =
        vectorAt counts (fun (cell, local) -> solution.Readings.FluxIn(counts, cell, local)) position solution.Mesh

    let fluxAt (position: Point) (solution: Solution) : Point = (fluxAmong anyCell position solution).Value

    let fluxIn (region: string) (position: Point) (solution: Solution) : Point =
        let group = Groups.findRegion region solution.Mesh

        match fluxAmong (fun cell -> Array.BinarySearch(group.Members, cell) >= 0) position solution with
        | Some flux -> flux
        | None ->
            raise (ProblemException $"the point {position} is not in the region \"{group.Name}\", nor on its border.")

    let integral (solution: Solution) : float = solution.Readings.Integral

    let private through (group: Group option) (solution: Solution) : float =
        solution.Readings.FlowThrough(anyCell, group)

    let private atSpot (spot: Spot) (solution: Solution) : float = Array.sumBy snd (solution.Readings.FlowsAt spot)

    let flow (boundary: string) (solution: Solution) : float =
        match Groups.tryMark boundary solution.Mesh with
        | Some mark ->
            solution.Statement.Spots
            |> Array.sumBy (fun spot -> if spot.Mark.Label.Name = mark.Label.Name then atSpot spot solution else 0.0)
        | None -> through (Groups.findBoundary boundary solution.Mesh) solution

    /// Reads each boundary that the problem names, and then each group of points or lines.
    let private named (ofBoundary: Group option -> 'T) (ofSpot: Spot -> 'T) (solution: Solution) : (string * 'T) list =
        [ for boundary in
              solution.Statement.Boundaries
              |> Array.distinctBy (fun boundary -> boundary.Group |> Option.map _.Name) do
              boundary.Name, ofBoundary boundary.Group
          for spot in solution.Statement.Spots do
              spot.Name, ofSpot spot ]

    let flows (solution: Solution) : (string * float) list =
        solution |> named (fun group -> through group solution) (fun spot -> atSpot spot solution)

    let minAt (solution: Solution) : Point = snd (fst solution.Readings.Extremes)

    let maxAt (solution: Solution) : Point = snd (snd solution.Readings.Extremes)

    let power (solution: Solution) : float = solution.Readings.Power

    let private regionIndex (name: string) (solution: Solution) : int =
        let group = Groups.findRegion name solution.Mesh
        solution.Mesh.Regions |> Array.findIndex (fun other -> other.Name = group.Name)

    let region (name: string) (solution: Solution) : RegionSummary =
        let index = regionIndex name solution
        (fst solution.Readings.Regions)[index]

    let regions (solution: Solution) : (string * RegionSummary) list =
        List.zip (Groups.regions solution.Mesh) (List.ofArray (fst solution.Readings.Regions))

    let boundary (name: string) (solution: Solution) : BoundarySummary =
        match Groups.tryMark name solution.Mesh with
        | Some mark -> solution.Readings.OnMark mark
        | None -> solution.Readings.OnBoundary(Groups.findBoundary name solution.Mesh)

    let boundaries (solution: Solution) : (string * BoundarySummary) list =
        solution |> named solution.Readings.OnBoundary (fun spot -> solution.Readings.OnMark spot.Mark)

    let exchange (into: string) (from: string) (solution: Solution) : float =
        let pair = struct (regionIndex into solution, regionIndex from solution)
        snd ((snd solution.Readings.Regions).Pairs.TryGetValue pair)

    let exchanges (solution: Solution) : (string * (string * float) list) list =
        let nameOf (index: int) = solution.Mesh.Regions[index].Name

        [ for KeyValue(struct (into, from), flow) in (snd solution.Readings.Regions).Pairs -> into, from, flow ]
        |> List.sort
        |> List.groupBy (fun (into, _, _) -> into)
        |> List.map (fun (into, others) -> nameOf into, [ for _, from, flow in others -> nameOf from, flow ])

    let crossings (solution: Solution) : (string * Crossing) list = solution.Readings.Crossings

    let imbalance (solution: Solution) : float = solution.Imbalance

    let warnings (solution: Solution) : Warning list = solution.Warnings

    let time (solution: Solution) : float option = solution.Route.Time

    let steps (solution: Solution) : int = solution.Route.Steps

    let nonlinearIterations (solution: Solution) : int = solution.Route.Iterations

    let temperatureUnit (solution: Solution) : TemperatureUnit option = solution.Route.Unit

    let statistics (solution: Solution) : Statistics = solution.Statistics

    /// The sum over the nodes of a term, which is given the node and ∫ψ there.
    let private overNodes (term: int -> float -> float) (solution: Solution) : float =
        let mesh, measure = solution.Mesh, solution.Statement.Measure

        Workers.init solution.Workers (Mesh.nodeCount mesh) (fun node ->
            Table.row node mesh.Topology.Corners
            |> Array.sumBy (fun corner -> Measure.hatVolume corner measure)
            |> term node)
        |> Array.get
        |> Across.total mesh.Subdomain mesh.OwnNodes

    let private norms (solution: Solution) (differences: float[]) : Norms =
        let largest =
            differences
            |> Array.fold (fun largest value -> Operators.max largest (abs value)) 0.0
            |> Across.largest solution.Mesh.Subdomain

        let square (node: int) (volume: float) = abs volume * pown (differences[node] / largest) 2

        { L2 = (if largest = 0.0 then 0.0 else largest * sqrt (overNodes square solution))
          Max = largest }

    let error (exact: Point -> float) (solution: Solution) : Norms =
        let positions = solution.Mesh.Positions
        let reference = Checked.finite (Subjects.whole DatumKind.Exact) Frame.identity (Varying exact)

        Workers.init solution.Workers positions.Length (fun node ->
            solution.Values[node] - Datum.at positions[node] reference)
        |> norms solution

    let estimate (solution: Solution) : Norms option = solution.Difference |> Option.map (norms solution)

    let internal volume (solution: Solution) : float = overNodes (fun _ volume -> volume) solution

    let estimateField (solution: Solution) : float[] option = solution.Difference |> Option.map (asGiven solution)
