namespace AesFem.Core

open System

/// The node that holds the level of a part. It is -1 on the ranks that do not own it.
type internal Pin = { Part: int; Pinned: int; Place: Point }

/// Connected parts with no fixed value, transfer or reaction. Any constant may be added to the solution on one, and it
/// has a solution only if what enters it sums to zero.
///
/// One node of each is pinned, and an even source is taken off the part so that the pin carries no flow.
module internal Floating =
    /// The mesh, with the parts that joints couple counted as one.
    let private coupled (model: Model) : Mesh = { model.Mesh with PartOf = model.Joints.PartOf }

    /// The first node of each part that has no level.
    let pins (model: Model) : Pin[] =
        let topology, partOf = Model.topology model, model.Joints.PartOf
        let anchored = Array.zeroCreate<bool> (Mesh.partCount (coupled model))

        for node in 0 .. partOf.Length - 1 do
            if not (Double.IsNaN model.Fixed[node]) then
                anchored[partOf[node]] <- true

        let partAt (corner: int) = partOf[model.Mesh.Topology.Cells[corner]]

        for boundary in model.Boundaries do
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                for facet in boundary.Facets do
                    if not anchored[partAt facet] then
                        Measure.overFacet facet model.Measure (fun _ position weight ->
                            if weight * Datum.at position coefficient > 0.0 then
                                anchored[partAt facet] <- true)
            | _ -> ()

        if model.Materials.All |> Array.exists _.HasReaction then
            for cell in 0 .. Topology.cellCount topology - 1 do
                let part, reaction =
                    partAt (cell * (topology.Dimension + 1)), (Materials.ofCell cell model.Materials).Reaction

                if not anchored[part] then
                    Measure.overCell cell model.Measure (fun _ position _ ->
                        if Datum.at position reaction <> 0.0 then
                            anchored[part] <- true)

        let own, firsts = model.Mesh.OwnNodes, Array.create anchored.Length -1

        for node in own.Limit - 1 .. -1 .. own.First do
            firsts[partOf[node]] <- node

        [| for part, isAnchored in Array.indexed (Across.anyOf model.Subdomain anchored) do
               if not isAnchored then
                   let place = if firsts[part] < 0 then None else Some model.Mesh.Positions[firsts[part]]
                   let isOwn = Across.leads model.Subdomain (if place.IsSome then 1.0 else 0.0)

                   { Part = part
                     Pinned = (if isOwn then firsts[part] else -1)
                     Place = (Across.first model.Subdomain place).Value } |]

    /// Sets the pinned nodes' terms to zero, in place.
    let cleared (pins: Pin[]) (mesh: Mesh) (terms: float[]) : float[] =
        for pin in pins do
            if pin.Pinned >= 0 then terms[pin.Pinned] <- 0.0

        if pins.Length = 0 then terms else Across.complete mesh.Subdomain terms

    /// The sum of nodal terms over each part.
    let private byPart (mesh: Mesh) (terms: float[]) : float[] =
        let sums = Array.zeroCreate<float> (Mesh.partCount mesh)

        for node in mesh.OwnNodes.First .. mesh.OwnNodes.Limit - 1 do
            sums[mesh.PartOf[node]] <- sums[mesh.PartOf[node]] + terms[node]

        Across.sums mesh.Subdomain sums

    /// Refuses a part whose net inflow is more than discretisation explains; otherwise gives the warning.
    /// `nets` and `turnovers` are by part: the sum of the loads, and of their magnitudes.
    let private judge (pins: Pin[]) (nets: float[]) (turnovers: float[]) (mesh: Mesh) : Warning =
        let sizes = byPart mesh (Array.create (Mesh.nodeCount mesh) 1.0)
        let known (pin: Pin) = if sizes.Length = 1 then None else Some pin.Place

        for pin in pins do
            let explained = Diagnostic.explainedInflow sizes[pin.Part] (Mesh.dimension mesh)

            if not (abs nets[pin.Part] <= explained * turnovers[pin.Part]) then
                Diagnostic.refuse (Diagnostic.NetInflow(known pin, nets[pin.Part]))

        Diagnostic.warning (Diagnostic.FloatingPart(known pins[0], nets[pins[0].Part], pins.Length - 1))

    /// Frees the pins of floating parts from any flow, checks the parts' balance, and shifts them to a mean of zero.
    /// Also gives the largest share of a part's turnover that was taken off, which holds what the method itself lost.
    let settle
        (workers: Workers)
        (solver: NodalSolver)
        (model: Model)
        (pins: Pin[])
        (system: Constrained)
        (pinned: float[])
        : float[] * Warning * float =
        let mesh, team = coupled model, solver.Team
        let floats = Array.zeroCreate<bool> (Mesh.partCount mesh)
        pins |> Array.iter (fun pin -> floats[pin.Part] <- true)

        let volumes =
            SplitNodes.gather
                (Workers.init workers (SplitNodes.count model.SplitNodes) (fun splitNode ->
                    Model.hatVolume splitNode model))
                model.SplitNodes
            |> Array.mapi (fun node volume -> if floats[mesh.PartOf[node]] then volume else 0.0)

        let partVolumes, loads = byPart mesh volumes, NodalSolve.loads team system
        let response, _ = NodalSolve.response solver volumes
        let defects = NodalSolve.reactions team workers system pinned
        let responseRows = NodalSolve.heldRows team workers system response
        let excess = Array.zeroCreate<float> floats.Length

        for pin in pins do
            if pin.Pinned >= 0 then
                excess[pin.Part] <- defects[pin.Pinned] / (responseRows[pin.Pinned] - volumes[pin.Pinned])

        Across.sums mesh.Subdomain excess |> ignore

        // Convection carries some of the inflow away, so there the plain sum of the loads says nothing.
        let convects = model.Materials.All |> Array.exists _.HasVelocity
        let nets = if convects then Array.map2 (*) excess partVolumes else byPart mesh loads
        let turnovers = byPart mesh (Array.map abs loads)
        let warning = judge pins nets turnovers mesh

        let removed (part: int) =
            if turnovers[part] > 0.0 then
                abs (excess[part] * partVolumes[part]) / turnovers[part]
            else
                0.0

        let values = pinned |> Array.mapi (fun node value -> value - excess[mesh.PartOf[node]] * response[node])
        let integrals = Field(model.Space, values).Integrals(workers, system.Operator.Range)
        let totals = byPart mesh (SplitNodes.gather (Ranks.terms mesh team integrals) model.SplitNodes)

        let centred (node: int) (value: float) =
            let part = mesh.PartOf[node]
            if floats[part] then value - totals[part] / partVolumes[part] else value

        Array.mapi centred values, warning, Array.max (Array.init floats.Length removed)
