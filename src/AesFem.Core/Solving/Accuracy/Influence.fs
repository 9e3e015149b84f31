namespace AesFem.Core

open System

/// One adjoint problem for all the reported numbers. An error of the equation somewhere changes each number by that
/// error times its own adjoint solution there, so their sum, each over its scale, shows which places matter.
module internal Influence =
    /// Weights that differ in sign and size, or the adjoints would cancel, or add up to a level field.
    let private weight (index: int) : float =
        (if index % 2 = 0 then 1.0 else -1.0) * (1.0 - 0.5 * (0.618 * float index % 1.0))

    /// The probes and the extremes whose values are finite, in the mesh's frame.
    let places (probes: (string list * Point) list) (poles: Poles) (solution: Solution) : Point list =
        [ for _, position in probes do
              if (Poles.at position solution.Mesh poles).IsNone then
                  Frame.toLocal solution.Mesh.Frame position
          for low, high in Option.toList solution.Nodal.Peaks do
              for sign, peak in [ -1.0, low; 1.0, high ] do
                  if (Poles.within sign (fun _ -> true) poles).IsNone then
                      peak.At ]

    /// A unit at each probe and extreme, and one spread over each material for the means.
    let private addValues (places: Point list) (span: float) (solution: Solution) (loads: float[]) : unit =
        let materials, mesh = solution.Model.Materials, solution.Mesh
        let topology = mesh.Topology

        for index, place in List.indexed places do
            match Locator.find place mesh.Locator.Value with
            | -1 -> ()
            | cell ->
                for vertex, hat in Array.indexed (Locator.barycentric cell place topology) do
                    let node = topology.Cells[cell * (topology.Dimension + 1) + vertex]
                    loads[node] <- loads[node] + weight index * hat / span

        let materialOf (cell: int) = if materials.All.Length = 1 then 0 else materials.OfCell[cell]
        let volumes = Array.zeroCreate<float> materials.All.Length

        let sizes =
            Workers.init solution.Workers (Topology.cellCount topology) (fun cell ->
                abs (Topology.volume cell topology))

        sizes |> Array.iteri (fun cell size -> volumes[materialOf cell] <- volumes[materialOf cell] + size)

        for cell in 0 .. sizes.Length - 1 do
            let share = sizes[cell] / (volumes[materialOf cell] * float (topology.Dimension + 1) * span)

            for corner in cell * (topology.Dimension + 1) .. cell * (topology.Dimension + 1) + topology.Dimension do
                loads[topology.Cells[corner]] <- loads[topology.Cells[corner]] + share

    /// The load of each free node, and the value of each fixed one. For a flow, the adjoint has the value or the ambient
    /// 1 on that boundary.
    let data (probes: (string list * Point) list) (scales: Scales) (solution: Solution) : float[] =
        let model, topology = solution.Model, solution.Mesh.Topology
        let data = Array.zeroCreate<float> solution.Values.Length
        let inline nodeOf (facet: int) (step: int) = topology.Cells[Topology.turn topology.Dimension facet step]

        let levelled =
            model.Boundaries
            |> Array.filter (fun boundary ->
                not boundary.Condition.IsFlux && not (Quantities.isSingular scales.Jumps boundary.Name))
            |> Array.mapi (fun index boundary ->
                boundary, if scales.Flow > 0.0 then 0.6 * weight index / scales.Flow else 0.0)

        if scales.Span > 0.0 then
            addValues (places probes scales.Poles solution) scales.Span solution data

        for boundary, level in levelled do
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                for facet in boundary.Facets do
                    let conductance =
                        Measure.facetArea facet model.Measure
                        * Datum.at (Topology.facetCentroid facet topology) coefficient

                    for step in 1 .. topology.Dimension do
                        data[nodeOf facet step] <-
                            data[nodeOf facet step] + level * conductance / float topology.Dimension
            | _ -> ()

        for node in 0 .. data.Length - 1 do
            if not (Double.IsNaN model.Fixed[node]) then
                data[node] <- 0.0

        for boundary, level in levelled do
            if boundary.Condition.IsValue then
                for facet in boundary.Facets do
                    for step in 1 .. topology.Dimension do
                        data[nodeOf facet step] <- level

        data

    /// The solver of the transposed system, and what fixed values put into its rows.
    let private transposed (options: Options) (solver: NodalSolver) (held: float[]) : NodalSolver * float[] =
        let operator = solver.Operator
        let isHeld = Array.create held.Length true
        solver.Free |> Array.iter (fun node -> isHeld[node] <- false)
        let own = Array.init held.Length id |> Array.filter (Array.get isHeld) |> Array.map (Array.get held)
        let pulls = SparseMatrix.multiply solver.Workers (SparseMatrix.transpose operator.Held) own
        let free = SparseMatrix.transpose operator.Free
        let rows = solver.Communicator.Prepare(Options.solverSettings options, false, 0, free)

        { solver with Operator = { operator with Free = free }; Rows = rows },
        solver.Free |> Array.map (Array.get pulls)

    /// The adjoint solution for `data`, to two digits. Without a flow, the matrix is close to its own transpose.
    let solve (options: Options) (solver: NodalSolver) (model: Model) (data: float[]) : float[] =
        let held = Array.mapi (fun node value -> if Double.IsNaN model.Fixed[node] then 0.0 else value) data

        let adjoint, pulls =
            if model.Materials.All |> Array.exists _.HasVelocity then
                transposed options solver held
            else
                solver, SparseMatrix.multiply solver.Workers solver.Operator.Coupling held

        let loads = Array.copy data
        solver.Free |> Array.iteri (fun row node -> loads[node] <- loads[node] - pulls[row])
        NodalSolve.response { adjoint with Tolerance = 1e-2 } loads |> fst |> Array.map2 (+) held
