namespace AesFem.Core

open System
open System.Collections.Generic

/// What enters the domain, and where.
[<NoEquality; NoComparison>]
type internal Flows =
    {
        Model: Model
        Field: Field
        /// What the source gives each split node. On a subdomain, this and the next are zero at the ghosts.
        Sources: float[]
        /// Through each use in `Model.Exchanges`.
        Exchanged: float[]
        /// Through each fixed node: the residual of its row.
        Reactions: float[]
        /// The facets with a value, each once, by node.
        Valued: Lazy<FacetUses>
        Joints: Lazy<JointFlows>
    }

/// What enters a fixed node through one of its facets: the gradient's flow, and its part of what that leaves over.
[<Struct>]
type internal ValuedShare = { Facet: int; Estimate: float; Rest: float }

/// Flows through boundaries, and the balance of the whole.
module internal Flows =
    /// Sums of nodal terms this far below the matrix's own scale are rounding.
    let private rounding = 1e-10

    let private exchanged (workers: Workers) (model: Model) (field: Field) : float[] =
        let topology, uses = Model.topology model, model.Exchanges
        let dimension, hats = topology.Dimension, model.Measure.FacetRule.Hats
        let result = Array.zeroCreate<float> uses.AtNode.Items.Length

        // The same function as in the rows: the vertex's own polynomial, or the facet's linear interpolant.
        let through (boundary: Boundary) (facet: int) (vertex: int) =
            Jit.optimise ()
            let inline splitNodeAt (vertex: int) = topology.Cells[Topology.turn dimension facet (vertex + 1)]

            if field.IsLinear then
                Model.inflow boundary facet vertex model (fun _ q ->
                    let mutable total = 0.0

                    for other in 0 .. dimension - 1 do
                        total <- total + hats[4 * q + other] * field.Values[splitNodeAt other]

                    total)
            else
                let own = splitNodeAt vertex
                let value, polynomial, origin = field.Values[own], field.Polynomial own, topology.Points[own]
                Model.inflow boundary facet vertex model (fun at _ -> value + polynomial.ValueAt(at - origin))

        let start, limit =
            uses.AtNode.Start[model.Space.OwnSplitNodes.First], uses.AtNode.Start[model.Space.OwnSplitNodes.Limit]

        Workers.ranges workers 256 (limit - start) (fun _ first last ->
            for u in uses.AtNode.Items[start + first .. start + last] do
                result[u] <- through uses.Boundaries[u / dimension] uses.Facets[u / dimension] (u % dimension))

        result

    let create (workers: Workers) (sources: float[]) (reactions: float[]) (model: Model) (field: Field) : Flows =
        let valued () =
            let seen = HashSet<int>()

            model.Boundaries
            |> Array.filter _.Condition.IsValue
            |> Array.map (fun boundary -> { boundary with Facets = Array.filter seen.Add boundary.Facets })
            |> FacetUses.create model.Mesh.Topology

        { Model = model
          Field = field
          Exchanged = exchanged workers model field
          Sources = sources
          Reactions = reactions
          Valued = lazy (valued ())
          Joints = lazy (JointFlows.create (Workers.later workers) model field) }

    /// Does what is put off, since a worker must not start parallel work of its own.
    let prepare (flows: Flows) : unit =
        flows.Valued.Force() |> ignore

        if flows.Model.Joints.All.Length > 0 then
            flows.Joints.Force() |> ignore

    /// What passes each piece of each joint.
    let passed (flows: Flows) : Lazy<float[][]> = lazy flows.Joints.Value.Passed

    /// What joints take from a corner's cell at its node.
    let takenAt (corner: int) (flows: Flows) : float =
        if flows.Model.Joints.All.Length = 0 then
            0.0
        else
            flows.Joints.Value.AtCorners.GetValueOrDefault corner

    /// n·κn in the cell of a half-facet.
    let conductivity (half: int) (model: Model) : float =
        let topology = model.Mesh.Topology
        let cell, vector = Topology.cellOf topology.Dimension half, Topology.facetVector half topology
        let tensor = Datum.at (Topology.centroid cell topology) (Materials.ofCell cell model.Materials).Diffusion
        let squared = Point.dot vector vector

        if squared > 0.0 then
            Point.dot vector (Tensor.apply tensor vector) / squared
        else
            tensor.XX

    /// ∫ψ κ∇u·n over a half-facet, for the hat function and the fit of one of its nodes: what enters its cell there.
    let estimate (half: int) (node: int) (flows: Flows) : float =
        let model, field = flows.Model, flows.Field
        let topology = model.Mesh.Topology
        let cell = Topology.cellOf topology.Dimension half
        let corner = Array.IndexOf(topology.Cells, node, cell * (topology.Dimension + 1))
        let vertex, centre = Array.IndexOf(Topology.facetNodes half topology, node), Topology.centroid cell topology
        let diffusion, total = (Materials.ofCell cell model.Materials).Diffusion, ref 0.0

        Measure.overNormals half model.Measure (fun q position normal weight ->
            let conormal = Tensor.apply (Datum.at (Point.nudged centre position) diffusion) normal
            let hat = model.Measure.FacetRule.Hats[4 * q + vertex]
            total.Value <- total.Value + weight * hat * Point.dot conormal (field.GradientFrom(corner, position)))

        total.Value

    /// A node's residual, divided among its facets that have a value. Each gets the flow that the gradient gives it,
    /// and the rest by how readily it conducts.
    let valuedAt (node: int) (flows: Flows) : ValuedShare[] =
        let model, uses = flows.Model, flows.Valued.Value
        let topology = model.Mesh.Topology
        let facets = Table.row node uses.AtNode |> Array.map (fun u -> uses.Facets[u / topology.Dimension])

        let overSides (term: int -> float) (facet: int) =
            if topology.Siblings[facet] < 0 then
                term facet
            else
                term facet + term topology.Siblings[facet]

        let estimates = facets |> Array.map (overSides (fun half -> estimate half node flows))

        let eases =
            facets
            |> Array.map (overSides (fun half -> Measure.facetArea half model.Measure * conductivity half model))

        let rest, ease = flows.Reactions[node] - Array.sum estimates, Array.sum eases

        facets
        |> Array.mapi (fun index facet ->
            { Facet = facet
              Estimate = estimates[index]
              Rest = if ease > 0.0 then rest * eases[index] / ease else rest / float facets.Length })

    /// The flow through those of some ascending facets that have a value.
    let private throughValues (facets: int[]) (flows: Flows) : float =
        let topology, uses, seen = flows.Model.Mesh.Topology, flows.Valued.Value, HashSet<int>()
        let isChosen (facet: int) = Array.BinarySearch(facets, facet) >= 0

        let atNode (node: int) =
            match
                Table.row node uses.AtNode
                |> Array.partition (fun u -> isChosen uses.Facets[u / topology.Dimension])
            with
            | [||], _ -> 0.0
            | _, [||] -> flows.Reactions[node]
            | _ ->
                valuedAt node flows
                |> Array.sumBy (fun share -> if isChosen share.Facet then share.Estimate + share.Rest else 0.0)

        facets
        |> Array.collect (fun facet -> Topology.facetNodes facet topology)
        |> Array.filter (fun node -> flows.Model.Mesh.OwnNodes.Has node && seen.Add node)
        |> Array.sumBy atNode
        |> Across.sum flows.Model.Subdomain

    /// Those of some terms by node that count in this process's totals.
    let own (terms: float[]) (flows: Flows) : float[] =
        let nodes = flows.Model.Mesh.OwnNodes
        if flows.Model.Subdomain.IsNone then terms else terms[nodes.First .. nodes.Limit - 1]

    /// The sum of the magnitudes of all that enters and leaves, node by node.
    let turnover (flows: Flows) : float =
        let loads = flows.Model.Spots |> Array.collect _.Loads |> Array.map _.Amount

        [| own flows.Reactions flows; flows.Exchanged; flows.Sources; loads |]
        |> Array.sumBy (fun terms -> Array.sumBy abs terms)
        |> Across.sum flows.Model.Subdomain

    /// Whether the solution is the same throughout each part, but for the solver's error.
    let isUniform (flows: Flows) : bool =
        let mesh, values = flows.Model.Mesh, flows.Field.Values
        let limit = 10.0 * rounding * Across.largest mesh.Subdomain (Sparse.Vectors.largest values)
        let levels, own = Array.create (Mesh.partCount mesh) nan, flows.Model.Space.OwnSplitNodes
        let partOf (splitNode: int) = mesh.PartOf[SplitNodes.owner splitNode flows.Model.SplitNodes]

        for splitNode in own.Limit - 1 .. -1 .. own.First do
            levels[partOf splitNode] <- values[splitNode]

        let firsts =
            Across.all mesh.Subdomain levels
            |> Array.reduce (Array.map2 (fun a b -> if Double.IsNaN a then b else a))

        let differs (splitNode: int) = not (abs (values[splitNode] - firsts[partOf splitNode]) <= limit)
        not (Across.any mesh.Subdomain (Seq.exists differs (seq { own.First .. own.Limit - 1 })))

    let private throughExchanges (isChosen: Boundary -> int -> bool) (flows: Flows) : float =
        let uses, dimension = flows.Model.Exchanges, Mesh.dimension flows.Model.Mesh
        let mutable total = 0.0

        for u in 0 .. flows.Exchanged.Length - 1 do
            if isChosen uses.Boundaries[u / dimension] uses.Facets[u / dimension] then
                total <- total + flows.Exchanged[u]

        Across.sum flows.Model.Subdomain total

    /// The flow into the domain through those facets of a boundary that pass a test: by its own conditions if it has
    /// any, else by whatever acts on its facets.
    let throughSome (counts: int -> bool) (group: Group option) (flows: Flows) : float =
        let model = flows.Model

        match model.Boundaries |> Array.filter (fun boundary -> Problem.sameBoundary boundary.Group group) with
        | [||] ->
            let facets =
                match group with
                | Some group -> group.Members
                | None -> Topology.outerFacets model.Mesh.Topology
                |> Array.filter counts

            throughValues facets flows
            + throughExchanges (fun _ facet -> Array.BinarySearch(facets, facet) >= 0) flows
        | own ->
            match own |> Array.tryFind _.Condition.IsValue with
            | Some value -> throughValues (Array.filter counts value.Facets) flows
            | None ->
                throughExchanges
                    (fun boundary facet ->
                        own |> Array.exists (LanguagePrimitives.PhysicalEquality boundary) && counts facet)
                    flows

    /// |flows + sources − lower-order terms| over the sum of those terms' magnitudes, node by node. `scale` is the sum
    /// of |entry × value| over the rows behind the reactions.
    let imbalance (lowerOrder: float[]) (scale: float) (flows: Flows) : float =
        let model, sources = flows.Model, flows.Sources
        let uses, dimension = model.Exchanges, Mesh.dimension model.Mesh
        let reactions, lowerOrder = own flows.Reactions flows, own lowerOrder flows
        let mutable net = Array.sum sources + Array.sum reactions - Array.sum lowerOrder
        let mutable driving = Array.sumBy abs sources
        let mutable responding = Array.sumBy abs reactions + Array.sumBy abs lowerOrder
        let mutable noise = 0.0

        for load in model.Spots |> Array.collect _.Loads do
            net <- net + load.Amount
            driving <- driving + abs load.Amount

        let splitNodes = model.Space.OwnSplitNodes

        for u in uses.AtNode.Items[uses.AtNode.Start[splitNodes.First] .. uses.AtNode.Start[splitNodes.Limit] - 1] do
            let boundary = uses.Boundaries[u / dimension]
            net <- net + flows.Exchanged[u]

            if boundary.Condition.IsTransfer then
                responding <- responding + abs flows.Exchanged[u]

                noise <- noise + abs (Model.inflowAtZero boundary uses.Facets[u / dimension] (u % dimension) model)
            else
                driving <- driving + abs flows.Exchanged[u]

        // Otherwise a joint only hands on what it takes.
        if model.Joints.All.Length > 0 && (model.HasLowerOrder || Joints.haveJump model.Joints) then
            net <- net - Array.sum flows.Joints.Value.Taken

            for joint, passed in Array.zip model.Joints.All flows.Joints.Value.Passed do
                if joint.Jump <> 0.0 then
                    driving <- driving + Array.sumBy abs passed

        let sums = Across.sums model.Subdomain [| net; driving; responding; noise |]
        let net, driving, responding, noise = sums[0], sums[1], sums[2], scale + sums[3]

        // A uniform solution has no flows but rounding errors, which owe each other no balance.
        if driving = 0.0 && (responding = 0.0 || (responding <= rounding * noise && isUniform flows)) then
            0.0
        else
            abs net / (driving + responding)
