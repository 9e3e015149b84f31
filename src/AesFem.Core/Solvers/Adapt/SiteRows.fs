namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The Jacobian J of a solved model, site by site. Rows that are kept by site lie end to end.
[<Sealed>]
type internal SiteRows(workers: Workers, state: State, instant: Instant) =
    let sites, space = state.Setting.Sites, state.Field.Space
    let size = space.Basis.Count * space.Components
    let starts = Array.init (Sites.count sites) (fun site -> size * Sites.cellCount site sites) |> Array.scan (+) 0

    let unknowns =
        let all, own = Array.zeroCreate<int> (Array.last starts), Array.zeroCreate<int> sites.Widest

        for site in 0 .. starts.Length - 2 do
            Array.Copy(own, 0, all, starts[site], Sites.unknowns site own sites)

        all

    member _.Workers: Workers = workers

    /// Where each site's rows start.
    member _.Starts: int[] = starts

    /// Each site's matrix times each vector; and the matrices' diagonals.
    member _.Products(vectors: float[][]) : float[][] * float[] =
        let found, diagonal =
            vectors |> Array.map (fun _ -> Array.zeroCreate<float> unknowns.Length),
            Array.zeroCreate<float> unknowns.Length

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

                SmallMatrix.multiply
                    (SmallMatrix.rows matrix 0 local.Stride)
                    own
                    (local.Count, local.Stride)
                    (found[which], start)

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

    /// J times each vector.
    member this.Times(vectors: float[][]) : float[][] =
        fst (this.Products vectors) |> Array.map (fun rows -> this.Assemble(rows, fun _ -> 1.0))
