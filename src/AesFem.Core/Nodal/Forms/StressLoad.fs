namespace AesFem.Core

open System

module internal StressLoad =
    /// The cells that are integrated between two serial sums.
    let private batch = 32768

    let traction (model: StressModel) (site: Site, load: Load) : Func<Point, Point, Point> =
        let mesh, named = model.Mesh, fun (what: string) -> $"the {what} on \"{site.Title}\""

        match load with
        | Load.Traction datum ->
            let value = Checked.vector (named "traction") model.Dimension mesh.Frame datum
            Func<_, _, _>(fun position _ -> Datum.at position value)
        | Load.Pressure datum ->
            if site.Facets |> Array.exists (fun facet -> mesh.Topology.Siblings[facet] >= 0) then
                raise (
                    ProblemException
                        $"""{named "pressure"} lies inside the body, and has no side to push from. Give a traction."""
                )

            let value = Checked.finite (named "pressure") mesh.Frame datum
            Func<_, _, _>(fun position normal -> -(Datum.at position value) * normal)
        | Load.Force total ->
            let force =
                Checked.vector (named "force") model.Dimension mesh.Frame (Constant total) |> Datum.at Point.zero

            let area = ref 0.0

            for facet in Mesh.ownFacets site.Facets mesh do
                Measure.overFacet facet model.Measure (fun _ _ weight -> area.Value <- area.Value + weight)

            area.Value <- Across.sum mesh.Subdomain area.Value

            if not (area.Value > 0.0) then
                raise (
                    ProblemException $"""{named "force"} has no area to act on. Put it on a boundary that has one."""
                )

            let even = (1.0 / (area.Value * model.Thickness)) * force
            Func<_, _, _>(fun _ _ -> even)

    /// Sums over the cells what `add cell forces first` puts at forces[first + vertex], in the cells' order. On a
    /// subdomain the sums hold only at its own nodes.
    let private overCells (workers: Workers) (model: StressModel) (add: int -> Point[] -> int -> unit) : float[] =
        let topology, d = model.Mesh.Topology, model.Dimension

        let loads, forces =
            Array.zeroCreate<float> (d * Topology.nodeCount topology),
            Array.zeroCreate<Point> (4 * min batch (Topology.cellCount topology))

        let own = model.Mesh.OwnNodes

        let counts (cell: int) =
            MemoryExtensions.ContainsAnyInRange(
                ReadOnlySpan(topology.Cells, cell * (d + 1), d + 1),
                own.First,
                own.Limit - 1
            )

        for start in 0..batch .. Topology.cellCount topology - 1 do
            let count = min batch (Topology.cellCount topology - start)
            Array.Clear forces

            Workers.ranges workers 256 count (fun _ first last ->
                for index in first..last do
                    if counts (start + index) then
                        add (start + index) forces (4 * index))

            for index in 0 .. count - 1 do
                for vertex in 0..d do
                    Nodal.add d topology.Cells[(start + index) * (d + 1) + vertex] forces[4 * index + vertex] loads

        loads

    let spread (workers: Workers) (model: StressModel) (vectorAt: Func<int, Point, Point>) : float[] =
        let measure = model.Measure

        overCells workers model (fun cell forces first ->
            Measure.overCofactors cell measure (fun _ hats position weight _ volume ->
                let vector = weight * volume * vectorAt.Invoke(cell, position)

                for vertex in 0 .. model.Dimension do
                    forces[first + vertex] <- forces[first + vertex] + CellMap.hat vertex hats * vector))

    let weight (workers: Workers) (model: StressModel) : float[] =
        if model.Problem.Gravity = Point.zero then
            Array.zeroCreate (model.Dimension * Mesh.nodeCount model.Mesh)
        else
            let gravity =
                Checked.vector "gravity" model.Dimension model.Mesh.Frame (Constant model.Problem.Gravity)
                |> Datum.at Point.zero

            spread
                workers
                model
                (Func<_, _, _>(fun cell position ->
                    Datum.at position (Solids.ofCell cell model.Solids).Density * gravity))

    let applied (workers: Workers) (model: StressModel) : float[] =
        let topology, measure, d = model.Mesh.Topology, model.Measure, model.Dimension
        let loads = weight workers model

        for site, load in model.Loads do
            let tractionAt = traction model (site, load)

            for facet in site.Facets do
                Measure.overNormals facet measure (fun q position normal weight ->
                    let force = weight * tractionAt.Invoke(position, normal)

                    for vertex in 0 .. d - 1 do
                        let node = topology.Cells[Topology.turn d facet (vertex + 1)]
                        Nodal.add d node (measure.FacetRule.Hats[4 * q + vertex] * force) loads)

        for node, force in model.PointLoads |> Array.collect _.Forces do
            Nodal.add d node force loads

        loads

    let thermal (workers: Workers) (warming: Func<int, Point, Point, float>) (model: StressModel) : float[] =
        let measure = model.Measure

        let loads =
            overCells workers model (fun cell forces first ->
                Measure.overCofactors cell measure (fun _ hats position weight n volume ->
                    let rise = warming.Invoke(cell, hats, position)
                    let stress = weight * rise * (Solids.moduli cell position model.Solids).Thermal
                    let hoop = if measure.Axisymmetric then volume / position.X else 0.0

                    for vertex in 0 .. model.Dimension do
                        let lever = Simplex.item vertex n + Point.create (hoop * CellMap.hat vertex hats) 0.0 0.0
                        forces[first + vertex] <- forces[first + vertex] + stress * lever))

        BondForm.addThermal model loads
        loads
