namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A model's residual at a field. At a fixed unknown it is the reaction: what must enter there to hold the value.
[<NoEquality; NoComparison>]
type internal Residual =
    {
        Rows: float[]
        /// The sum of the magnitudes of all that went into the rows.
        Scale: float
        /// For each term, item and component, the sum of the rows of its own cell: what the item takes out of that
        /// cell. A term that conserves has none.
        Sums: float[][]
    }

/// Runs a model's terms at one site after another, on one thread.
[<Sealed>]
type internal Evaluator(sites: Sites, instant: Instant) =
    let model = sites.Model
    let local = Local(model.Space, instant, sites.Widest)
    let kernels = Array.zeroCreate<Kernel> model.Terms.Length
    let functions, components, isSteadfast = model.Space.Basis.Count, model.Space.Components, Model.isSteadfast model

    member _.Local: Local = local

    member private _.KernelOf(term: int) : Kernel =
        if isNull (box kernels[term]) then
            kernels[term] <- model.Terms[term].Kernel local

        kernels[term]

    /// Adds the site's terms that have sums to `total`, from `start` on, and gives the sum of their magnitudes.
    member this.Residual(site: int, field: Field, sums: float[][], total: float[], start: int) : float =
        Jit.optimise ()
        let mutable scale = 0.0
        let mutable isRead = false
        local.Take(Sites.unknowns site local.Unknowns sites)

        for item in Table.span site sites.Items do
            let term, rows = Sites.termOf item sites, local.Residual

            if not (isNull sums[term]) then
                if not (isRead || model.Terms[term].Linearity.IsConstant) then
                    local.Read field
                    isRead <- true

                Array.Clear(rows, 0, local.Stride)
                (this.KernelOf term).Residual(item - sites.FirstItem[term])

                for index in 0 .. local.Count - 1 do
                    total[start + index] <- total[start + index] + rows[index]
                    scale <- scale + abs rows[index]

                for own in 0 .. (if model.Terms[term].Conserves then -1 else components - 1) do
                    let mutable sum = 0.0

                    for index in 0 .. functions - 1 do
                        sum <- sum + rows[components * index + own]

                    sums.[term].[components * (item - sites.FirstItem[term]) + own] <- sum

        scale

    member private _.Weigh() : unit =
        Sparse.Vectors.combine 0.0 local.Jacobian instant.Weight local.Jacobian 0 (local.Count * local.Stride - 1)

    /// The site's matrix, which holds until the next call. Storage counts with the instant's weight, and the other
    /// terms if they are asked for.
    member this.Jacobian(site: int, field: Field, withOthers: bool) : float[] =
        Jit.optimise ()
        local.Take(Sites.unknowns site local.Unknowns sites)
        if not isSteadfast then local.Read field
        local.ClearJacobian()

        let mutable isHeld = false

        for item in Table.span site sites.Items do
            let index = Sites.termOf item sites
            let term = model.Terms[index]

            // The storage terms come first.
            if isHeld && not term.IsStorage then
                this.Weigh()
                isHeld <- false

            if not term.Linearity.IsConstant && (if term.IsStorage then instant.Weight > 0.0 else withOthers) then
                (this.KernelOf index).Jacobian(item - sites.FirstItem[index])
                isHeld <- term.IsStorage

        if isHeld then this.Weigh()
        local.Jacobian

