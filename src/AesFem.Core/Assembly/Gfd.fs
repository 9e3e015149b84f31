namespace AesFem.Core

open System
open AesFem.Core.Simd

/// Generalised finite differences (Conley et al., Algorithm 4): the equation is applied to a node's fit, at the node.
/// Fixed nodes take the rows of AES-FEM 2, from which the flows come.
module internal Gfd =
    let private check (model: Model) : unit =
        let refuse (what: string) = raise (ProblemException $"the method gfd cannot take {what}. Use the method aes.")
        let materials, topology = model.Materials.All, model.Mesh.Topology

        if model.Measure.Axisymmetric then
            refuse "an axisymmetric problem"

        if materials |> Array.exists (fun m -> m.Diffusion.IsVarying || not (Materials.sameDiffusion m materials[0])) then
            refuse "a diffusion that varies or differs between regions"

        for boundary in model.Boundaries do
            if not boundary.Condition.IsValue && boundary.Facets.Length > 0 then
                refuse $"the flux or transfer on boundary \"{boundary.Name}\": it needs a fixed value on the whole boundary"

        for node in 0 .. Topology.nodeCount topology - 1 do
            if topology.OnBoundary[node] && Double.IsNaN model.Fixed[node] then
                refuse $"the insulated boundary at {model.Mesh.Positions[node]}: it needs a fixed value on the whole boundary"

    /// The moments of −κ:∇∇P and of c·∇P + r P at the node. The monomials run 1, x, y, (z,) xx, xy, (xz,) yy, (yz, zz).
    let private addStrongForm (model: Model) (rows: FittedRows) (piece: int) : unit =
        let topology, material, chart = Model.topology model, rows.Integrals.Material, rows.NodeFitter.Fitter.Chart
        let position = topology.Points[piece]
        let k = Chart.tensor chart (Datum.at position material.Diffusion)
        let inline set (row: int) (alpha: int) (value: float) = put rows.Moments (alpha * rows.Spacing + row) value

        if topology.Dimension = 2 then
            set 0 3 -k.XX
            set 0 4 (-2.0 * k.XY)
            set 0 5 -k.YY
        else
            set 0 4 -k.XX
            set 0 5 (-2.0 * k.XY)
            set 0 6 (-2.0 * k.XZ)
            set 0 7 -k.YY
            set 0 8 (-2.0 * k.YZ)
            set 0 9 -k.ZZ

        if model.HasSinks then
            let c = Chart.apply chart (Datum.at position material.Velocity)
            set 1 0 (Datum.at position material.Reaction)

            for axis in 0 .. topology.Dimension - 1 do
                set 1 (axis + 1) (Point.along axis c)

    let scheme (model: Model) : Scheme =
        check model

        let compute (paper: PaperRows) =
            let rows = paper.Rows
            let weakForm = Action<int>(fun _ -> paper.AddWeakForm())
            let strongForm = Action<int>(addStrongForm model rows)

            Func<int, Share>(fun piece ->
                if Model.isFixed piece model then
                    paper.Build(piece, weakForm) |> ignore
                    rows.Finish(AesPaper.fittedSource rows piece, 2, false)
                else
                    let sound = paper.Build(piece, strongForm) && rows.NodeFitter.IsComplete
                    let share = rows.Finish(model.Sources[piece], 2, not sound)
                    let volume = rows.Integrals.HatVolume()

                    // The balance needs integrals, where the row holds point values.
                    if model.HasSinks then
                        for k in 0 .. share.Count - 1 do
                            put share.Entries (k * share.Spacing + 1) (volume * get share.Entries (k * share.Spacing + 1))

                    { share with Source = volume * share.Load })

        PaperRows.Scheme(model, compute)
