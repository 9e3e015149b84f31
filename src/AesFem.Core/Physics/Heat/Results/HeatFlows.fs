namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// The facets that have a value, each once. Use u is coefficient u % n of facet u / n, for n on each.
[<NoEquality; NoComparison>]
type internal Valued =
    {
        Facets: int[]
        /// Each facet's place among them.
        IndexOf: Dictionary<int, int>
        Coefficients: int[]
        /// The uses of each coefficient.
        Uses: Table
        /// For each facet, what the gradient lets in against each of its functions.
        Estimates: Lazy<float[]>[]
    }

/// A heat model at its solution.
[<NoEquality; NoComparison>]
type internal SolvedHeat =
    { Heat: HeatModel
      State: State
      Valued: Lazy<Valued>
      Workers: Workers }

    member this.Statement: Statement = this.Heat.Statement
    member this.Field: Field = this.State.Field
    member this.Space: Space = this.State.Field.Space

/// What enters the domain, and where. Through a flux or a transfer it is that term's own sum, and through a fixed value
/// the residual of the fixed rows. A gradient integrated over the facets would neither conserve nor converge as fast.
module internal HeatFlows =
    /// A part whose values differ by less than this share of their size is uniform.
    let private rounding = 1e-9

    /// κ at a place in a cell, for the field there.
    let diffusionAt (statement: Statement) (state: State) (cell: int) (place: Point) : Tensor =
        match (Materials.ofCell cell statement.Materials).Diffusion with
        | Constant tensor -> tensor
        | _ ->
            let position = (Shape.at cell place statement.Mesh.Topology).Position
            HeatModel.diffusionAt statement cell position (state.Instant.Time, Field.valueAt cell place state.Field)

    /// n·κn in the cell of a half-facet.
    let conductivity (half: int) (statement: Statement) : float =
        let topology = statement.Mesh.Topology
        let cell, vector = Topology.cellOf topology.Dimension half, Topology.facetVector half topology
        let tensor = HeatModel.diffusionIn statement cell (Topology.centroid cell topology)

        if Point.largest vector > 0.0 then
            Point.dot vector (Tensor.apply tensor vector) / Point.dot vector vector
        else
            tensor.XX

    /// ∫ B κ∇u·n over a half-facet, which enters its cell, for each of the coefficients of its facet.
    let estimate (statement: Statement) (state: State) (half: int) : float[] =
        let field, space = state.Field, state.Field.Space
        let cell, basis = Topology.cellOf space.Dimension half, Space.facetBasis space
        let table, sums = ReferenceCell.tabulate space.Measure.FacetRule basis, Array.zeroCreate<float> basis.Count

        match (Materials.ofCell cell statement.Materials).Diffusion with
        | Constant tensor when
            not (
                space.Measure.Axisymmetric
                || Topology.isCurved cell space.Topology
                || (Space.loan cell space).IsSome
            )
            ->
            // The flux is a polynomial of the order below, whose coefficients on the facet come from differences.
            let at, vector = Shape.at cell Point.zero space.Topology, Topology.facetVector half space.Topology

            let drawn =
                (float space.Order * Measure.facetShare half space.Measure / at.Volume) * Tensor.apply tensor vector

            let rises, raised = Field.rises cell cell field, space.Basis.Raised
            let below, means = ReferenceCell.onFacetBelow (half % (space.Dimension + 1)) space.Basis

            for j in 0 .. below.Length - 1 do
                let mutable inflow = 0.0

                for vertex in 0 .. space.Dimension do
                    inflow <-
                        inflow + rises[raised[4 * below[j] + vertex]] * Point.dot drawn (Simplex.item vertex at.Vectors)

                for index in 0 .. sums.Length - 1 do
                    sums[index] <- sums[index] + inflow * means.[j].[index]
        | _ ->
            Measure.overNormals half space.Measure (fun q _ normal weight ->
                let place = Space.fromFacet half (Quadrature.place q space.Measure.FacetRule) space

                let inflow =
                    weight
                    * Point.dot
                        normal
                        (Tensor.apply (diffusionAt statement state cell place) (Field.gradientAt cell place field))

                for index in 0 .. sums.Length - 1 do
                    sums[index] <- sums[index] + inflow * table.Values[q * table.Width + index])

        let own = Space.ofFacet half space

        Space.ofFacet (Topology.facetOf half space.Topology) space
        |> Array.map (fun number -> sums[Array.IndexOf(own, number)])

    let private valued (statement: Statement) (state: State) : Valued =
        let space = state.Field.Space

        let facets =
            statement.Boundaries |> Array.filter _.Condition.IsValue |> Array.collect _.Facets |> Array.distinct

        let coefficients = facets |> Array.collect (fun facet -> Space.ofFacet facet space)

        let overSides (facet: int) =
            HeatModel.halvesOf [| facet |] space.Topology
            |> Array.map (estimate statement state)
            |> Array.reduce (Array.map2 (+))

        { Facets = facets
          IndexOf = Dictionary(facets |> Array.mapi (fun index facet -> KeyValuePair(facet, index)))
          Coefficients = coefficients
          Uses = Table.invert space.Coefficients coefficients
          Estimates = facets |> Array.map (fun facet -> lazy (overSides facet)) }

    let create (workers: Workers) (heat: HeatModel) (state: State) : SolvedHeat =
        { Heat = heat
          State = state
          Valued = lazy (valued heat.Statement state)
          Workers = workers }

    /// A coefficient's residual, divided among its facets that have a value. Each gets the flow that the gradient gives
    /// it, and a part of the rest by how readily it conducts. It gives the facet, and those two.
    let valuedAt (coefficient: int) (solved: SolvedHeat) : (int * float * float)[] =
        let valued, space = solved.Valued.Value, solved.Space
        let count, uses = (Space.facetBasis space).Count, Table.row coefficient valued.Uses
        let estimates = uses |> Array.map (fun u -> valued.Estimates[u / count].Value[u % count])

        let easeOf (u: int) =
            HeatModel.halvesOf [| valued.Facets[u / count] |] space.Topology
            |> Array.sumBy (fun half -> Measure.facetArea half space.Measure * conductivity half solved.Statement)

        let eases, rest = Array.map easeOf uses, solved.State.Rows[coefficient] - Array.sum estimates

        let share (index: int) =
            if Array.sum eases > 0.0 then eases[index] / Array.sum eases else 1.0 / float uses.Length

        uses |> Array.mapi (fun index u -> valued.Facets[u / count], estimates[index], rest * share index)

    /// The flow through those of some facets that have a value.
    let private throughValues (facets: int[]) (solved: SolvedHeat) : float =
        let valued, chosen, count = solved.Valued.Value, HashSet facets, (Space.facetBasis solved.Space).Count

        let atCoefficient (coefficient: int) =
            if
                Table.row coefficient valued.Uses
                |> Array.forall (fun u -> chosen.Contains valued.Facets[u / count])
            then
                solved.State.Rows[coefficient]
            else
                valuedAt coefficient solved
                |> Array.sumBy (fun (facet, estimate, rest) -> if chosen.Contains facet then estimate + rest else 0.0)

        facets
        |> Array.filter valued.IndexOf.ContainsKey
        |> Array.collect (fun facet -> Array.sub valued.Coefficients (count * valued.IndexOf[facet]) count)
        |> Array.distinct
        |> Array.filter solved.Space.Own.Has
        |> Array.sumBy atCoefficient
        |> Across.sum solved.Space.Subdomain

    /// Each term's role, with its items' cells and their sums. Those of other ranks' cells are zero.
    let terms (solved: SolvedHeat) : (Role * int[] * float[])[] =
        let mesh = solved.Space.Mesh

        [| for role, term, sums in Array.zip3 solved.Heat.Roles solved.Heat.Model.Terms solved.State.Sums do
               if not (role.IsStorage || role.IsConduction) then
                   role,
                   term.Cells,
                   (if mesh.Subdomain.IsNone then
                        sums
                    else
                        Array.map2 (fun cell sum -> if mesh.OwnCells.Has cell then sum else 0.0) term.Cells sums) |]

    let private throughWalls (isChosen: Boundary -> int -> bool) (solved: SolvedHeat) : float =
        let mutable total = 0.0

        for role, _, sums in terms solved do
            match role with
            | Role.Wall(boundary, halves) ->
                for item in 0 .. halves.Length - 1 do
                    if isChosen boundary (Topology.facetOf halves[item] solved.Space.Topology) then
                        total <- total - sums[item]
            | _ -> ()

        Across.sum solved.Space.Subdomain total

    /// The flow in through those facets of a boundary that count: by its own conditions if it has any, else by whatever
    /// acts on its facets.
    let through (counts: int -> bool) (group: Group option) (solved: SolvedHeat) : float =
        let own =
            solved.Statement.Boundaries
            |> Array.filter (fun boundary -> Problem.sameBoundary boundary.Group group)

        match own |> Array.tryFind _.Condition.IsValue with
        | Some value -> throughValues (Array.filter counts value.Facets) solved
        | None when own.Length > 0 ->
            throughWalls (fun boundary facet -> Problem.sameBoundary boundary.Group group && counts facet) solved
        | None ->
            let facets = Statement.facetsOf group solved.Statement |> Array.filter counts

            throughValues facets solved
            + throughWalls (fun _ facet -> Array.BinarySearch(facets, facet) >= 0) solved

    /// What enters at a group of points or lines, each amount with the cells that share it.
    let atMark (mark: Marked) (solved: SolvedHeat) : (int[] * float)[] =
        Array.append
            (mark.Loads solved.State.Instant.Time
             |> Array.mapi (fun index loads -> mark.Pieces[index].Around, Array.sum loads))
            (mark.Held |> Array.map (fun (piece, coefficient) -> piece.Around, solved.State.Rows[coefficient]))

    /// What the sources produce in each cell.
    let powers (solved: SolvedHeat) : float[] =
        let found = Array.zeroCreate<float> (Mesh.cellCount solved.Space.Mesh)

        for role, cells, sums in terms solved do
            if role.IsSource then
                Array.iter2 (fun cell sum -> found[cell] <- -sum) cells sums

        found

    /// What passes each piece of each joint. The pieces that two facets have in common count as the first of them.
    let passed (solved: SolvedHeat) : float[][] =
        let found =
            solved.Statement.Joints.All
            |> Array.map (fun joint -> Array.zeroCreate<float> joint.Overlaps.Length)

        for role, _, sums in terms solved do
            match role with
            | Role.Joint(index, pieces) -> Array.iter2 (fun piece sum -> found.[index].[piece] <- sum) pieces sums
            | _ -> ()

        found

    /// Flows + sources − what is carried off and reacts; and the sum of those terms' magnitudes.
    let balance (solved: SolvedHeat) : float * float =
        let model, rows, sums = solved.Heat.Model, solved.State.Rows, [| 0.0; 0.0 |]

        let add (amount: float) =
            sums[0] <- sums[0] + amount
            sums[1] <- sums[1] + abs amount

        for unknown in solved.Space.Own.First .. solved.Space.Own.Limit - 1 do
            if not (Double.IsNaN model.Fixed[unknown]) then
                add rows[unknown]

        model.Loads solved.State.Instant.Time |> Array.iter (snd >> add)

        for role, _, own in terms solved do
            match role with
            // A joint only hands on what it takes, but a jump drives that as a source does.
            | Role.Joint(index, _) ->
                if solved.Statement.Joints.All[index].Jump <> 0.0 then
                    sums[1] <- sums[1] + Array.sumBy abs own
            | _ -> own |> Array.iter (fun sum -> add -sum)

        Across.sums solved.Space.Subdomain sums |> ignore
        sums[0] - Array.sumBy fst (Array.concat solved.State.Removed), sums[1]

    /// Whether the field is the same throughout each part, but for rounding.
    let isUniform (solved: SolvedHeat) : bool =
        let values, mesh, firstAt = solved.Field.Values, solved.Space.Mesh, solved.Space.Numbering.FirstAt

        let limit, levels =
            rounding * Unknowns.largest solved.Space values, Array.zeroCreate<float> (Mesh.partCount mesh)

        let own = seq { mesh.OwnNodes.First .. mesh.OwnNodes.Limit - 1 }
        own |> Seq.iter (fun node -> levels[mesh.PartOf[node]] <- values[firstAt[node]])

        let isLevel (node: int) =
            values[firstAt[node] .. firstAt[node + 1] - 1]
            |> Array.forall (fun value -> abs (value - levels[mesh.PartOf[node]]) <= limit)

        not (Across.any mesh.Subdomain (not (Seq.forall isLevel own)))