/// Sums residuals. Sites are worked out side by side, and added up in order, so the bits do not depend on the threads.
module internal Residual =
    let private blockSites, waveBlocks = 128, 16

    let private sumsFor (selection: Selection) (sites: Sites) : float[][] =
        (selection.IsChosen, sites.Model.Terms)
        ||> Array.map2 (fun isChosen term ->
            if not isChosen then
                null
            else
                Array.zeroCreate (if term.Conserves then 0 else sites.Model.Space.Components * term.Cells.Length))

    let zero (sites: Sites) : Residual =
        { Rows = Array.zeroCreate sites.Model.Space.Unknowns
          Scale = 0.0
          Sums = Array.zeroCreate sites.Model.Terms.Length }

    /// An earlier residual with some terms added, whose sums take the place of any that it has. On a subdomain, only
    /// the own rows are whole.
    let add
        (workers: Workers)
        (sites: Sites, selection: Selection)
        (instant: Instant)
        (field: Field)
        (earlier: Residual)
        : Residual =
        let rows, scale, sums, chosen =
            Array.copy earlier.Rows, ref earlier.Scale, sumsFor selection sites, selection.At

        let evaluators, scales =
            Workers.scratch workers (fun () -> Evaluator(sites, instant)), Array.zeroCreate<float> waveBlocks

        let values, unknowns = Array.create<float[]> waveBlocks [||], Array.create<int[]> waveBlocks [||]
        let counts = Array.zeroCreate<int> waveBlocks

        let evaluate (evaluator: Evaluator) (block: int) (first: int) (last: int) =
            Jit.optimise ()
            let mutable count = 0
            let mutable total = 0.0
            Array.Clear values[block]

            for site in ReadOnlySpan(chosen, first, last - first + 1) do
                if count + sites.Widest > values[block].Length then
                    Array.Resize(&values[block], 2 * (count + sites.Widest))
                    Array.Resize(&unknowns[block], values[block].Length)

                total <- total + evaluator.Residual(site, field, sums, values[block], count)
                Array.Copy(evaluator.Local.Unknowns, 0, unknowns[block], count, evaluator.Local.Count)
                count <- count + evaluator.Local.Count

            counts[block] <- count
            scales[block] <- total

        let gather (block: int) =
            Jit.optimise ()
            let values, unknowns = values[block], unknowns[block]
            scale.Value <- scale.Value + scales[block]

            for index in 0 .. counts[block] - 1 do
                rows[unknowns[index]] <- rows[unknowns[index]] + values[index]

        for start in 0 .. blockSites * waveBlocks .. chosen.Length - 1 do
            let size = min (blockSites * waveBlocks) (chosen.Length - start)

            Workers.ranges workers blockSites size (fun worker first last ->
                evaluate (evaluators worker) (first / blockSites) (start + first) (start + last))

            for block in 0 .. (size - 1) / blockSites do
                gather block

        { Rows = rows
          Scale = scale.Value
          Sums = Array.map2 (fun own kept -> if isNull own then kept else own) sums earlier.Sums }

    /// The residual of some terms alone.
    let ofTerms (workers: Workers) (space: Space) (terms: Term[]) : Instant -> Field -> Residual =
        let sites = Sites.create (Model.create space terms)
        let all = Sites.select (fun _ -> true) sites
        fun instant field -> add workers (sites, all) instant field (zero sites)

    /// For each of some cells, its own share of the rows of its unknowns, given each site's rows. Diffusion's shares
    /// sum to zero in every cell.
    let gather (sites: Sites) (rowsAt: int[] -> float[][]) (cells: int[]) : Dictionary<int, float[]> =
        let space = sites.Model.Space
        let size, found = space.Basis.Count * space.Components, Dictionary<int, float[]>()
        cells |> Array.iter (fun cell -> found[cell] <- Array.zeroCreate size)
        let cellsOf (site: int) = Array.init (Sites.cellCount site sites) (fun index -> Sites.cell site index sites)

        let reaches (site: int) =
            found.ContainsKey(Sites.cell site 0 sites)
            || Sites.cellCount site sites > 1 && Array.exists found.ContainsKey (cellsOf site)

        let reaching = Array.init (Sites.count sites) id |> Array.filter reaches

        for site, own in Array.zip reaching (rowsAt reaching) do
            for index, cell in Array.indexed (cellsOf site) do
                if found.ContainsKey cell then
                    let sums = found[cell]

                    for row in 0 .. size - 1 do
                        sums[row] <- sums[row] + own[index * size + row]

        found

    /// The rows of each of some sites, with what is being stored there.
    let atSites (workers: Workers) (sites: Sites) (instant: Instant) (field: Field) (chosen: int[]) : float[][] =
        let size = field.Space.Basis.Count * field.Space.Components
        let sums = sumsFor { IsChosen = sites.Model.Terms |> Array.map (_.IsStorage >> not); At = chosen } sites
        let rows = chosen |> Array.map (fun site -> Array.zeroCreate<float> (size * Sites.cellCount site sites))
        let evaluators = Workers.scratch workers (fun () -> Evaluator(sites, instant))

        Workers.ranges workers blockSites chosen.Length (fun worker first last ->
            let evaluator = evaluators worker

            for index in first..last do
                evaluator.Residual(chosen[index], field, sums, rows[index], 0) |> ignore

                if instant.Past.Length > 0 then
                    let local, storage = evaluator.Local, evaluator.Jacobian(chosen[index], field, false)
                    local.Read field
                    let lags = Array.init local.Count (fun column -> local.Rate column / instant.Weight)

                    for row in 0 .. local.Count - 1 do
                        rows.[index].[row] <-
                            rows.[index].[row] + Simd.dotOf (Array.sub storage (row * local.Stride) local.Count) lags)

        rows
