namespace AesFem.Core

open System
open AesFem.Core.Simd

/// Linear finite elements, row by row.
[<Sealed>]
type internal FemKernel(model: Model) =
    /// A cell this much smaller than its neighbours stiffens the solution around it.
    [<Literal>]
    static let Sliver = 0.002

    let topology, measure = Model.topology model, model.Measure
    let dimension = topology.Dimension
    let ring = new StencilBuilder(topology)
    let memory = Scratch()

    /// ∫ψ f around a piece, for f linear in each cell.
    static member LinearSource(corner: int, volume: float, model: Model) : float =
        Jit.optimise ()
        let topology = Model.topology model
        let dimension = topology.Dimension
        let inline source (step: int) = model.Sources.Values[topology.Cells[Topology.turn dimension corner step]]

        if model.Measure.Axisymmetric then
            // ∫ψ_a ψ_b ψ_c over a triangle is its area times 6, 2 or 1 sixtieths, as three, two or none are equal.
            let s = Topology.simplexAt corner topology
            let a, b, c = s.A.X, s.B.X, s.C.X

            let weighted =
                source 0 * (6.0 * a + 2.0 * (b + c))
                + source 1 * (2.0 * (a + b) + c)
                + source 2 * (2.0 * (a + c) + b)

            2.0 * Math.PI * volume * weighted / 60.0
        elif dimension = 2 then
            volume * (2.0 * source 0 + source 1 + source 2) * (1.0 / 12.0)
        else
            volume * (2.0 * source 0 + source 1 + source 2 + source 3) * (1.0 / 20.0)

    /// The entry of a corner's column: its own row, then its sinks.
    member inline private _.Entry(corner: int) : Doubles = at memory.Start (2 * ring.SlotOf topology.Cells[corner])

    member private this.AddSinks(corner: int, n: Simplex, volume: float, material: Material) : unit =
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

    member private this.AddTransfer(piece: int) : unit =
        FacetUses.iter dimension piece model.Exchanges (fun boundary facet vertex ->
            match boundary.Condition with
            | Transfer(coefficient, _) ->
                Measure.overFacet facet measure (fun q position weight ->
                    let hats = measure.FacetRule.Hats
                    let share = weight * hats[4 * q + vertex] * Datum.at position coefficient

                    for other in 0 .. dimension - 1 do
                        add (this.Entry(Topology.turn dimension facet (other + 1))) 0 (share * hats[4 * q + other]))
            | _ -> ())

    /// Refuses a cell with no volume around the piece.
    member private _.CheckVolumes(piece: int) : unit =
        Table.iter piece topology.Corners (fun corner ->
            let s = Topology.simplexAt corner topology

            if abs (Simplex.volume dimension s) <= Simplex.flatVolume dimension s then
                $"the cell at {Frame.toSpace model.Mesh.Frame (Simplex.centroid dimension s)} is flat, and the method"
                + " fem divides by each cell's volume. Use the method aes, which takes flat cells, or mend the mesh."
                |> ProblemException
                |> raise)

    interface IKernel with
        member this.Compute(piece: int) : Share =
            Jit.optimise ()
            ring.Start(piece, false)
            let material, entries = Model.materialAt piece model, memory.Reserve(2 * ring.Count)
            let mutable source = 0.0
            let mutable smallest = infinity
            let mutable total = 0.0
            clear entries (2 * ring.Count)

            for index in topology.Corners.Start[piece] .. topology.Corners.Start[piece + 1] - 1 do
                let corner = topology.Corners.Items[index]
                let s = Topology.simplexAt corner topology
                let n = Simplex.areaVectors dimension s
                let volume = Point.dot n.B (s.B - s.A)

                let diffusion =
                    match material.Diffusion with
                    | Constant diffusion when not measure.Axisymmetric -> diffusion
                    | varying -> Measure.meanDiffusion (Topology.cellOf dimension corner) varying measure

                let flux = (1.0 / volume) * Tensor.apply diffusion n.A
                add entries 0 (Point.dot flux n.A)
                add (this.Entry(Topology.turn dimension corner 1)) 0 (Point.dot flux n.B)
                add (this.Entry(Topology.turn dimension corner 2)) 0 (Point.dot flux n.C)

                if dimension = 3 then
                    add (this.Entry(corner ^^^ 3)) 0 (Point.dot flux n.D)

                if material.HasVelocity || material.HasReaction then
                    this.AddSinks(corner, n, volume, material)

                source <- source + FemKernel.LinearSource(corner, volume, model)
                smallest <- Double.MinNative(smallest, abs volume)
                total <- total + abs volume

            let hasSliver = smallest * float (Table.count piece topology.Corners) <= Sliver * total
            if hasSliver then this.CheckVolumes piece
            this.AddTransfer piece

            if model.HasSinks then
                for k in 0 .. ring.Count - 1 do
                    add entries (2 * k) (get entries (2 * k + 1))

            Share.ofRow ring.Nodes ring.Count entries source 1 (if hasSliver then Trust.Doubtful else Trust.Sound)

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
            | Varying _ -> not material.HasVelocity

        { Kernel = fun () -> new FemKernel(model)
          Fit = None
          Spreads = false
          IsSymmetric = model.Mesh.Inverted.Length = 0 && Array.forall isDefinite model.Materials.All
          Fallback = None
          Warn = warn }
