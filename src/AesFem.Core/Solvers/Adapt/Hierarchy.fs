namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The Jacobian J of a solved model, with its restrictions to the two orders below. A field's surplus over a lower order
/// is what is left of it after its projection onto that order, in J's own product. For a solution, that is its change
/// between the orders. Rows that are kept site by site lie end to end.
[<Sealed>]
type internal Hierarchy(state: State, instant: Instant) =
    /// The solves only size an error, so a Krylov method may stop here.
    [<Literal>]
    static let Roughly = 1e-3

    let setting, sites, space, workers = state.Setting, state.Setting.Sites, state.Field.Space, state.Setting.Workers
    let size = space.Basis.Count * space.Components
    let starts = Array.init (Sites.count sites) (fun site -> size * Sites.cellCount site sites) |> Array.scan (+) 0

    let unknowns =
        let all, own = Array.zeroCreate<int> (Array.last starts), Array.zeroCreate<int> sites.Widest

        for site in 0 .. starts.Length - 2 do
            Array.Copy(own, 0, all, starts[site], Sites.unknowns site own sites)

        all

    let below =
        Array.init (min 2 (space.Order - 1)) (fun step ->
            lazy
                (let elevation = Elevation.create workers (space.Order - 1 - step) space
                 let lower = Setting.create setting.Options 8 (Elevation.project sites instant state.Field elevation)
                 elevation, lower, Linear.create lower (Instant.steady nan) (Field.create [||] elevation.Lower)))

    let linear = lazy (if instant.Weight = state.Instant.Weight then Equilibrium.jacobian state else Linear.create setting instant state.Field)

    member _.State: State = state
    member _.Instant: Instant = instant

    /// The orders below that there are cells of: one or two.
    member _.Depth: int = below.Length

    member _.Elevation(step: int) : Elevation = let elevation, _, _ = below[step].Value in elevation

    /// Where each site's rows start, and the unknown of each.
    member _.Starts: int[] = starts
    member _.Unknowns: int[] = unknowns

    /// Each site's matrix times each vector; and the matrices' diagonals.
    member _.Products(vectors: float[][]) : float[][] * float[] =
        let found, diagonal = vectors |> Array.map (fun _ -> Array.zeroCreate<float> unknowns.Length), Array.zeroCreate<float> unknowns.Length

        let multiply (site: int) (local: Local) (matrix: float[]) =
            Jit.optimise ()
            let own, start = local.Residual, starts[site]
            Array.Clear(own, 0, local.Stride)

            for index in 0 .. local.Count - 1 do
                diagonal[start + index] <- matrix[index * local.Stride + index]

            for which in 0 .. vectors.Length - 1 do
                let vector = vectors[which]

                for index in 0 .. local.Count - 1 do
                    own[index] <- vector[unknowns[start + index]]

                SmallMatrix.multiply (SmallMatrix.rows matrix 0 local.Stride) own (local.Count, local.Stride) (found[which], start)

        Jacobian.overSites workers sites instant state.Field (Action<_, _, _> multiply)
        found, diagonal

    /// The sum of the sites' rows, each times a factor.
    member _.Assemble(rows: float[], factor: int -> float) : float[] =
        Jit.optimise ()
        let sums = Array.zeroCreate<float> space.Unknowns

        for site in 0 .. starts.Length - 2 do
            let own = factor site

            for index in starts[site] .. (if own = 0.0 then -1 else starts[site + 1] - 1) do
                sums[unknowns[index]] <- sums[unknowns[index]] + own * rows[index]

        Unknowns.complete space sums

    /// |v·J v| in each cell, given the products of v. Two cells share what couples them.
    member _.Energies(vector: float[], rows: float[]) : float[] =
        Jit.optimise ()
        let found = Array.zeroCreate<float> (Mesh.cellCount space.Mesh)

        for site in 0 .. starts.Length - 2 do
            let mutable sum = 0.0

            for index in starts[site] .. starts[site + 1] - 1 do
                sum <- sum + vector[unknowns[index]] * rows[index]

            for index in 0 .. (if site < found.Length then 0 else 1) do
                let cell = Sites.cell site index sites
                found[cell] <- found[cell] + (if site < found.Length then 1.0 else 0.5) * abs sum

        found

    /// J⁻¹ times each load.
    member _.Solve(loads: float[][]) : float[][] = Linear.solve setting Roughly linear.Value loads

    /// The same at a lower order, raised again.
    member _.SolveBelow(step: int, loads: float[][]) : float[][] =
        let elevation, lower, own = below[step].Value
        Workers.map workers (Elevation.restrict elevation) loads |> Linear.solve lower Roughly own |> Array.map (Elevation.raise workers elevation)

    /// The surplus of each field over each of so many lower orders.
    member this.Surpluses(depth: int, fields: Field[]) : float[][][] =
        let excesses = Array.init depth (fun step -> fields |> Array.map (Elevation.excess workers (this.Elevation step) >> Unknowns.complete space))
        let loads = fst (this.Products(Array.concat excesses)) |> Array.map (fun rows -> this.Assemble(rows, fun _ -> 1.0)) |> Array.chunkBySize fields.Length
        excesses |> Array.mapi (fun step own -> Array.map2 (fun excess lower -> Unknowns.combine excess [ -1.0, lower ]) own (this.SolveBelow(step, loads[step])))
