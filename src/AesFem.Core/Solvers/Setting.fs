namespace AesFem.Core.Cells

open System
open System.Diagnostics
open AesFem.Core
open AesFem.Core.Cells

/// What a solve has spent: seconds, and the iterations of its linear solver, which it names. It is for one thread.
[<Sealed>]
type internal Spending() =
    member val Assembly: float = 0.0 with get, set
    member val Preconditioner: float = 0.0 with get, set
    member val Solver: float = 0.0 with get, set
    member val Iterations: int = 0 with get, set
    member val Name: string = "none" with get, set

    /// Does some work, and tells what it took.
    static member Time(work: unit -> 'T, record: float -> unit) : 'T =
        let clock = Stopwatch.StartNew()
        let result = work ()
        record clock.Elapsed.TotalSeconds
        result

    member this.Assembling(work: unit -> 'T) : 'T = Spending.Time(work, fun s -> this.Assembly <- this.Assembly + s)

    member this.Factoring(work: unit -> 'T) : 'T =
        Spending.Time(work, fun s -> this.Preconditioner <- this.Preconditioner + s)

/// What every solve of one model shares.
[<NoEquality; NoComparison>]
type internal Setting =
    {
        Options: Options
        Sites: Sites
        Free: Free
        Spent: Spending
        /// The plan of the factors, if they are worth their cost.
        Plan: Lazy<Sparse.Fronts option>
        /// The residual of the loads that never change, and the terms that are left.
        Loads: Lazy<Residual>
        Changing: Lazy<Selection>
        Storage: Lazy<Selection>
    }

    member this.Model: Model = this.Sites.Model
    member this.Space: Space = this.Sites.Model.Space
    member this.Workers: Workers = this.Options.Workers

/// Chooses between factors and multigrid, before any memory is spent on either. Real parts are thin, so their factors
/// are cheap, and then contrast, stretched cells, steps and modes all cost little.
module internal Setting =
    /// Factors may take this many operations for each unknown, times the cube of the order. That is about three times
    /// what multigrid costs on a cube, where it does best.
    let private flopsBudget = 2e4

    /// They may take this share of the memory, and no more bytes than this.
    let private memoryShare, mostBytes = 0.4, 8e9

    /// A leaf of the dissection holds cells with about this many functions in all.
    let private leafFunctions = 200

    let memory () : float = float (GC.GetGCMemoryInfo().TotalAvailableMemoryBytes)

    /// About the bytes that multigrid needs, from the entries in a row of the matrix.
    let private bytesToSolve (components: int) (order: int) (topology: Topology) : float =
        let entries =
            if topology.Dimension = 2 then
                [| 7.0; 12.0; 17.0; 24.0 |]
            else
                [| 15.0; 29.0; 48.0; 75.0 |]

        float components
        * Numbering.count order topology
        * (20.0 * float components * entries[order - 1] + 250.0)

    /// The same with any error bars, which take about twenty vectors by cell and eighty by unknown.
    let bytesAt (withBars: bool) (components: int) (order: int) (topology: Topology) : float =
        let byCell = float (Topology.cellCount topology) * float (Bernstein.create topology.Dimension order).Count
        let bars = 8.0 * float components * (20.0 * byCell + 80.0 * Numbering.count order topology)
        bytesToSolve components order topology + (if withBars && order > 1 then bars else 0.0)

    /// Refuses an order that cannot fit in memory, or whose matrix has more entries than an array can hold.
    let checkRoom (options: Options) (components: int) (order: int) (topology: Topology) : unit =
        let available, bytesAt = min (memory ()) (20.0 * float Array.MaxLength), bytesAt (options.Bars = Some true)

        if bytesAt components order topology > available then
            let fitting =
                [ order - 1 .. -1 .. 1 ]
                |> List.tryFind (fun lower -> bytesAt components lower topology <= available)

            Diagnostic.OutOfMemory(
                order,
                float components * Numbering.count order topology,
                bytesAt components order topology,
                available,
                fitting
            )
            |> Diagnostic.refuse

    /// The plan of the factors, if they take no more than these operations, and fit.
    let plan (mostFlops: float) (workers: Workers) (sites: Sites) (free: Free) : Sparse.Fronts option =
        let elements = Jacobian.at sites free (Instant.steady nan) (Field.create [||] sites.Model.Space)
        let space, graph = sites.Model.Space, Jacobian.graph workers sites
        let triangles = if Model.isSymmetric sites.Model then 1.0 else 2.0
        let room = min mostBytes (memoryShare * memory ()) / triangles

        // The first cut alone shows a bulky mesh for what it is.
        let isHopeless () =
            let onFacet = if space.Dimension = 2 then float space.Order else 0.5 * float (space.Order * space.Order)
            let unknowns = float (Sparse.CellTree.firstCut graph * space.Components) * onFacet
            triangles * unknowns ** 3.0 > mostFlops || 8.0 * unknowns * unknowns > room

        if graph.Centres.Length > 20_000 && isHopeless () then
            None
        else
            let tree =
                Sparse.CellTree.dissect workers (max 2 (leafFunctions / (space.Basis.Count * space.Components))) graph

            Some(Sparse.Fronts.plan workers tree (fun site -> Sites.cell site 0 sites) elements)
            |> Option.filter (fun fronts ->
                triangles * Sparse.Fronts.flops fronts <= mostFlops && Sparse.Fronts.bytes fronts <= room)

    /// `solves` is about how many loads one Jacobian will serve, each of which would cost multigrid as much again.
    let create (options: Options) (solves: int) (model: Model) : Setting =
        let sites, free, space, spent = Sites.create model, Free.create model, model.Space, Spending()
        let isKept (term: Term) = term.Linearity.IsConstant && not term.ReadsTime

        let budget =
            if space.Order = 1 && space.Components > 1 then
                infinity
            else
                flopsBudget
                * float (max 2 space.Order) ** 3.0
                * float solves
                * float (space.Components * space.Components)
                * float free.Unknowns.Length

        let loads () =
            Residual.zero sites
            |> Residual.add
                options.Workers
                (sites, Sites.select isKept sites)
                (Instant.steady nan)
                (Field.create [||] space)

        { Options = options
          Sites = sites
          Free = free
          Spent = spent
          Plan =
            if options.Preconditioner = Preconditioner.Auto && options.Engine.IsNone then
                lazy (spent.Factoring(fun () -> plan budget options.Workers sites free))
            else
                lazy None
          Loads = lazy (spent.Assembling loads)
          Changing = lazy (sites |> Sites.select (fun term -> not (isKept term || term.IsStorage)))
          Storage = lazy (Sites.select _.IsStorage sites) }
