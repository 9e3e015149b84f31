namespace AesFem.Core

open System

/// What is found from a nodal solution only when it is first asked for.
[<NoEquality; NoComparison>]
type internal Parts =
    { Integral: Lazy<float>
      Regions: Lazy<RegionSummary[] * Exchanges>
      Crossings: Lazy<(string * Crossing) list> }

module internal Parts =
    /// Processes that each have the whole mesh must take the integrals now, while they are in step. Each finds the rest
    /// by itself, `later`. On a distributed mesh they stay in step.
    let create (team: ITeam) (now: Workers) (later: Workers) (flows: Flows) : Parts =
        let range, subdomain = Ranks.range flows.Model.Mesh team, flows.Model.Subdomain

        let integrals =
            if team.Size = 1 || subdomain.IsSome then
                lazy (flows.Field.Integrals(later, range))
            else
                Lazy<float[]>(Team.summed team (flows.Field.Integrals(now, range)))

        let interior = lazy (InteriorFlows.create later flows)

        { Integral = lazy (Across.sum subdomain (Array.sum integrals.Value))
          Regions = lazy (Summaries.regions integrals interior flows)
          Crossings = lazy (Exchanges.crossings interior (Flows.passed flows) flows.Model.Statement) }

/// A solution of the nodal form.
[<NoEquality; NoComparison>]
type internal NodalReadings =
    {
        /// At the topology's nodes.
        Values: float[]
        Flows: Flows
        Parts: Parts
        Workers: Workers
    }

    member private this.AtNodes(sign: float) : float * Point =
        let mesh = this.Flows.Model.Mesh
        let own = if sign > 0.0 then Array.max this.Values else Array.min this.Values
        let value = sign * Across.largest mesh.Subdomain (sign * own)
        let node = Array.IndexOf(this.Values, value, mesh.OwnNodes.First, mesh.OwnNodes.Count)
        value, (Across.first mesh.Subdomain (if node < 0 then None else Some mesh.Positions[node])).Value

    interface IReadings with
        member _.Order = 1
        member this.Degree = this.Flows.Model.Space.Degree

        member this.Sampled =
            let field, mesh = this.Flows.Field, this.Flows.Model.Mesh

            { Cells = mesh.Topology
              Layers = mesh.Subdomain |> Option.fold (fun _ own -> own.Layers) 0
              IsAxisymmetric = field.Space.Measure.Axisymmetric
              InCell = Func<_, _, _, _>(fun cell hats position -> (this :> IReadings).ValueIn(cell, hats, position))
              Anywhere = fun position -> field.ValueAt(Frame.toSpace mesh.Frame position) }

        member this.ValueAt position = this.Flows.Field.ValueAt position

        member this.ValueIn(cell, hats, position) =
            let struct (value, _) = this.Flows.Field.Blend(cell, hats, position)
            value

        member this.GradientIn(cell, position) =
            let struct (_, gradient) = this.Flows.Field.InCell(cell, position)
            gradient

        member this.FluxIn(counts, cell, position) = Fluxes.inCell counts cell position this.Flows

        member this.NodeGradients() =
            fun node -> SplitNodes.mean this.Flows.Field.GradientAt node this.Flows.Model.SplitNodes

        member this.NodeFluxes() =
            Flows.prepare this.Flows
            fun node -> Fluxes.atNode node this.Flows

        member this.Extremes = this.AtNodes -1.0, this.AtNodes 1.0
        member this.Integral = this.Parts.Integral.Value
        member this.Power = Across.sum this.Flows.Model.Subdomain (Array.sum this.Flows.Sources)
        member this.IsUniform = Flows.isUniform this.Flows
        member this.FlowThrough(counts, boundary) = Flows.throughSome counts boundary this.Flows

        member this.FlowsAt spot =
            let around (node: int) = Topology.cellsAt node this.Flows.Model.Mesh.Topology

            [| for load in spot.Loads do
                   (if load.Cell < 0 then around load.Node else [| load.Cell |]), load.Amount
               for node in spot.Held do
                   around node, this.Flows.Reactions[node] |]

        member this.Regions = this.Parts.Regions.Value
        member this.OnBoundary boundary = Summaries.ofBoundary this.Workers boundary this.Flows
        member this.OnMark mark = Summaries.ofMark mark this.Flows.Model this.Flows.Field
        member this.Crossings = this.Parts.Crossings.Value
