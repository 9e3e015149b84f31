namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A natural frequency, and its shape, whose longest displacement is one. `Mass` is x·M x.
[<NoEquality; NoComparison>]
type internal Mode = { Frequency: float; Shape: Deformation; Mass: float }

/// A body at its solution.
[<NoEquality; NoComparison>]
type internal SolvedBody =
    {
        State: State
        Deformation: Deformation
        /// By ascending frequency.
        Modes: Mode[]
    }

    member this.Body: Body = this.Deformation.Body
    member this.Space: Space = this.State.Field.Space

/// The forces of the supports, and the energy of the body.
module internal Reactions =
    /// ∫ B σn along an axis and ∫ B, over a facet, for one of its coefficients.
    let private estimate (deformation: Deformation) (axis: int) (facet: int, index: int) : float * float =
        let space, sums = deformation.Field.Space, [| 0.0; 0.0 |]
        let table = ReferenceCell.tabulate space.Measure.FacetRule (Space.facetBasis space)

        Measure.overNormals facet space.Measure (fun q _ normal weight ->
            let stress =
                deformation.StressIn(
                    Topology.cellOf space.Dimension facet,
                    Space.fromFacet facet (Quadrature.place q space.Measure.FacetRule) space
                )

            let share = weight * table.Values[q * table.Width + index]

            if space.Topology.Siblings[facet] < 0 then
                sums[0] <- sums[0] + share * Point.along axis (Tensor.apply stress normal)

            sums[1] <- sums[1] + share)

        sums[0], sums[1]

    /// The force of each support on the body, from the residual of the rows that it fixes. Where two fix one, each
    /// takes what the stress gives its facets, and the rest is shared by area.
    let bySupport (solved: SolvedBody) : Point[] =
        let space, rows, holdings, d = solved.Space, solved.State.Rows, solved.Body.Holdings, solved.Space.Dimension
        let totals = Array.zeroCreate<float> (3 * holdings.Length)

        let add (owner: int) (axis: int) (force: float) =
            totals[3 * owner + axis] <- totals[3 * owner + axis] + solved.Body.Statement.Thickness * force

        for axis in 0 .. d - 1 do
            let uses =
                [| for owner, holding in Array.indexed holdings do
                       for facet in holding.Facets[axis] do
                           for index, coefficient in Array.indexed (Space.ofFacet facet space) ->
                               d * coefficient + axis, owner, (facet, index) |]

            for unknown, own in
                uses |> Array.groupBy (fun (unknown, _, _) -> unknown) |> Array.filter (fst >> space.Own.Has) do
                match own |> Array.map (fun (_, owner, _) -> owner) with
                | owners when Array.forall ((=) owners[0]) owners -> add owners[0] axis rows[unknown]
                | owners ->
                    let estimates, areas =
                        own |> Array.map (fun (_, _, place) -> estimate solved.Deformation axis place) |> Array.unzip

                    let rest, whole = rows[unknown] - Array.sum estimates, Array.sum areas

                    owners
                    |> Array.iteri (fun index owner ->
                        add
                            owner
                            axis
                            (estimates[index]
                             + rest * (if whole > 0.0 then areas[index] / whole else 1.0 / float owners.Length)))

        for owner, holding in Array.indexed holdings do
            holding.Marked |> Array.iter (fun unknown -> add owner (unknown % d) rows[unknown])

            solved.State.Sums[owner]
            |> Array.iteri (fun index sum ->
                if space.Mesh.OwnCells.Has solved.Body.Model.Terms[owner].Cells[index / d] then
                    add owner (index % d) -sum)

        Across.sums space.Subdomain totals |> Array.chunkBySize 3 |> Array.map Point.ofArray

    /// ½ ∫ σ:C⁻¹σ
    let private stored (solved: SolvedBody) (warming: Func<int, Point, Point, float>) (work: float) : float =
        let space, solids, workers = solved.Space, solved.Body.Statement.Solids, solved.Deformation.Points.Workers

        let thermal =
            (Residual.ofTerms
                workers
                space
                [| Array.last solved.Body.Model.Terms |]
                solved.State.Instant
                solved.State.Field)
                .Rows

        let own, normals = space.Mesh.OwnCells, (if solids.IsPlaneStress then 2.0 else 3.0)

        let held (first: int) (last: int) (sums: float[]) =
            for cell in own.First + first .. own.First + last do
                for q in 0 .. space.Rule.Weights.Length - 1 do
                    let place = Quadrature.place q space.Rule
                    let at = Shape.at cell place space.Topology

                    let density =
                        (Solids.moduli cell at.Position solids).Thermal
                        * Datum.at at.Position (Solids.ofCell cell solids).Expansion
                        * pown (warming.Invoke(cell, place, at.Position)) 2

                    sums[0] <-
                        sums[0]
                        + space.Rule.Weights[q]
                          * at.Volume
                          * Measure.weightAt at.Position space.Measure
                          * normals
                          * density

        work
        + 2.0 * Unknowns.dot space thermal solved.State.Field.Values
        + Across.sum space.Subdomain (Sparse.Vectors.sums workers 512 own.Count 1 held).[0]

    /// u·K u
    let work (state: State) (field: Field) : float =
        let setting, workers = state.Setting, Workers.later state.Setting.Workers

        let rowsAt (own: Field) =
            (Residual.add
                workers
                (setting.Sites, setting.Changing.Value)
                state.Instant
                own
                (Residual.zero setting.Sites))
                .Rows

        Unknowns.dot
            field.Space
            field.Values
            (Unknowns.combine
                (rowsAt field)
                [ -1.0, rowsAt (Field.create (Array.zeroCreate field.Values.Length) field.Space) ])

    /// The strain energy.
    let energy (solved: SolvedBody) : float =
        let twice = work solved.State solved.State.Field

        0.5
        * solved.Body.Statement.Thickness
        * max 0.0 (solved.Body.Warming |> Option.fold (fun own warming -> stored solved warming own) twice)
