namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The Jacobian J of a solved model, with its restrictions to the two orders below. A field's surplus over a lower
/// order is what is left of it after its projection onto that order, in J's own product. For a solution, that is its
/// change between the orders.
[<Sealed>]
type internal Hierarchy(state: State, instant: Instant) =
    /// Where a Krylov method may stop. A solve only sizes an error, but a projection must cancel far more than it
    /// leaves.
    static let roughly, closely = 3e-3, 1e-7

    let setting, sites, space, workers = state.Setting, state.Setting.Sites, state.Field.Space, state.Setting.Workers
    let rows = SiteRows({ workers with Cancellation = Threading.CancellationToken.None }, state, instant)

    let below =
        Array.init (min 2 (space.Order - 1)) (fun step ->
            lazy
                (let elevation = Elevation.create workers (space.Order - 1 - step) space
                 let lower = Setting.create setting.Options 8 (Elevation.project sites instant state.Field elevation)
                 elevation, lower, Linear.create lower (Instant.steady nan) (Field.create [||] elevation.Lower)))

    let linear =
        lazy
            (if instant.Weight = state.Instant.Weight then
                 Equilibrium.jacobian state
             else
                 Linear.create setting instant state.Field)

    member _.State: State = state
    member _.Instant: Instant = instant

    /// The orders below that there are cells of: one or two.
    member _.Depth: int = below.Length

    member _.Elevation(step: int) : Elevation = let elevation, _, _ = below[step].Value in elevation

    member _.Rows: SiteRows = rows

    /// Whether its solves are exact.
    member _.IsDirect: bool = linear.Value.IsDirect

    /// J⁻¹ times each load.
    member _.Solve(loads: float[][]) : float[][] = Linear.solve setting roughly linear.Value loads

    /// The same at a lower order, raised again.
    member _.SolveBelow(step: int, loads: float[][]) : float[][] =
        let elevation, lower, own = below[step].Value

        Workers.map workers (Elevation.restrict elevation) loads
        |> Linear.solve lower closely own
        |> Array.map (Elevation.raise workers elevation)

    /// The surplus of each field over each of so many lower orders.
    member this.Surpluses(depth: int, fields: Field[]) : float[][][] =
        let excesses =
            Array.init depth (fun step ->
                fields |> Array.map (Elevation.excess workers (this.Elevation step) >> Unknowns.complete space))

        let loads = rows.Times(Array.concat excesses) |> Array.chunkBySize fields.Length

        excesses
        |> Array.mapi (fun step own ->
            Array.map2
                (fun excess lower -> Unknowns.combine excess [ -1.0, lower ])
                own
                (this.SolveBelow(step, loads[step])))
