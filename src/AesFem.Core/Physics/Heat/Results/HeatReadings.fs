namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A solution on cells, read on the mesh that it is shown on.
[<Sealed>]
type internal HeatReadings private (solved: SolvedHeat, view: View, borders: Lazy<BorderFlows.Borders>) =
    let field, space, mesh = solved.Field, solved.Space, view.Shown

    let integrals, interior =
        lazy (Survey.integrals solved.Workers field), lazy (BorderFlows.create borders.Value solved)

    let regions = lazy (HeatSummaries.regions Survey.range integrals interior solved)
    let totals = lazy (HeatSummaries.regions HeatSummaries.noRange integrals interior solved)
    let crossings = lazy (Exchanges.crossings interior (lazy (HeatFlows.passed solved)) solved.Statement)
    let range = lazy (Survey.range (Survey.everywhere field))
    let total (ofCell: float[]) = Across.total mesh.Subdomain space.Mesh.OwnCells (fun cell -> ofCell[cell])

    let ownGroup (group: Group option) : Group option =
        if view.Whole.IsNone then
            group
        else
            group |> Option.bind (fun own -> Groups.findBoundary own.Name space.Mesh)

    new(solved: SolvedHeat, view: View) = HeatReadings(solved, view, lazy (BorderFlows.find solved.Workers solved.Heat))

    /// The readings of another solution on its own cells, which share the work on the borders if the model is the same.
    member _.Of(other: SolvedHeat) : HeatReadings =
        let own = { Shown = other.Space.Mesh; Solved = other.Space.Topology; Whole = None }

        if obj.ReferenceEquals(other.Heat, solved.Heat) then
            HeatReadings(other, own, borders)
        else
            HeatReadings(other, own)

    /// At the nodes of the shown mesh's topology.
    member _.NodeValues() : float[] =
        Workers.init solved.Workers (Mesh.nodeCount mesh) (fun node ->
            if view.Whole.IsNone then
                Field.atNode node field
            else
                let struct (cell, place) = View.atNode view node
                Field.valueAt cell place field)

    member _.Range: Survey.Range = range.Value
    member _.Solved: SolvedHeat = solved

    /// `Regions` without their extremes.
    member _.Totals: RegionSummary[] * Exchanges = totals.Value

    interface IReadings with
        member _.Order = space.Order
        member _.Degree = space.Order

        member _.Sampled =
            { Cells = space.Topology
              Layers = mesh.Subdomain |> Option.fold (fun _ own -> own.Layers) 0
              IsAxisymmetric = space.Measure.Axisymmetric
              InCell = Func<_, _, _, _>(fun cell place _ -> Field.valueAt cell place field)
              Anywhere = fun position -> View.valueAt view (Frame.toSpace mesh.Frame position) field }

        member _.ValueAt position = View.valueAt view position field

        member _.ValueIn(cell, hats, position) =
            let struct (own, place) = View.locate view cell hats position
            Field.valueAt own place field

        member _.GradientIn(cell, position) =
            let struct (own, place) = View.locateAt view cell position
            Field.gradientAt own place field

        member _.FluxIn(counts, cell, position) =
            let struct (own, place) = View.locateAt view cell position
            HeatFluxes.at (View.shownCell view >> counts) own place solved

        member _.NodeGradients() = fun node -> HeatFluxes.gradientAmong (View.around view node) solved
        member _.NodeFluxes() = fun node -> HeatFluxes.among (View.around view node) solved
        member _.Extremes = range.Value
        member _.Integral = total integrals.Value
        member _.Power = total (HeatFlows.powers solved)
        member _.IsUniform = HeatFlows.isUniform solved

        member _.FlowThrough(counts, boundary) =
            HeatFlows.through (View.shownFacet view >> counts) (ownGroup boundary) solved

        member _.FlowsAt spot =
            let mark = solved.Heat.Marks |> Array.find (fun mark -> mark.Spot.Name = spot.Name)

            HeatFlows.atMark mark solved
            |> Array.map (fun (cells, amount) -> Array.map (View.shownCell view) cells, amount)

        member _.Regions = regions.Value
        member _.OnBoundary boundary = HeatSummaries.ofBoundary Survey.range (ownGroup boundary) solved
        member _.OnMark mark = HeatSummaries.ofMark (Groups.findMark mark.Label.Name space.Mesh) solved
        member _.Crossings = crossings.Value
