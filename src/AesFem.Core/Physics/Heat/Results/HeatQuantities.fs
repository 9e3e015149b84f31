namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// The numbers that a heat solution reports, each with its scale and its bar.
[<Sealed>]
type internal HeatQuantities(errors: HeatErrors, own: HeatReadings, scales: Scales, singular: Singularities) =
    /// Where borders meet, the gradients divide a flow among them, so it converges only as a value does, and has this
    /// many times the margin.
    static let divided = 2.0

    let space, mesh, readings = own.Solved.Space, own.Solved.Space.Mesh, (own :> IReadings)
    let ofFacet (facet: int) = Space.ofFacet facet space

    /// A number that is read from each solution alike.
    let total (path: string list) (scale: float) (adjoint: (unit -> Adjoint) option) (read: HeatReadings -> float) =
        Quantity.create path (read own) scale (HeatErrors.ofReading errors adjoint read)

    /// The same for a flow that is divided where borders meet.
    let passing (path: string list) (read: HeatReadings -> float) (reason: string option) =
        let parts = HeatErrors.ofReading errors None (fun each -> divided * read each)
        { Quantity.create path (read own) scales.Flow parts with Singular = reason }

    let extremes
        (path: string list)
        (least: float, greatest: float)
        (holds: Mark -> bool)
        (partsOf: float -> float -> (float * Cause) list)
        =
        [ for last, sign, value in [ "min", -1.0, least; "max", 1.0, greatest ] ->
              let quantity = Quantity.create (path @ [ last ]) value scales.Span (lazy (partsOf sign value))
              { quantity with Singular = Singularities.atExtreme sign holds singular } ]

    let meanIn (cells: int[]) =
        Some(
            HeatErrors.meanOver
                (fun cell -> Space.ofCell cell space)
                (fun cell -> Measure.cellVolume cell space.Measure)
                cells
        )

    member _.OfWhole(probes: (string list * Point) list) : Quantity list =
        let cells, ((least, _), (greatest, _)) = Array.init (Mesh.cellCount mesh) id, own.Range
        let volume = Across.total mesh.Subdomain mesh.OwnCells (fun cell -> Measure.cellVolume cell space.Measure)

        let probe (path: string list, position: Point) =
            let parts = lazy (HeatErrors.atProbe errors position)

            { Quantity.create path (readings.ValueAt position) scales.Span parts with
                Singular = Singularities.atPole (fun (spot, _) -> Poles.holds spot.Mark mesh position) singular
                IsCurve = own.Solved.Statement.Probes |> List.exists (fun (name, _) -> path = [ "probes"; name ]) }

        let range = extremes [] (least, greatest) (fun _ -> true) (HeatExtremes.inCells errors cells)

        let integral =
            total [ "integral" ] (scales.Span * abs volume) (meanIn cells) (fun each -> (each :> IReadings).Integral)

        let power = total [ "power" ] scales.Flow None (fun each -> (each :> IReadings).Power)
        List.map Quantity.asCurve (range @ [ integral ]) @ List.map probe probes @ [ power ]

    member _.OfBoundary(index: int) : Quantity list =
        let boundaryIn (each: HeatReadings) = (Scales.boundaries each.Solved.Statement)[index]
        let boundary = boundaryIn own
        let facets, summary = Statement.facetsOf boundary.Group own.Solved.Statement, readings.OnBoundary boundary.Group
        let mean = HeatErrors.meanOver ofFacet (fun facet -> Measure.facetArea facet space.Measure) facets
        let path, isGiven = [ "boundaries"; boundary.Name ], boundary.Condition.IsFlux || boundary.Condition.IsFlow

        let lifted () =
            let coefficients = Array.distinct (Array.collect ofFacet boundary.Facets)
            { Gradient = [||]; Lift = coefficients |> Array.map (fun each -> each, 1.0) }

        let totals (each: HeatReadings) =
            HeatSummaries.ofBoundary HeatSummaries.noRange (boundaryIn each).Group each.Solved

        let flow =
            fun (each: HeatReadings) -> HeatFlows.through (fun _ -> true) (boundaryIn each).Group each.Solved
            |> total [ "flows"; boundary.Name ] scales.Flow (Some(if boundary.Condition.IsValue then lifted else mean))
            |> Quantity.widened (if isGiven then 0.0 else Estimate.misfit own.Solved.State)

        [ { flow with IsCurve = true; Singular = Singularities.onBoundary boundary singular }
          if Double.IsFinite summary.Mean then
              // Only another shape changes an area.
              let byShape = HeatErrors.ofReading { errors with Pairs = errors.Pairs.Tail } None (totals >> _.Area)
              let holds (mark: Mark) = Poles.liesOn mark space facets
              Quantity.create (path @ [ "area" ]) summary.Area summary.Area byShape
              total (path @ [ "mean" ]) scales.Span (Some mean) (totals >> _.Mean)
              yield! extremes path (summary.Min, summary.Max) holds (HeatExtremes.onFacets errors facets) ]

    member _.OfSpot(spot: Spot) : Quantity list =
        let reason = Singularities.atPole (fun (pole, _) -> pole.Name = spot.Name) singular

        let value (last: string, read: BoundarySummary -> float) =
            let reading (each: HeatReadings) = read ((each :> IReadings).OnMark spot.Mark)

            { total [ "boundaries"; spot.Name; last ] scales.Span None reading with
                Singular = reason }

        let flow =
            total [ "flows"; spot.Name ] scales.Flow None (fun each ->
                Array.sumBy snd ((each :> IReadings).FlowsAt spot))

        Quantity.asCurve flow :: List.map value [ "mean", _.Mean; "min", _.Min; "max", _.Max ]

    /// What passes through joints and sections.
    member _.Crossings: Quantity list =
        readings.Crossings
        |> List.mapi (fun index (name, _) ->
            let facets = mesh.Boundaries |> Array.filter (fun group -> group.Name = name) |> Array.collect _.Members

            let isOn (jump: Jump) =
                facets
                |> Array.exists (fun facet -> Array.contains jump.Node (Topology.facetNodes facet space.Topology))

            Singularities.atJump isOn singular
            |> passing [ "crossings"; name; "flow" ] (fun each -> (snd (each :> IReadings).Crossings[index]).Flow))

    /// What the regions hold, and what passes between them.
    member _.Regions: Quantity list =
        let summaries, exchanges = readings.Regions
        let holds (region: int) (cell: int) = Array.BinarySearch(mesh.Regions[region].Members, cell) >= 0

        let between (one: int -> bool) (other: int -> bool) =
            let touches (side: int -> bool) (jump: Jump) = Array.exists side (Topology.cellsAt jump.Node mesh.Topology)
            Singularities.atJump (fun jump -> touches one jump && touches other jump) singular

        let region (index: int, group: Group) =
            let path, summary = [ "regions"; group.Name ], summaries[index]
            let totals (each: HeatReadings) = (fst each.Totals)[index]
            let holdsMark (mark: Mark) = Array.exists (holds index) (Poles.cells mark space)
            let inflow = total (path @ [ "inflow" ]) scales.Flow None (totals >> _.Inflow)

            [ total (path @ [ "volume" ]) (abs summary.Volume) None (totals >> _.Volume)
              total (path @ [ "power" ]) scales.Flow None (totals >> _.Power)
              { inflow with Singular = between (holds index) (holds index >> not) }
              total (path @ [ "mean" ]) scales.Span (meanIn group.Members) (totals >> _.Mean)
              yield! extremes path (summary.Min, summary.Max) holdsMark (HeatExtremes.inCells errors group.Members) ]

        let exchange (struct (into: int, from: int) as pair) =
            let path = [ "exchanges"; mesh.Regions[into].Name; mesh.Regions[from].Name ]

            passing
                path
                (fun each -> (snd each.Totals).Pairs.GetValueOrDefault pair)
                (between (holds into) (holds from))

        List.collect region (List.indexed (List.ofArray mesh.Regions))
        @ List.map exchange (List.sort (List.ofSeq exchanges.Pairs.Keys))

    member this.All(probes: (string list * Point) list) : Quantity list =
        [ yield! this.OfWhole probes
          for index in 0 .. (Scales.boundaries own.Solved.Statement).Length - 1 do
              yield! this.OfBoundary index
          yield! Seq.collect this.OfSpot own.Solved.Statement.Spots
          yield! this.Crossings
          yield! this.Regions ]
        |> List.filter (_.Value >> Double.IsFinite)
