namespace AesFem.Core

open System

/// The stiffness of linear elements, row by row, with these inverse volumes and with λ at most `mostLambda` times μ.
[<Sealed>]
type internal LinearElasticKernel(model: StressModel, inverseVolume: Func<int, float>, mostLambda: float) =
    let measure, d = model.Measure, model.Dimension
    let topology = measure.Topology
    let ring = new StencilBuilder(topology)
    let mutable entries = Array.zeroCreate<float> 512

    let add (corner: int) (a: int) (b: int) (value: float) =
        let index = (ring.SlotOf topology.Cells[corner] * d + b) * d + a
        entries[index] <- entries[index] + value

    /// The terms of the hoop strain u_r/r.
    let addHoop (corner: int) (n: Simplex) =
        let cell, volume = corner / 3, abs (Simplex.volume 2 (Topology.simplexAt corner topology))

        Measure.overCell cell measure (fun q position weight ->
            let moduli = Solids.moduli cell position model.Solids
            let lambda = weight * min moduli.Lambda (mostLambda * moduli.Mu)
            let hoop (at: int) = measure.CellRule.Hats[4 * q + at % 3] / position.X

            for step in 0..2 do
                let other = Topology.turn 2 corner step
                add other 0 0 ((lambda + 2.0 * weight * moduli.Mu) * volume * hoop corner * hoop other)

                for axis in 0..1 do
                    add other axis 0 (lambda * Point.along axis n.A * hoop other)
                    add other 0 axis (lambda * Point.along axis (Simplex.item step n) * hoop corner))

    interface IKernel with
        member _.Compute(splitNode: int) : LocalMatrix =
            Jit.optimise ()
            ring.Start(splitNode, false)

            if d * d * ring.Count > entries.Length then
                entries <- Array.zeroCreate (2 * d * d * ring.Count)

            Array.Clear(entries, 0, d * d * ring.Count)

            for index in topology.Corners.Start[splitNode] .. topology.Corners.Start[splitNode + 1] - 1 do
                let corner = topology.Corners.Items[index]
                let cell, n = Topology.cellOf d corner, Simplex.areaVectors d (Topology.simplexAt corner topology)
                let moduli, own = StressModel.meanModuli cell model, inverseVolume.Invoke cell * n.A
                let withLambda, withMu = min moduli.Lambda (mostLambda * moduli.Mu) * own, moduli.Mu * own

                for step in 0..d do
                    let other, first =
                        Simplex.item step n, d * d * ring.SlotOf topology.Cells[Topology.turn d corner step]

                    let trace = Point.dot withMu other

                    for b in 0 .. d - 1 do
                        let column =
                            Point.along b other * withLambda + Point.along b withMu * other + trace * Point.axis b

                        Nodal.add d (first / d + b) column entries

                if measure.Axisymmetric then addHoop corner n

            { Rows = { DenseRows.single ring.Nodes ring.Count entries with Spacing = d * d }
              Load = 0.0
              Source = 0.0
              Degree = 1
              Quality = FitQuality.Sound }

        member _.Dispose() = (ring :> IDisposable).Dispose()

module internal LinearElastic =
    /// A guide with all of a large λ would lock, where the conservative form does not.
    let private guideLambda = 4.0

    let private create (inverseVolume: Func<int, float>) (mostLambda: float) (model: StressModel) : Scheme =
        { Fem.scheme model.Plain with
            Kernel = fun () -> new LinearElasticKernel(model, inverseVolume, mostLambda)
            Components = model.Dimension }

    /// The method fem.
    let scheme (model: StressModel) : Scheme =
        let topology = model.Measure.Topology

        create
            (Func<_, _>(fun cell -> 1.0 / Simplex.volume model.Dimension (Topology.simplex cell topology)))
            infinity
            model

    /// What multigrid is built on, in place of the conservative form: it has a quarter of the entries or fewer, and is
    /// positive definite on any mesh.
    let guide (model: StressModel) : Scheme =
        let inverseVolumes = model.Space.InverseVolumes.Value
        create (Func<_, _>(fun cell -> inverseVolumes[cell])) guideLambda model
