namespace AesFem.Core

open System

/// Looks at a deformation for reasons to doubt it.
module internal StressDiagnostics =
    /// Linear theory neglects the squares of strains and of turns. At these they are a few percent of what it keeps.
    let private largeStrain, largeTurn = 0.05, 0.2

    /// A share of the strain energy, that walls one cell thick hold in excess, which is worth a warning.
    let private stiffened = 0.02

    /// From this λ/μ, which is a Poisson's ratio of 0.49, λ magnifies the fits' errors in the change of volume.
    let private incompressible = 49.0

    let private worstOf (workers: Workers) (count: int) (size: int -> float) : int * float =
        let sizes = Workers.init workers count size
        let worst = max 0 (Array.IndexOf(sizes, Array.max sizes))
        worst, sizes[worst]

    let large (workers: Workers) (deformation: Deformation) : Warning list =
        let plain, count = deformation.Model.Plain, deformation.Stresses.Length

        let worst (size: int -> float) =
            let own = plain.Space.OwnSplitNodes

            let splitNode, found =
                worstOf workers count (fun splitNode -> if own.Has splitNode then size splitNode else 0.0)

            Across.highest plain.Subdomain (found, Model.placeOf splitNode plain)

        let strainAt (splitNode: int) =
            let g = deformation.GradientsAt splitNode

            max
                (Point.largest (Point.create g.A.X g.B.Y g.C.Z))
                (0.5 * Point.largest (Point.create (g.A.Y + g.B.X) (g.A.Z + g.C.X) (g.B.Z + g.C.Y)))

        let turnAt (splitNode: int) =
            let g = deformation.GradientsAt splitNode
            0.5 * Point.length (Point.create (g.C.Y - g.B.Z) (g.A.Z - g.C.X) (g.B.X - g.A.Y))

        let warn (what: FormattableString) (place: Point) =
            let message =
                FormattableString.Invariant what
                + $" at {place}, which is too much for linear theory."
                + " Check the loads and their units; if they are right, the part needs a nonlinear analysis."

            [ { Code = "large-deformation"; Message = message } ]

        match worst strainAt, worst turnAt with
        | (strain, place), _ when strain > largeStrain -> warn $"the strain reaches {strain:g3}" place
        | _, (turn, place) when turn > largeTurn -> warn $"the body turns by {turn:g3} radians" place
        | _ -> []

    /// r·K̃r in a cell, r being what the cell's polynomial misses at its vertices.
    let private missedEnergy (cell: int) (deformation: Deformation) : float =
        Jit.optimise ()
        let model, fields = deformation.Model, deformation.Fields
        let topology, d = model.Measure.Topology, model.Dimension
        let s, first = Topology.simplex cell topology, cell * (d + 1)
        let n = Simplex.areaVectors d s

        let rise (axis: int) =
            let mutable total = Point.origin ()

            for a in 0 .. (if axis < d then d else -1) do
                for b in 0..d do
                    if b <> a then
                        let struct (value, _) = fields[axis].Evaluate(topology.Cells[first + a], Simplex.item b s)

                        total <-
                            total
                            + (fields[axis].Values[topology.Cells[first + b]] - value) / float (d + 1)
                              * Simplex.item b n

            total

        let a, b, c = rise 0, rise 1, rise 2
        let stretch, shear = Point.create a.X b.Y c.Z, Point.create (a.Y + b.X) (a.Z + c.X) (b.Z + c.Y)

        (StressModel.meanModuli cell model).Mu
        * model.Space.InverseVolumes.Value[cell]
        * (2.0 * Point.dot stretch stretch + Point.dot shear shear)

    /// The energy of the normal stress that a facet of the skin has and should not have. Between two layers of nodes the
    /// fits cannot thin a bent wall on one side and thicken it on the other, which leaves that stress, linear across the
    /// wall. Two cells in three have a facet on it, and the mean of its square is a third of that on the skin.
    let private pinchedEnergy (facet: int) (deformation: Deformation) : float =
        let model = deformation.Model
        let cell, topology = Topology.cellOf model.Dimension facet, model.Mesh.Topology
        let struct (miss, normal), centre = deformation.MissAt facet, Topology.centroid cell topology
        let moduli = Solids.moduli cell centre model.Solids
        let volume = abs (Topology.straightVolume cell topology) * Measure.weightAt centre model.Measure
        0.5 * pown (Point.dot miss normal) 2 * volume / (moduli.Lambda + 2.0 * moduli.Mu)

    /// The largest displacement over the body's size.
    let overallStrain (deformation: Deformation) : float =
        let mesh = deformation.Model.Mesh
        let low, high = Mesh.bounds mesh

        Across.largest mesh.Subdomain (Sparse.Vectors.largest deformation.Values)
        / Point.length (high - low)

    /// The energy of a strain that is a millionth of the displacement over the body's size.
    let private leastEnergy (deformation: Deformation) : float =
        let model, strain = deformation.Model, 1e-6 * overallStrain deformation
        (StressModel.meanModuli 0 model).Mu * strain * strain * abs (Mesh.volume model.Mesh)

    /// The own cells at the nodes that have no neighbour inside the body.
    let private thinCells (workers: Workers) (mesh: Mesh) : bool[] =
        let topology = mesh.Topology

        let isThin =
            Workers.init workers (Topology.nodeCount topology) (fun node ->
                topology.OnBoundary[node]
                && Table.row node topology.Neighbours |> Array.forall (Array.get topology.OnBoundary))

        let found = Array.create (Topology.cellCount topology) false

        for corner in 0 .. topology.Cells.Length - 1 do
            let cell = Topology.cellOf topology.Dimension corner

            if isThin[topology.Cells[corner]] && mesh.OwnCells.Has cell then
                found[cell] <- true

        found

    /// Where a wall has no node inside, the fits cannot follow all its bending: K̃ resists what they miss, and the wall is
    /// pinched. `energy` is twice the strain energy, for a unit of thickness.
    let thinWalls (workers: Workers) (energy: Lazy<float>) (deformation: Deformation) : Warning list =
        let model, topology = deformation.Model, deformation.Model.Mesh.Topology
        let isThin, cellOf = thinCells workers model.Mesh, Topology.cellOf model.Dimension

        if not (Across.any model.Mesh.Subdomain (Array.contains true isThin)) || model.Space.Fits.IsNone then
            []
        else
            deformation.Fields |> ignore
            let facets = deformation.Skin.Facets |> Array.filter (fun facet -> isThin[cellOf facet])

            let excess =
                Workers.init workers isThin.Length (fun cell ->
                    if isThin[cell] then missedEnergy cell deformation else 0.0)

            let pinched = Workers.init workers facets.Length (fun index -> pinchedEnergy facets[index] deformation)
            Array.iter2 (fun facet more -> excess[cellOf facet] <- excess[cellOf facet] + more) facets pinched
            let worst = max 0 (Array.IndexOf(excess, Array.max excess))
            let centre = Frame.toSpace model.Mesh.Frame (Topology.centroid worst topology)
            let _, place = Across.highest model.Mesh.Subdomain (excess[worst], centre)
            let total = Across.sum model.Mesh.Subdomain (Array.sum excess)

            let message =
                $"near {place} the part is one cell thick, and"
                + " its nodes cannot follow all its bending, so it comes out too stiff, by"
                + FormattableString.Invariant $" {100.0 * total / energy.Value:f0}%% or more."
                + " Ask for an accuracy, or make a mesh with nodes inside the wall."

            // A body that moves freely has an energy of rounding.
            [ if total > stiffened * max energy.Value (leastEnergy deformation) then
                  { Code = "thin-wall"; Message = message } ]

    let rounding (tolerance: float) (residual: float) : Warning list =
        let message =
            FormattableString.Invariant
                $"the system is nearly singular: rounding stopped the solver at a residual of {residual:g2}."
            + " A very slender or weakly held part, or an extreme contrast, leaves the displacement that uncertain."

        Diagnostics.rounding tolerance residual
        |> List.map (fun warning -> { warning with Message = message })

    let nearlyIncompressible (workers: Workers) (model: StressModel) : Warning list =
        let ratio (cell: int) =
            let moduli = Solids.moduli cell (Topology.centroid cell model.Mesh.Topology) model.Solids
            moduli.Lambda / moduli.Mu

        let isUniform = model.Solids.Kinds.Length = 1 && Solids.isUniform model.Solids.Kinds[0]
        let cell, worst = worstOf workers (if isUniform then 1 else Mesh.cellCount model.Mesh) ratio

        let advice =
            if model.Space.Fits.IsSome then
                "That magnifies the errors: the mean stress inside the body may be far off, and on a coarse mesh so may"
                + " von Mises stress and the displacement. Compare with a finer mesh, or with a ratio of 0.49."
            else
                "Linear elements lock there; use the method aes."

        let place = Frame.toSpace model.Mesh.Frame (Topology.centroid cell model.Mesh.Topology)

        [ if worst > 1.001 * incompressible then
              { Code = "nearly-incompressible"
                Message = $"Poisson's ratio is over 0.49, as at {place}. {advice}" } ]
