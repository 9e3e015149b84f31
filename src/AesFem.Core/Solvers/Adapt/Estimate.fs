namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A field's change δ from the order below, and what follows from it for the error that is left.
[<NoEquality; NoComparison>]
type internal Change =
    {
        Delta: float[]
        /// J δ and the diagonal of J, site by site.
        Rows: float[]
        Diagonal: float[]
        /// δ·J δ in each cell.
        Energies: float[]
        /// For each cell, the size of δ over that of the change before, in it and around it. It is near a half by a
        /// sharp corner.
        Rates: float[]
        /// For each cell, the error that is left over the last change: of an energy, a flow or a mean; and of a value.
        Remainders: float[]
        LocalRemainders: float[]
    }

/// Error bars from one mesh, for any model.
///
/// A number with the adjoint z changes between two orders by Σ c_T, with c_T = δz·J_T δ. If the changes go on falling
/// by a share ρ, what is left is Σ c_T ρ / (1 − ρ). Summed with their signs the terms can cancel by chance, and summed
/// without they need an adjoint for each number. So the cells are dealt into a few groups, and the field that each
/// group's terms stand for is solved for. Any number's bar is then the sum of the sizes of its changes under those
/// fields.
module internal Estimate =
    /// The margins on the sum over the groups, and on what a value's own cell adds.
    let safety, localSafety = 2.3, 1.25

    /// A value is off by no more than this many times its change's range in the cell, even by a corner.
    let private localLimit (dimension: int) : float = if dimension = 2 then 2.0 else 1.3

    let private groups = 8

    /// ρ is this many times the rate that was seen.
    let private caution = 1.65

    /// The least and the greatest ρ at each order. By a corner the error falls only as a power of the order, so ever
    /// more slowly; and order 2 has no true rate to see, since below order 1 there is only an even field.
    let private limits (order: int) : float * float =
        match order with
        | 2 -> 0.3, 0.7
        | 3 -> 0.15, 0.76
        | _ -> 0.3, 0.84

    /// The fields of the groups are added at this share of their size, so that all stays linear.
    let private small = 1e-3

    /// The error that is left, over the last change, given the rate. An energy falls by the square of a value's rate.
    let private remainder (order: int) : float -> float =
        let fastest, slowest = limits order

        fun rate ->
            let share = Math.Clamp(caution * rate, fastest, slowest)
            share / (1.0 - share)

    let private rates (topology: Topology) (last: float[]) (before: float[]) : float[] =
        Jit.optimise ()
        let size = topology.Dimension + 1

        let recent, earlier =
            Array.zeroCreate<float> (Topology.nodeCount topology), Array.zeroCreate<float> (Topology.nodeCount topology)

        for corner in 0 .. topology.Cells.Length - 1 do
            recent[topology.Cells[corner]] <- recent[topology.Cells[corner]] + last[corner / size]
            earlier[topology.Cells[corner]] <- earlier[topology.Cells[corner]] + before[corner / size]

        let ratio (above: float) (below: float) = if above > 0.0 then above / below else 0.0

        // In space a field is singular along whole edges, and the sum over the cells around evens out their noise. In
        // the plane it is so at a point, whose few cells would be lost in that sum.
        Array.init last.Length (fun cell ->
            let mutable most = ratio last[cell] before[cell]
            let mutable above = 0.0
            let mutable below = 0.0

            for node in ReadOnlySpan(topology.Cells, cell * size, size) do
                most <- max most (ratio recent[node] earlier[node])
                above <- above + recent[node]
                below <- below + earlier[node]

            min 1.0 (sqrt (if size = 3 then most else ratio above below)))

    /// The change of each of some fields. Below order 1 stands an even field.
    let changes (hierarchy: Hierarchy) (fields: Field[]) : Change[] =
        let surpluses, space = hierarchy.Surpluses(hierarchy.Depth, fields), fields[0].Space

        let even (field: Field) =
            let struct (low, high) = Unknowns.extremes space field.Values

            if space.Components > 1 then
                field.Values
            else
                field.Values |> Array.map (fun value -> value - 0.5 * (low + high))

        let befores =
            Array.map2
                (fun whole last -> Unknowns.combine whole [ -1.0, last ])
                (if hierarchy.Depth > 1 then surpluses[1] else Array.map even fields)
                surpluses[0]

        let rows, diagonal = hierarchy.Rows.Products(Array.append surpluses[0] befores)

        surpluses[0]
        |> Array.mapi (fun index delta ->
            let energies = hierarchy.Rows.Energies(delta, rows[index])
            let before = hierarchy.Rows.Energies(befores[index], rows[fields.Length + index])
            let own, left = rates space.Topology energies before, remainder space.Order

            { Delta = delta
              Rows = rows[index]
              Diagonal = diagonal
              Energies = energies
              Rates = own
              Remainders = own |> Array.map (fun rate -> left (rate * rate))
              LocalRemainders = own |> Array.map (left >> min (localLimit space.Dimension)) })

    /// The energy of the error that is left in each cell.
    let leftover (change: Change) : float[] = Array.map2 (*) change.Energies change.Remainders

    /// The same over the energy of the change, for the whole mesh.
    let meanRemainder (mesh: Mesh) (change: Change) : float =
        let total (values: float[]) = Across.total mesh.Subdomain mesh.OwnCells (fun cell -> values[cell])
        let left, whole = total (leftover change), total change.Energies
        if whole > 0.0 then left / whole else 1.0

    /// What the solver left of the equations, by which any flow may be off.
    let misfit (state: State) : float =
        let space, rowOf = state.Field.Space, state.Setting.Free.RowOf

        Across.total space.Subdomain space.Own (fun unknown ->
            if rowOf[unknown] < 0 then 0.0 else abs state.Rows[unknown])

    /// The field that each group's terms stand for.
    let errors (hierarchy: Hierarchy) (change: Change) : float[][] =
        let setting, space = hierarchy.State.Setting, hierarchy.State.Field.Space
        let numbers = space.Subdomain |> Option.fold (fun _ own -> own.CellNumbers) (Mesh.givenCells space.Mesh)

        let groupOf =
            numbers
            |> Array.map (fun number ->
                int (Numerics.BitOperations.Crc32C(0u, uint32 number * 2654435761u) % uint32 groups))

        let share (group: int) (cell: int) = if groupOf[cell] = group then change.Remainders[cell] else 0.0

        let loads =
            Array.init groups (fun group ->
                hierarchy.Rows.Assemble(change.Rows, fun site -> share group (Sites.cell site 0 setting.Sites)))

        let isFixed (unknown: int) = setting.Free.RowOf[unknown] < 0
        let atFixed = change.Delta |> Array.mapi (fun unknown own -> if isFixed unknown then own else 0.0)

        let solved =
            if Unknowns.largest space atFixed <= 1e-9 * Unknowns.largest space change.Delta then
                hierarchy.Solve loads
            else
                // Fixed values that vary have a surplus of their own.
                let slots = (hierarchy.Elevation 0).Slots

                let lifts =
                    Array.init groups (fun group ->
                        atFixed
                        |> Array.mapi (fun unknown own ->
                            own * share group (slots[unknown / space.Components] / space.Basis.Count))
                        |> Unknowns.complete space)

                let rests =
                    Array.map2
                        (fun load rows -> Unknowns.combine load [ -1.0, rows ])
                        loads
                        (hierarchy.Rows.Times lifts)

                Array.map2 (Array.map2 (+)) lifts (hierarchy.Solve rests)

        let free = FreeParts.byVolume setting.Workers setting.Model

        Array.map2
            (fun fine lower -> Unknowns.combine fine [ -1.0, lower ])
            solved
            (hierarchy.SolveBelow(0, (if hierarchy.IsDirect then loads else hierarchy.Rows.Times solved)))
        |> Array.map (fun error ->
            if free.Parts.Length = 0 then
                error
            else
                Unknowns.combine error [ 1.0, free.Centring error ])

    /// The state with a little of each field added, and the factor on what that does to a number. The fields satisfy
    /// the equations only against the lower order's functions, so their rows are those of the test functions'
    /// interpolants.
    let perturbed (hierarchy: Hierarchy) (fields: float[][]) : float * Lazy<State>[] =
        let state, bySite = hierarchy.State, hierarchy.Rows
        let setting, space, starts, workers = state.Setting, state.Field.Space, bySite.Starts, bySite.Workers
        let size = space.Basis.Count * space.Components
        let width, products = Elements.stride size, lazy (fst (bySite.Products fields))
        let interpolant = Elevation.expand space.Components 1 (Elevation.interpolant (hierarchy.Elevation 0))

        let summed =
            lazy
                (setting.Sites
                 |> Sites.select (fun term -> not (term.Conserves || term.IsStorage || term.Linearity.IsConstant)))

        let interpolate (rows: float[]) =
            Jit.optimise ()
            let given, found = Array.zeroCreate<float> size, Array.zeroCreate<float> width

            for start in 0..size .. rows.Length - 1 do
                Array.Copy(rows, start, given, 0, size)
                SmallMatrix.combineRows given (SmallMatrix.rows interpolant 0 width) (size, width) found
                Array.Copy(found, 0, rows, start, size)

        let moved (index: int) =
            let rows = products.Value[index]
            interpolate rows
            let field = Field.plus workers small fields[index] state.Field
            let atSites = Array.map (fun (site: int) -> rows[starts[site] .. starts[site + 1] - 1])

            let shares (cells: int[]) =
                let found = Residual.gather setting.Sites atSites cells

                for KeyValue(cell, own) in state.Shares cells do
                    Sparse.Vectors.combine 1.0 own small found[cell] 0 (size - 1)

                found

            let earlier = { Residual.zero setting.Sites with Sums = state.Sums }

            { state with
                Field = field
                Rows = Unknowns.combine state.Rows [ small, bySite.Assemble(rows, fun _ -> 1.0) ]
                Sums = (Residual.add workers (setting.Sites, summed.Value) state.Instant field earlier).Sums
                Shares = shares }

        safety / small, Array.init fields.Length (fun index -> lazy (moved index))

    /// What its own cell adds to the error of a value: the bar in each cell, and for each coefficient the mean of its
    /// cells' by their stiffness, so that an insulator's does not spread to the metal beside it.
    let local (hierarchy: Hierarchy) (change: Change) : float[] * float[] =
        let setting, space = hierarchy.State.Setting, hierarchy.State.Field.Space
        let count, components = space.Basis.Count, space.Components
        let lattice = Array.init count (fun index -> Bernstein.valuesAt (Bernstein.place index space.Basis) space.Basis)
        let cells = Array.zeroCreate<float> change.Rates.Length

        Workers.ranges setting.Workers 1024 cells.Length (fun _ first last ->
            Jit.optimise ()
            let own = Array.zeroCreate<float> count

            for cell in first..last do
                for axis in 0 .. components - 1 do
                    let mutable low = infinity
                    let mutable high = -infinity

                    for index in 0 .. count - 1 do
                        own[index] <- change.Delta[components * Space.coefficient cell index space + axis]

                    for values in lattice do
                        let value = Simd.dotOf values own
                        low <- min low value
                        high <- max high value

                    cells[cell] <- max cells[cell] (localSafety * change.LocalRemainders[cell] * (high - low)))

        let sums, weights = Array.zeroCreate<float> space.Coefficients, Array.zeroCreate<float> space.Coefficients

        for slot in 0 .. space.Numbering.OfCells.Length - 1 do
            let coefficient, cell = space.Numbering.OfCells[slot], slot / count
            let weight = abs change.Diagonal[hierarchy.Rows.Starts[cell] + components * (slot % count)] + Double.Epsilon
            sums[coefficient] <- sums[coefficient] + weight * cells[cell]
            weights[coefficient] <- weights[coefficient] + weight

        let isHeld (coefficient: int) =
            Array.forall
                (fun axis -> setting.Free.RowOf[components * coefficient + axis] < 0)
                (Array.init components id)

        cells,
        sums
        |> Array.mapi (fun coefficient sum ->
            if setting.Free.RowOf[components * coefficient] < 0 && isHeld coefficient then
                min (sum / weights[coefficient]) (safety * abs change.Delta[components * coefficient])
            else
                sum / weights[coefficient])

    /// For each adjoint, a bound on each cell's term c_T.
    let weighed (hierarchy: Hierarchy) (change: Change) (adjoints: Adjoint[]) : float[][] =
        let state, space = hierarchy.State, hierarchy.State.Field.Space

        let own =
            if Model.isSymmetric state.Setting.Model then
                hierarchy
            else
                let setting =
                    Setting.create
                        state.Setting.Options
                        8
                        (Jacobian.transposed state.Setting.Sites hierarchy.Instant state.Field)

                Hierarchy(
                    { state with Setting = setting; Instant = Instant.steady nan; Linear = None },
                    Instant.steady nan
                )

        let dense (entries: (int * float)[]) =
            let found = Array.zeroCreate<float> space.Unknowns
            entries |> Array.iter (fun (unknown, value) -> found[unknown] <- found[unknown] + value)
            found

        let lifts = adjoints |> Array.map (_.Lift >> dense)

        let loads =
            Array.map2
                (fun (adjoint: Adjoint) rows -> Unknowns.combine (dense adjoint.Gradient) [ -1.0, rows ])
                adjoints
                (if adjoints |> Array.forall (fun adjoint -> adjoint.Lift.Length = 0) then
                     lifts
                 else
                     own.Rows.Times lifts)

        let deltas =
            own.Surpluses(
                1,
                Array.map2 (fun lift free -> Field.create (Array.map2 (+) lift free) space) lifts (own.Solve loads)
            )[0]

        (deltas, fst (own.Rows.Products deltas))
        ||> Array.map2 (fun delta rows ->
            own.Rows.Energies(delta, rows)
            |> Array.mapi (fun cell energy -> sqrt (energy * change.Energies[cell]) * change.Remainders[cell]))
