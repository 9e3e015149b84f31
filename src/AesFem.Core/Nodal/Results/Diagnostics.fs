namespace AesFem.Core

open System

module internal Diagnostics =
    let imbalance (method: Method) (floats: bool) (imbalance: float) : Warning list =
        let cause =
            if method <> Method.Aes && method <> Method.Fem then Leak.Method
            elif floats then Leak.FloatingPart
            else Leak.LooseSolve

        [ if imbalance > Diagnostic.leak then
              Diagnostic.warning (Diagnostic.Imbalance(imbalance, cause)) ]

    /// A bulge across a wall of this share of the solution's range is worth a warning.
    let private bulge = 0.05

    /// A doubt about this share of what crosses the boundary is of no account.
    let private negligible = 1e-4

    let source (flows: Flows) : Warning list =
        let crossing () =
            Array.sumBy abs (Flows.own flows.Reactions flows) + Array.sumBy abs flows.Exchanged
            |> Across.sum flows.Model.Subdomain

        match flows.Model.Sources.Doubt with
        | Some(gap, warning) when gap > negligible * crossing () -> [ warning ]
        | _ -> []

    let emptySources (flows: Flows) : Warning list =
        let model = flows.Model
        let uses, dimension = model.Exchanges, Mesh.dimension model.Mesh

        let idle =
            Collections.Generic.HashSet(
                model.Materials.All |> Array.map _.Source |> Array.filter _.IsVarying,
                HashIdentity.Reference
            )

        let sourceAt (splitNode: int) = (Model.materialAt splitNode model).Source
        let mutable splitNode = 0

        while idle.Count > 0 && splitNode < flows.Sources.Length do
            if flows.Sources[splitNode] <> 0.0 then
                idle.Remove(sourceAt splitNode) |> ignore

            splitNode <- splitNode + 1

        for source in model.Materials.All |> Array.map _.Source |> Array.filter _.IsVarying do
            if Across.any model.Subdomain (not (idle.Contains source)) then
                idle.Remove source |> ignore

        let warn (what: string) = Diagnostic.warning (Diagnostic.EmptySource what)

        let passes (boundary: Boundary) =
            Seq.init flows.Exchanged.Length id
            |> Seq.exists (fun u ->
                flows.Exchanged[u] <> 0.0 && obj.ReferenceEquals(uses.Boundaries[u / dimension], boundary))
            |> Across.any model.Subdomain

        let firstIdle =
            Seq.init (if idle.Count > 0 then flows.Sources.Length else 0) id
            |> Seq.tryFind (sourceAt >> idle.Contains)

        [ for first in Option.toList firstIdle do
              warn (
                  if model.Materials.All.Length = 1 then
                      "the source"
                  else
                      $"the source around {Model.placeOf first model}"
              )

          for boundary in model.Boundaries do
              match boundary.Condition with
              | Flux(Varying _) when not (passes boundary) && boundary.Facets.Length > 0 ->
                  warn $"the flux on boundary \"{boundary.Name}\""
              | _ -> () ]

    let heldSpots (flows: Flows) : Warning list =
        [ for spot in flows.Model.Spots do
              let flow = spot.Held |> Array.sumBy (fun node -> abs flows.Reactions[node])

              if flow > 0.0 && flow > Diagnostic.leak * Flows.turnover flows && not (Flows.isUniform flows) then
                  Diagnostic.warning (Diagnostic.ValueOnPoint(spot.Name, flow)) ]

    let rounding (tolerance: float) (residual: float) : Warning list =
        [ if residual > max Diagnostic.stalled tolerance then
              Diagnostic.warning (Diagnostic.NearlySingular residual) ]

    let thinWalls (flows: Flows) : Warning list =
        let model, values = flows.Model, flows.Field.Values
        let topology, outer = Model.topology model, model.Mesh.Topology.OnBoundary
        let isOuter (splitNode: int) = outer[SplitNodes.owner splitNode model.SplitNodes]

        let drive (splitNode: int) =
            let reaction = Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Reaction
            model.Sources.Values[splitNode] - reaction * values[splitNode]

        let heightAt (splitNode: int) =
            let area, flow = ref 0.0, ref flows.Reactions[SplitNodes.owner splitNode model.SplitNodes]
            Table.iter splitNode model.Exchanges.AtNode (fun u -> flow.Value <- flow.Value + flows.Exchanged[u])

            Table.iter splitNode topology.Corners (fun corner ->
                for step in 1 .. topology.Dimension do
                    let facet = Topology.turn topology.Dimension corner step

                    if model.Mesh.Topology.Siblings[facet] < 0 then
                        area.Value <- area.Value + Measure.facetArea facet model.Measure / float topology.Dimension)

            let thickness = 2.0 * abs (Model.hatVolume splitNode model) / area.Value

            let diffusion =
                Tensor.mean
                    topology.Dimension
                    (Datum.at (Model.inside splitNode model) (Model.materialAt splitNode model).Diffusion)

            let flux = min (abs (drive splitNode) * thickness / 2.0) (abs flow.Value / area.Value)
            if area.Value > 0.0 then flux * thickness / (4.0 * diffusion) else 0.0

        let mutable worst = 0
        let mutable highest = 0.0

        for splitNode in model.Space.OwnSplitNodes.First .. model.Space.OwnSplitNodes.Limit - 1 do
            if
                isOuter splitNode
                && (model.HasLowerOrder || model.Sources.Values[splitNode] <> 0.0)
                && Array.forall isOuter (Table.row splitNode topology.Neighbours)
            then
                let height = heightAt splitNode

                if height > highest then
                    worst <- splitNode
                    highest <- height

        let span = Across.span model.Subdomain values

        if not (Across.leads model.Subdomain highest) || highest = 0.0 || highest <= bulge * span then
            []
        else
            let message =
                $"near {Model.placeOf worst model} the part is one cell thick, so no node shows how a source or"
                + FormattableString.Invariant $" reaction bends u inside it, by about {highest:g2}."
                + " Make a mesh with nodes inside."

            [ { Code = "thin-wall"; Message = message } ]

    let private dominance (splitNode: int) (model: Model) : float =
        let struct (byConvection, byReaction) = Model.dominance splitNode model
        max byConvection byReaction

    let layers (workers: Workers) (degree: int) (model: Model) (values: float[]) : Warning list =
        let topology = Model.topology model
        let span, own = Across.span model.Subdomain values, model.Space.OwnSplitNodes
        let limit = max (Diagnostic.notableLayer * span) (1e-9 * abs values[0])
        let fitterOf = Workers.scratch workers (fun () -> new NodeFitter(topology, FitSettings.ofDegree degree))
        let misfits = Array.zeroCreate<float> values.Length

        let isSteep (splitNode: int) =
            let mutable steep = false

            for index in topology.Neighbours.Start[splitNode] .. topology.Neighbours.Start[splitNode + 1] - 1 do
                steep <- steep || abs (values[topology.Neighbours.Items[index]] - values[splitNode]) > 2.0 * limit

            steep

        Workers.ranges workers 512 values.Length (fun worker first last ->
            for splitNode in first..last do
                if own.Has splitNode && isSteep splitNode && dominance splitNode model > 1.0 then
                    let fitter = fitterOf worker
                    fitter.Fit splitNode
                    fitter.Coefficients(degree, values) |> ignore
                    misfits[splitNode] <- fitter.Misfit fitter.Fitter.Count)

        GC.KeepAlive fitterOf
        let worst = Array.IndexOf(misfits, Array.max misfits)

        if not (Across.leads model.Subdomain misfits[worst]) || misfits[worst] <= limit then
            []
        else
            [ Diagnostic.warning (Diagnostic.UnresolvedLayer(Model.placeOf worst model, dominance worst model)) ]
