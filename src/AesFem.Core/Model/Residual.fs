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
        /// For each term and item, the sum of the rows of its own cell: what the item takes out of that cell. A term
        /// that conserves has none.
        Sums: float[][]
    }

/// Runs a model's terms at one site after another, on one thread.
[<Sealed>]
type internal Evaluator(sites: Sites) =
    let model = sites.Model
    let local = Local(model.Space, model.Time, sites.Widest)
    let kernels = Array.zeroCreate<Kernel> model.Terms.Length
    let ownRows, isLinear = model.Space.Basis.Count * model.Space.Components, Model.isLinear model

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

                if not model.Terms[term].Conserves then
                    let mutable sum = 0.0

                    for index in 0 .. ownRows - 1 do
                        sum <- sum + rows[index]

                    sums.[term].[item - sites.FirstItem[term]] <- sum

        scale

    /// The site's matrix, which holds until the next call.
    member this.Jacobian(site: int, field: Field) : float[] =
        Jit.optimise ()
        local.Take(Sites.unknowns site local.Unknowns sites)
        if not isLinear then local.Read field
        Array.Clear(local.Jacobian, 0, local.Count * local.Stride)

        for item in Table.span site sites.Items do
            let term = Sites.termOf item sites

            if not model.Terms[term].Linearity.IsConstant then
                (this.KernelOf term).Jacobian(item - sites.FirstItem[term])

        local.Jacobian

/// Sums residuals. Sites are worked out side by side, and added up in order, so the bits do not depend on the threads.
module internal Residual =
    let private blockSites, waveBlocks = 128, 32

    let private sumsFor (term: Term) : float[] = Array.zeroCreate (if term.Conserves then 0 else term.Cells.Length)

    /// `earlier` with the terms that pass a test added. It takes over its rows.
    let private add
        (workers: Workers)
        (isWanted: Term -> bool)
        (sites: Sites)
        (field: Field)
        (earlier: Residual)
        : Residual =
        let terms, rows, scale = sites.Model.Terms, earlier.Rows, ref earlier.Scale
        let sums = terms |> Array.map (fun term -> if isWanted term then sumsFor term else null)
        let evaluators, scales = Workers.scratch workers (fun () -> Evaluator sites), Array.zeroCreate<float> waveBlocks
        let values, unknowns = Array.create<float[]> waveBlocks [||], Array.create<int[]> waveBlocks [||]
        let counts = Array.zeroCreate<int> waveBlocks

        let evaluate (evaluator: Evaluator) (block: int) (first: int) (last: int) =
            Jit.optimise ()
            let mutable count = 0
            let mutable total = 0.0
            Array.Clear values[block]

            for site in first..last do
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

        for start in 0 .. blockSites * waveBlocks .. (if Array.exists isWanted terms then Sites.count sites - 1 else -1) do
            let size = min (blockSites * waveBlocks) (Sites.count sites - start)

            Workers.ranges workers blockSites size (fun worker first last ->
                evaluate (evaluators worker) (first / blockSites) (start + first) (start + last))

            for block in 0 .. (size - 1) / blockSites do
                gather block

        { Rows = rows
          Scale = scale.Value
          Sums = Array.map2 (fun own kept -> if isNull own then kept else own) sums earlier.Sums }

    /// The part that does not depend on the field, to be kept.
    let ofLoads (workers: Workers) (sites: Sites) (field: Field) : Residual =
        let model, rows = sites.Model, Array.zeroCreate<float> field.Values.Length

        for unknown, load in model.Loads do
            rows[unknown] <- rows[unknown] - load

        { Rows = rows
          Scale = model.Loads |> Array.sumBy (snd >> abs)
          Sums = Array.zeroCreate model.Terms.Length }
        |> add workers _.Linearity.IsConstant sites field

    /// The whole residual, given that part.
    let at (workers: Workers) (sites: Sites) (loads: Residual) (field: Field) : Residual =
        add workers (fun term -> not term.Linearity.IsConstant) sites field { loads with Rows = Array.copy loads.Rows }

    /// For each of some cells, its own share of the rows of its unknowns. Diffusion's shares sum to zero in every cell.
    let shares (workers: Workers) (sites: Sites) (field: Field) (cells: int[]) : Dictionary<int, float[]> =
        let size, found = field.Space.Basis.Count * field.Space.Components, Dictionary<int, float[]>()
        cells |> Array.iter (fun cell -> found[cell] <- Array.zeroCreate size)
        let cellsOf (site: int) = Array.init (Sites.cellCount site sites) (fun index -> Sites.cell site index sites)

        let reaches (site: int) =
            found.ContainsKey(Sites.cell site 0 sites)
            || Sites.cellCount site sites > 1 && Array.exists found.ContainsKey (cellsOf site)

        let reaching = Array.init (Sites.count sites) id |> Array.filter reaches
        let sums = sites.Model.Terms |> Array.map sumsFor
        let rows = reaching |> Array.map (fun site -> Array.zeroCreate<float> (size * Sites.cellCount site sites))
        let evaluators = Workers.scratch workers (fun () -> Evaluator sites)

        Workers.ranges workers blockSites reaching.Length (fun worker first last ->
            for index in first..last do
                (evaluators worker).Residual(reaching[index], field, sums, rows[index], 0) |> ignore)

        for site, own in Array.zip reaching rows do
            for index, cell in Array.indexed (cellsOf site) do
                if found.ContainsKey cell then
                    found[cell] <- found[cell] |> Array.mapi (fun row sum -> sum + own[index * size + row])

        found
