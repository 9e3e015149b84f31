namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A heat solution's error bars, with what refinement and a thermal stress need of them.
[<NoEquality; NoComparison>]
type internal HeatBars =
    {
        Bars: Bars<SolvedHeat>
        Guidance: Guidance
        /// Two fields as far off as the solution may be: one by its bar everywhere, and one along its last change.
        Strays: Lazy<Field list>
    }

/// Finds the error bars of a heat solution.
module internal HeatBars =
    let withQuantities (quantities: Quantity list) (found: HeatBars) : HeatBars =
        { found with Bars = { found.Bars with Quantities = quantities } }

    /// Without what holds on to the factors.
    let detached (found: HeatBars) : HeatBars = { found with Guidance = Guidance.detached found.Guidance }

    /// `instant` is that of the Jacobian through which errors spread, `pending` are loads that are in doubt, and the
    /// scales are at least those given. `others` gives the pairs of solutions that show the errors which the change
    /// from the order below does not.
    let find
        (instant: Instant, pending: float[][], least: Scales)
        (probes: (string list * Point) list)
        (others: Change -> Pair<SolvedHeat> list)
        (given: SolvedHeat)
        : HeatBars =
        // The rest of the bars are still read after a solve is stopped.
        let solved =
            { given with
                Workers = { given.Workers with Cancellation = Threading.CancellationToken.None } }

        let space, mesh, hierarchy = solved.Space, solved.Space.Mesh, Hierarchy(solved.State, instant)

        let change, own =
            (Estimate.changes hierarchy [| solved.Field |])[0], HeatReadings(solved, HeatErrors.onItsOwn solved)

        let inDoubt = if pending.Length = 0 then [||] else hierarchy.Solve pending
        let factor, states = Estimate.perturbed hierarchy (Array.append (Estimate.errors hierarchy change) inDoubt)

        let against (factor: float) (state: Lazy<State>) =
            { Factor = factor
              First = lazy (HeatFlows.create solved.Workers solved.Heat state.Value)
              Second = lazy solved
              Cause = None }

        let pairs, poles = List.map (against factor) (List.ofArray states) @ others change, Singularities.poles solved
        let distances = Poles.distances (poles |> Array.map (fst >> _.Mark)) mesh
        let range = Scales.range solved distances
        let singular = { Space = space; Jumps = Jumps.find (Scales.span least range) solved; Poles = poles }
        let errors = HeatErrors.gather hierarchy change (Singularities.nodes singular, distances) pairs own
        let quantities = HeatQuantities(errors, own, Scales.find least range singular own, singular).All probes
        let stray (by: float) (along: float[]) = Field.plus solved.Workers by along solved.Field
        let conduction (cell: int) = HeatModel.diffusionIn solved.Statement cell (Topology.centroid cell space.Topology)
        let remainder, delta = Estimate.safety * Estimate.meanRemainder mesh change, change.Delta

        // For any other number, what a cell adds by itself is shown by two more fields.
        let local =
            [ for by, field in [ 1.0, errors.AtCoefficients; Estimate.localSafety, change.Delta ] ->
                  against 1e3 (lazy { solved.State with Field = stray (1e-3 * by) field }) ]

        { Bars = { Quantities = quantities; Pairs = pairs @ local }
          Guidance =
            { Fields = [ solved.Field ]
              Conduction = conduction
              Rates = change.Rates
              Weigh = Estimate.weighed hierarchy change }
          Strays = lazy [ stray 1.0 errors.Spread; stray remainder delta ] }
