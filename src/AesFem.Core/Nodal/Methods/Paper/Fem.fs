namespace AesFem.Core

open System


/// Linear finite elements, row by row.
[<Sealed>]
type internal FemKernel(model: Model) =
    /// A cell this much smaller than its neighbours stiffens the solution around it.
    [<Literal>]
    static let Sliver = 0.002

    /// A volume below this share of the edges' length to the dimension is the difference of much larger terms.
    [<Literal>]
    static let Thin = 1e-3

    let topology, measure = Model.topology model, model.Measure
    let dimension = topology.Dimension
    let ring = new StencilBuilder(topology)
    let mutable entries = Array.zeroCreate<float> 128

    let add (column: int) (row: int) (value: float) = entries[column + row] <- entries[column + row] + value

    /// The entry of a corner's column: its own row, then its lower-order terms.
    member inline private _.Entry(corner: int) : int = 2 * ring.SlotOf topology.Cells[corner]

    /// The area vectors from a corner on, rounded alike for all the cell's rows, or a thin cell would not conserve.
    member private _.SharedVectors(corner: int) : Simplex =
        let cell = Topology.cellOf dimension corner
        let vectors = Simplex.areaVectors dimension (Topology.simplex cell topology)
        let at (step: int) = Simplex.item (Topology.turn dimension corner step - cell * (dimension + 1)) vectors
        { A = at 0; B = at 1; C = at 2; D = at dimension }

    /// The mean of a cell's weighted diffusion.
    member private _.MeanDiffusion(cell: int, diffusion: Datum<Tensor>) : Tensor =
        let mean = ref (Tensor.isotropic 0.0)

        Measure.overCell cell measure (fun _ position weight ->
            mean.Value <- Tensor.addScaled mean.Value weight (Datum.at position diffusion))

        mean.Value

    member private this.AddLowerOrder(corner: int, n: Simplex, volume: float, material: Material) : unit =
        Jit.optimise ()
        let cell = Topology.cellOf dimension corner
        let first = cell * (dimension + 1)

        match material.Velocity, material.Reaction with
        | Constant velocity, Constant reaction when not measure.Axisymmetric ->
            let mass = reaction * volume / float ((dimension + 1) * (dimension + 2))

            for step in 0..dimension do
                let convection = Point.dot velocity (Simplex.item step n) / float (dimension + 1)

                add
                    (this.Entry(Topology.turn dimension corner step))
                    1
                    (convection + (if step = 0 then 2.0 * mass else mass))
        | velocity, reaction ->
            Measure.overCell cell measure (fun q position weight ->
                let inline hat (corner: int) = measure.CellRule.Hats[4 * q + corner - first]
                let c, r = Datum.at position velocity, Datum.at position reaction

                for step in 0..dimension do
                    let other = Topology.turn dimension corner step

                    add
                        (this.Entry other)
                        1
                        (weight * hat corner * (Point.dot c (Simplex.item step n) + r * volume * hat other)))

    member private this.AddTransfer(splitNode: int) : unit =
        FacetUses.iter dimension splitNode model.Exchanges (fun boundary facet vertex ->
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                Measure.overFacet facet measure (fun q position weight ->
                    let hats = measure.FacetRule.Hats
                    let share = weight * hats[4 * q + vertex] * Datum.at position coefficient

                    for other in 0 .. dimension - 1 do
                        add (this.Entry(Topology.turn dimension facet (other + 1))) 0 (share * hats[4 * q + other]))
            | _ -> ())

    /// Refuses a cell with no volume around the split node.
    member private _.CheckVolumes(splitNode: int) : unit =
        Table.iter splitNode topology.Corners (fun corner ->
            let s = Topology.simplexAt corner topology

            if abs (Simplex.volume dimension s) <= Simplex.flatVolume dimension s then
                $"the cell at {Frame.toSpace model.Mesh.Frame (Simplex.centroid dimension s)} is flat, and the method"
                + " fem divides by each cell's volume. Use the method aes, which takes flat cells, or mend the mesh."
                |> ProblemException
                |> raise)

    interface IKernel with
        member this.Compute(splitNode: int) : LocalMatrix =
            Jit.optimise ()
            ring.Start(splitNode, false)
            let material = Model.materialAt splitNode model
            let mutable source = 0.0
            let mutable smallest = infinity
            let mutable total = 0.0

            if 2 * ring.Count > entries.Length then
                entries <- Array.zeroCreate (4 * ring.Count)

            Array.Clear(entries, 0, 2 * ring.Count)

            for index in topology.Corners.Start[splitNode] .. topology.Corners.Start[splitNode + 1] - 1 do
                let corner = topology.Corners.Items[index]
                let s = Topology.simplexAt corner topology
                let mutable n = Simplex.areaVectors dimension s
                let mutable volume = Point.dot n.B (s.B - s.A)
                let squared = Point.dot (s.B - s.A) (s.B - s.A) + Point.dot (s.C - s.A) (s.C - s.A)

                if volume * volume < Thin * Thin * squared * squared * (if dimension = 2 then 1.0 else squared) then
                    n <- this.SharedVectors corner
                    volume <- Topology.volume (Topology.cellOf dimension corner) topology

                let diffusion =
                    match material.Diffusion with
                    | Constant diffusion when not measure.Axisymmetric -> diffusion
                    | varying -> this.MeanDiffusion(Topology.cellOf dimension corner, varying)

                let flux = (1.0 / volume) * Tensor.apply diffusion n.A
                add 0 0 (Point.dot flux n.A)
                add (this.Entry(Topology.turn dimension corner 1)) 0 (Point.dot flux n.B)
                add (this.Entry(Topology.turn dimension corner 2)) 0 (Point.dot flux n.C)

                if dimension = 3 then
                    add (this.Entry(corner ^^^ 3)) 0 (Point.dot flux n.D)

                if material.HasVelocity || material.HasReaction then
                    this.AddLowerOrder(corner, n, volume, material)

                source <- source + LoadForm.linearSource corner volume model
                smallest <- Double.MinNative(smallest, abs volume)
                total <- total + abs volume

            let hasSliver = smallest * float (Table.count splitNode topology.Corners) <= Sliver * total
            if hasSliver then this.CheckVolumes splitNode
            this.AddTransfer splitNode

            if model.HasLowerOrder then
                for k in 0 .. ring.Count - 1 do
                    add (2 * k) 0 entries[2 * k + 1]

            { Rows = DenseRows.single ring.Nodes ring.Count entries
              Load = source
              Source = source
              Degree = 1
              Quality = if hasSliver then FitQuality.Doubtful else FitQuality.Sound }

        member _.Dispose() = (ring :> IDisposable).Dispose()

module internal Fem =
    let private warn (count: int) (place: Point) : Warning option =
        let message =
            $"{count} nodes touch a nearly flat cell, the first at {place}. Linear elements can lock there and give a"
            + " wrong answer; compare with the method aes."

        if count = 0 then None else Some { Code = "flat-cells"; Message = message }

    let scheme (model: Model) : Scheme =
        let isDefinite (material: Material) =
            match material.Reaction with
            | Constant reaction -> reaction >= 0.0 && not material.HasVelocity
            | _ -> not material.HasVelocity

        { Kernel = fun () -> new FemKernel(model)
          Fit = None
          Kept = [||]
          Stiffness = [||]
          Spreads = false
          KeepsAside = model.HasLowerOrder
          IsSymmetric = model.Mesh.Inverted.Length = 0 && Array.forall isDefinite model.Materials.All
          Fallback = None
          Warn = warn }
