namespace AesFem.Core

open System

/// A checked boundary condition, with a flow turned into a flux.
[<NoEquality; NoComparison>]
type internal Boundary =
    {
        Name: string
        /// None for the built-in `all`.
        Group: Group option
        Condition: BoundaryCondition
        /// The facets on which it acts: a value takes them from fluxes and transfers.
        Facets: int[]
    }

/// Turns a problem's conditions into facets and fixed nodes.
module internal Boundaries =
    let private check (name: string) (facets: int[]) (mesh: Mesh) (measure: Measure) (condition: BoundaryCondition) =
        let frame = mesh.Frame
        let named = Subjects.onBoundary name

        match condition with
        | Value datum -> Value(Checked.finite (named DatumKind.Value) frame datum)
        | Flux datum -> Flux(Checked.finite (named DatumKind.Flux) frame datum)
        | Transfer(coefficient, ambient) ->
            Transfer(
                Checked.notNegative (named DatumKind.Transfer) frame coefficient,
                Checked.finite (named DatumKind.Ambient) frame ambient
            )
        | Radiation(emissivity, surroundings) ->
            let isShare (share: float) = share >= 0.0 && share <= 1.0

            Radiation(
                Checked.within (named DatumKind.Emissivity) "from 0 to 1" isShare frame emissivity,
                Checked.finite (named DatumKind.Surroundings) frame surroundings
            )
        | Flow datum ->
            let area =
                Mesh.ownFacets facets mesh
                |> Array.sumBy (fun facet -> Measure.facetArea facet measure)
                |> Across.sum mesh.Subdomain

            if not (area > 0.0) then
                raise (
                    ProblemException
                        $"""{named DatumKind.Flow} has no area to pass through. Put it on a boundary that has one."""
                )

            Flux(Checked.finite (named DatumKind.Flow) frame datum |> Datum.map (fun total -> total / area))

    /// The axis bounds the section of a body of revolution, but lies inside the body.
    let isOnAxis (measure: Measure) (facet: int) : bool =
        measure.Axisymmetric
        && (Topology.facetCentroid facet measure.Topology).X
           <= 1e-6 * Topology.facetArea facet measure.Topology

    let axisWarnings (measure: Measure) (boundaries: Boundary[]) : Warning list =
        [ for boundary in boundaries do
              if
                  measure.Axisymmetric
                  && boundary.Condition.IsValue
                  && Array.exists (isOnAxis measure) boundary.Facets
              then
                  let message =
                      $"the value on boundary \"{boundary.Name}\" lies on the axis, which has no area to hold it,"
                      + " so the result depends on the mesh. Give the axis no condition."

                  { Code = "value-on-axis"; Message = message } ]

    /// A transfer inside the mesh is a cooled sheet, but is mostly meant as a resistance between its two sides.
    let interiorWarnings (mesh: Mesh) (boundaries: Boundary[]) : Warning list =
        [ for boundary in boundaries do
              match boundary.Facets |> Array.tryFind (fun facet -> mesh.Topology.Siblings[facet] >= 0) with
              | Some facet when boundary.Condition.IsTransfer ->
                  let message =
                      $"the transfer on \"{boundary.Name}\" lies inside the mesh, as at {Mesh.facetPlace facet mesh},"
                      + " so it drains to the ambient there, like a cooled sheet. For a resistance between the two"
                      + $" sides, use a contact in its place: [contact.{boundary.Name}] with a conductance, or"
                      + " WithContact."

                  { Code = "interior-transfer"; Message = message }
              | _ -> () ]

    /// A value would fix a facet's nodes under a joint too, so it needs this share of the facet to be uncovered.
    let private leastForValue = 0.1

    /// The facets that joints leave to a condition.
    let private uncovered
        (measure: Measure)
        (name: string, group: Group option, condition: BoundaryCondition)
        (facets: int[])
        =
        let least = if condition.IsValue then leastForValue else 0.0
        let left = facets |> Array.filter (fun facet -> Measure.exposed facet measure > least)

        match condition with
        | Flux(Constant 0.0) -> left
        | _ when left.Length = 0 && facets.Length > 0 && group.IsSome ->
            $"the boundary \"{name}\" lies wholly in a contact, a tie or a periodic pair, so its condition has nowhere"
            + " to act. Remove the condition or the joint."
            |> ProblemException
            |> raise
        | _ -> left

    /// In the order in which they were given.
    let resolve (measure: Measure) (problem: Problem) : Boundary[] =
        let conditions = problem.Conditions |> List.rev |> Array.ofList
        let named = Collections.BitArray(measure.Topology.Cells.Length)
        let valued = Collections.BitArray(measure.Topology.Cells.Length)

        for _, group, _ in conditions do
            group |> Option.iter (fun group -> group.Members |> Array.iter (fun facet -> named[facet] <- true))

        let facetsOf (name: string) (group: Group option) =
            match group with
            | Some { Members = [||] } when problem.Mesh.Subdomain.IsNone ->
                raise (ProblemException $"the boundary \"{name}\" has no facet in this mesh.")
            | Some group -> group.Members
            | None ->
                Topology.outerFacets measure.Topology
                |> Array.filter (fun facet -> not (named[facet] || isOnAxis measure facet))

        let boundaries =
            conditions
            |> Array.map (fun (name, group, condition) ->
                let facets = facetsOf name group |> uncovered measure (name, group, condition)

                if condition.IsValue then
                    facets |> Array.iter (fun facet -> valued[facet] <- true)

                { Name = name
                  Group = group
                  Condition = check name facets problem.Mesh measure condition
                  Facets = facets })

        boundaries
        |> Array.map (fun boundary ->
            if boundary.Condition.IsValue then
                boundary
            else
                { boundary with
                    Facets = boundary.Facets |> Array.filter (fun facet -> not valued[facet]) })

    /// The value of each node, or NaN where it is free. Where values meet, the node takes their mean.
    let fixedValues (time: float) (topology: Topology) (boundaries: Boundary[]) : float[] =
        let values = Array.create (Topology.nodeCount topology) nan
        let counts = Array.zeroCreate<int> values.Length
        let latest = Array.zeroCreate<int> values.Length

        for index in 0 .. boundaries.Length - 1 do
            match boundaries[index].Condition with
            | Value datum ->
                for facet in boundaries[index].Facets do
                    for step in 1 .. topology.Dimension do
                        let node = topology.Cells[Topology.turn topology.Dimension facet step]

                        if latest[node] <= index then
                            latest[node] <- index + 1
                            counts[node] <- counts[node] + 1
                            let value = Datum.atState topology.Points[node] time nan datum
                            let mean = if counts[node] = 1 then value else values[node]
                            values[node] <- mean + (value - mean) / float counts[node]
            | _ -> ()

        values

/// The vertices of the facets of some boundaries, by node. Use u is vertex u % dimension of facet u / dimension.
[<NoEquality; NoComparison>]
type internal FacetUses = { AtNode: Table; Facets: int[]; Boundaries: Boundary[] }

module internal FacetUses =
    let create (topology: Topology) (boundaries: Boundary[]) : FacetUses =
        let dimension = topology.Dimension
        let facets = boundaries |> Array.collect _.Facets

        let nodes =
            Array.init (dimension * facets.Length) (fun u ->
                topology.Cells[Topology.turn dimension facets[u / dimension] (u % dimension + 1)])

        { AtNode = Table.invert (Topology.nodeCount topology) nodes
          Facets = facets
          Boundaries = boundaries |> Array.collect (fun boundary -> Array.create boundary.Facets.Length boundary) }

    /// Calls `body boundary facet vertex` for each use of a node.
    let inline iter
        (dimension: int)
        (node: int)
        (uses: FacetUses)
        ([<InlineIfLambda>] body: Boundary -> int -> int -> unit)
        : unit =
        Table.iter node uses.AtNode (fun u ->
            body uses.Boundaries[u / dimension] uses.Facets[u / dimension] (u % dimension))
