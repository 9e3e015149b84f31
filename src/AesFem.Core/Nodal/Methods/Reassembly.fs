namespace AesFem.Core

open System

/// The rows of the transfers on some boundaries' facets, for a coefficient of one.
[<NoEquality; NoComparison>]
type internal Film = { Covers: int[][]; Unit: Operator }

/// What a model's cells gave to its operator, on fits that were kept.
[<NoEquality; NoComparison>]
type internal Bulk =
    {
        /// Before any contact parted it.
        Given: Topology
        Model: Model
        Constraints: Constraints
        Cells: Assembled
        Films: Film[]
    }

/// Assembles a model that differs little from an earlier one. It takes over only what a new assembly would give again,
/// so the rows are those of a single solve but for rounding. A function may give other values each time, so only
/// constants count as unchanged.
module internal Reassembly =
    /// Beyond this many bytes the fits are made again from their stencils whenever they are needed.
    let private mostKept = 1e9

    /// Each film costs a pass to make and a sum to use, so past this many one new pass is cheaper.
    let private mostFilms = 4

    let private isSame (a: Datum<'T>) (b: Datum<'T>) : bool =
        match a, b with
        | Constant first, Constant second -> first = second
        | _ -> false

    let private sameRows (a: Material) (b: Material) : bool =
        isSame a.Diffusion b.Diffusion && isSame a.Velocity b.Velocity && isSame a.Reaction b.Reaction

    /// The guard weighs a fit's entries against the stable matrix, and a plain conductivity scales both alike.
    let private sameFits (a: Material) (b: Material) : bool =
        let isPlain (material: Material) =
            material.Diffusion.IsConstant
            && not (material.IsTensor || material.HasVelocity || material.HasReaction)

        sameRows a b || (isPlain a && isPlain b)

    let private sameNumbers (a: int[]) (b: int[]) : bool =
        MemoryExtensions.SequenceEqual(ReadOnlySpan a, ReadOnlySpan b)

    let private sameLayout (given: Topology) (constraints: Constraints) (model: Model) (bulk: Bulk) : bool =
        let earlier = bulk.Model

        obj.ReferenceEquals(given, bulk.Given)
        && model.Space.Degree = earlier.Space.Degree
        && model.Measure.Axisymmetric = earlier.Measure.Axisymmetric
        && model.Materials.All.Length = earlier.Materials.All.Length
        && sameNumbers model.Materials.OfCell earlier.Materials.OfCell
        && sameNumbers model.Mesh.Topology.Cells earlier.Mesh.Topology.Cells
        && sameNumbers (Model.topology model).Cells (Model.topology earlier).Cells
        && sameNumbers constraints.UnknownOf bulk.Constraints.UnknownOf

    /// The transfers and the loads. Each stays in its own node's row, and most nodes need no fit for them.
    let private ownRows (model: Model) : Scheme =
        let fits, forms = model.Space.Fits.Value, [| TransferForm.create model.Exchanges |]

        let kernel () =
            let patch, own, nothing =
                new Patch(model.Measure, fits.Settings, model.Space.Metrics, false), [| 0 |], [| 0.0 |]

            let local (rows: DenseRows) (splitNode: int) (source: float) =
                { Rows = rows
                  Load = source
                  Source = source
                  Degree = int fits.Degrees[splitNode]
                  Quality = FitQuality.Sound }

            { new IKernel with
                member _.Compute(splitNode: int) =
                    match (Model.materialAt splitNode model).Source with
                    | Constant source when not (forms[0].ActsAt splitNode) ->
                        own[0] <- splitNode

                        local
                            (DenseRows.single own 1 nothing)
                            splitNode
                            (if source = 0.0 then 0.0 else source * Model.hatVolume splitNode model)
                    | _ ->
                        let degree = int fits.Degrees[splitNode]
                        Fits.recall splitNode patch.NodeFitter fits
                        BoundForm.start forms splitNode patch
                        BoundForm.addAll forms patch
                        patch.Weigh degree

                        let source =
                            LoadForm.source model (degree = model.Space.Degree && patch.NodeFitter.IsComplete) patch

                        local (patch.Finish()) splitNode source

                member _.Dispose() = (patch :> IDisposable).Dispose() }

        { Conservative.ofModel model with Kernel = kernel; Spreads = false; KeepsAside = false }

    let private withExchanges (boundaries: Boundary[]) (model: Model) : Model =
        { model with Exchanges = FacetUses.create (Model.topology model) boundaries }

    /// The transfers, grouped by their coefficient; or none, if one of them varies or the groups are many.
    let private byCoefficient (model: Model) : (float * Boundary[])[] option =
        let coefficient (boundary: Boundary) =
            match boundary.Condition with
            | Transfer(Constant value, _) -> value
            | _ -> nan

        let transfers = model.Boundaries |> Array.filter _.Condition.IsTransfer

        if Array.exists (coefficient >> Double.IsNaN) transfers then
            None
        else
            Some(Array.groupBy coefficient transfers)
            |> Option.filter (fun groups -> groups.Length <= mostFilms)

    let private sameExposure (a: Measure) (b: Measure) : bool =
        a.Exposed.Count = b.Exposed.Count
        && a.Exposed |> Seq.forall (fun (KeyValue(facet, share)) -> Measure.exposed facet b = share)

    let private plus (workers: Workers) (first: Operator) (factor: float, second: Operator) : Operator =
        let add (part: Operator -> SparseMatrix) =
            let scaled = { part second with Values = Array.map ((*) factor) (part second).Values }
            SparseMatrix.plus workers (part first) scaled

        { first with Free = add _.Free; Coupling = add _.Coupling; Held = add _.Held }

    /// `Assembly.constrain` for the method aes on one process, which also gives what the next model may take over.
    let constrain
        (options: Options)
        (earlier: Bulk option)
        (given: Topology)
        (constraints: Constraints)
        (stated: Model)
        : Bulk * (Model * Assembled * Constrained) =
        let workers, alone = options.Workers, Communicator.alone options

        let assemble (scheme: Scheme) (space: Space) = Assembled.create alone options constraints scheme space

        let all (test: Material -> Material -> bool) (bulk: Bulk) =
            Array.forall2 test stated.Materials.All bulk.Model.Materials.All

        let kept = earlier |> Option.filter (fun bulk -> sameLayout given constraints stated bulk && all sameFits bulk)

        let model, cells =
            match kept with
            | Some bulk ->
                let model =
                    { stated with
                        Space = { bulk.Model.Space with Mesh = stated.Mesh; Measure = stated.Measure } }

                if not (all sameRows bulk) then
                    model, assemble (Conservative.ofModel (withExchanges [||] model)) model.Space
                elif all (fun a b -> isSame a.Source b.Source) bulk then
                    model, bulk.Cells
                else
                    let loads = assemble (ownRows (withExchanges [||] model)) model.Space
                    model, { loads with Operator = bulk.Cells.Operator }
            | None ->
                // A stencil has about two nodes for each term.
                let terms = float (Monomials.create (Mesh.dimension stated.Mesh) stated.Space.Degree).Count
                let keep = 16.0 * terms * terms * float (SplitNodes.count stated.SplitNodes) <= mostKept
                let first = assemble (Conservative.choosing keep (withExchanges [||] stated)) stated.Space
                { stated with Space = first.Space }, first

        let known =
            match kept with
            | Some bulk when sameExposure bulk.Model.Measure model.Measure -> bulk.Films
            | _ -> [||]

        let film (boundaries: Boundary[]) =
            let covers = boundaries |> Array.map _.Facets

            let isSameFilm (other: Film) =
                other.Covers.Length = covers.Length && Array.forall2 sameNumbers other.Covers covers

            let ofOne (boundary: Boundary) = { boundary with Condition = Transfer(Constant 1.0, Constant 0.0) }

            Array.tryFind isSameFilm known
            |> Option.defaultWith (fun () ->
                { Covers = covers
                  Unit = (assemble (ownRows (withExchanges (Array.map ofOne boundaries) model)) model.Space).Operator })

        let films, transfers =
            match byCoefficient model with
            | Some groups ->
                let films = groups |> Array.map (snd >> film)
                films, Array.map2 (fun (coefficient, _) (film: Film) -> coefficient, film.Unit) groups films
            | None -> [||], [| 1.0, (assemble (ownRows model) model.Space).Operator |]

        let operator = Array.fold (plus workers) cells.Operator transfers

        { Given = given; Model = model; Constraints = constraints; Cells = cells; Films = films },
        Assembly.complete alone workers constraints model { cells with Space = model.Space; Operator = operator }
