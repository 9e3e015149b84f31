namespace AesFem.Core

open System


/// Generalised finite differences (Conley et al., Algorithm 4): the equation is applied to a node's fit, at the node.
/// Fixed nodes take the rows of AES-FEM 2, from which the flows come.
module internal Gfd =
    let private check (model: Model) : unit =
        let refuse (what: string) = raise (ProblemException $"the method gfd cannot take {what}. Use the method aes.")
        let materials, topology = model.Materials.All, model.Mesh.Topology

        if model.Measure.Axisymmetric then
            refuse "an axisymmetric problem"

        if
            materials
            |> Array.exists (fun m -> m.Diffusion.IsVarying || not (Materials.sameDiffusion m materials[0]))
        then
            refuse "a diffusion that varies or differs between regions"

        if model.SplitNodes.Owners.Length > 0 then
            refuse "regions with different data, or a condition on inner facets"

        for boundary in model.Boundaries do
            if not boundary.Condition.IsValue && boundary.Facets.Length > 0 then
                refuse $"the flux or transfer on boundary \"{boundary.Name}\": it needs a value on the whole boundary"

        for node in 0 .. Topology.nodeCount topology - 1 do
            if topology.OnBoundary[node] && Double.IsNaN model.Fixed[node] then
                refuse $"the insulated boundary at {model.Mesh.Positions[node]}: it needs a value on the whole boundary"

    /// −κ:∇∇P and c·∇P + r P at a node. The monomials run 1, x, y, (z,) xx, xy, (xz,) yy, (yz, zz).
    let private strongForm (dimension: int) (map: LocalMap) (position: Point) (material: Material) : float[] =
        let k = LocalMap.tensor map (Datum.at position material.Diffusion)
        let c, r = LocalMap.apply map (Datum.at position material.Velocity), Datum.at position material.Reaction
        let lower = if dimension = 2 then [| r; c.X; c.Y |] else [| r; c.X; c.Y; c.Z |]

        let second =
            if dimension = 2 then
                [| k.XX; 2.0 * k.XY; k.YY |]
            else
                [| k.XX; 2.0 * k.XY; 2.0 * k.XZ; k.YY; 2.0 * k.YZ; k.ZZ |]

        let moments = Array.zeroCreate<float> (2 * (lower.Length + second.Length))
        lower |> Array.iteri (fun alpha moment -> moments[2 * alpha + 1] <- moment)
        second |> Array.iteri (fun index moment -> moments[2 * (lower.Length + index)] <- -moment)
        moments

    let scheme (model: Model) : Scheme =
        check model

        let compute (paper: PaperRows) =
            Func<int, LocalMatrix>(fun splitNode ->
                let isFree = not (Model.isFixed splitNode model)
                let sound = paper.Build(splitNode, isFree)

                if isFree then
                    let local, volume = paper.Finish(model.Sources.Values[splitNode], sound), paper.HatVolume()

                    // The balance needs integrals, where the row holds point values.
                    if model.HasLowerOrder then
                        for k in 0 .. local.Rows.Count - 1 do
                            let aside = local.Rows.First + k * local.Rows.Spacing + 1
                            local.Rows.Entries[aside] <- volume * local.Rows.Entries[aside]

                    { local with Source = volume * local.Load }
                else
                    paper.Finish(paper.FittedSource(), sound))

        PaperRows.Scheme(model, Some(strongForm (Mesh.dimension model.Mesh)), compute)
