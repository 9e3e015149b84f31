namespace AesFem.Core

/// The checked terms of the equation in some cells, as functions of position in the mesh's frame.
[<NoEquality; NoComparison>]
type internal Material =
    { Diffusion: Datum<Tensor>
      Velocity: Datum<Point>
      Reaction: Datum<float>
      Source: Datum<float>
      IsTensor: bool
      HasVelocity: bool
      HasReaction: bool }

/// The materials in use, and which one each cell has. Cells with the same data are one material, whatever their region.
[<NoEquality; NoComparison>]
type internal Materials = { All: Material[]; OfCell: int[] }

module internal Materials =
    let inline ofCell (cell: int) (materials: Materials) : Material =
        materials.All[if materials.All.Length = 1 then 0 else materials.OfCell[cell]]

    /// The cells of each material.
    let cells (mesh: Mesh) (materials: Materials) : int[][] =
        Mesh.cellsByLabel materials.All.Length materials.OfCell mesh

    /// The material of a node of a topology that is cut between materials.
    let inline ofSplitNode (splitNode: int) (topology: Topology) (materials: Materials) : Material =
        if materials.All.Length = 1 then
            materials.All[0]
        else
            ofCell
                (Topology.cellOf topology.Dimension topology.Corners.Items[topology.Corners.Start[splitNode]])
                materials

    let private same (a: Datum<'T>) (b: Datum<'T>) : bool =
        match a, b with
        | Constant first, Constant second -> first = second
        | _ -> obj.ReferenceEquals(a, b)

    let private sameMaterial (a: Material) (b: Material) : bool =
        same a.Diffusion b.Diffusion
        && same a.Velocity b.Velocity
        && same a.Reaction b.Reaction
        && same a.Source b.Source

    let sameDiffusion (a: Material) (b: Material) : bool = same a.Diffusion b.Diffusion

    /// What a term does to a material.
    let private setter (mesh: Mesh) (region: Group option) (term: Term) : Material -> Material =
        let named = Subjects.inRegion (region |> Option.map _.Name)

        let dimension, frame = Mesh.dimension mesh, mesh.Frame

        match term with
        | Diffusion datum ->
            let value = Checked.diffusion (named DatumKind.Diffusion) frame datum
            fun material -> { material with Diffusion = value; IsTensor = false }
        | DiffusionTensor datum ->
            let value = Checked.diffusionTensor (named DatumKind.Diffusion) dimension frame datum
            fun material -> { material with Diffusion = value; IsTensor = true }
        | Velocity datum ->
            let value = Checked.velocity (named DatumKind.Velocity) dimension frame datum
            fun material -> { material with Velocity = value; HasVelocity = not (same value (Constant Point.zero)) }
        | Reaction datum ->
            let value = Checked.finite (named DatumKind.Reaction) frame datum
            fun material -> { material with Reaction = value; HasReaction = not (same value (Constant 0.0)) }
        | Source datum ->
            let value = Checked.finite (named DatumKind.Source) frame datum
            fun material -> { material with Source = value }

    /// What a power does to a material: it adds to the source.
    let private heater (problem: Problem) (region: Group option) (total: Datum<float>) : Material -> Material =
        let mesh = problem.Mesh
        let measure = Measure.create 2 problem.Axisymmetric mesh.Topology

        let what, cells =
            match region with
            | Some group -> Subjects.inRegion (Some group.Name) DatumKind.Power, group.Members
            | None -> Subjects.whole DatumKind.Power, Array.init (Mesh.cellCount mesh) id

        let volume =
            Mesh.ownCells cells mesh
            |> Array.sumBy (fun cell -> Measure.cellVolume cell measure)
            |> Across.sum mesh.Subdomain

        if not (volume > 0.0) then
            Subjects.refuse what $"{what} has no volume to heat. Put it in a region that has one."

        let density = Checked.finite what mesh.Frame total |> Datum.map (fun total -> total / volume)

        fun material ->
            match material.Source, density with
            | Constant 0.0, _ -> { material with Source = density }
            | own, _ -> { material with Source = Dependent.map2 (+) own density }

    let plain: Material =
        { Diffusion = Constant(Tensor.isotropic 1.0)
          Velocity = Constant Point.zero
          Reaction = Constant 0.0
          Source = Constant 0.0
          IsTensor = false
          HasVelocity = false
          HasReaction = false }

    let resolve (problem: Problem) : Materials =
        let terms = List.rev problem.Terms
        let found = ResizeArray [ plain ]

        for region, term in terms do
            if region.IsNone then
                found[0] <- setter problem.Mesh None term found[0]

        let heaters =
            [ for name, total in List.rev problem.Powers do
                  let region = name |> Option.map (fun name -> Groups.findRegion name problem.Mesh)
                  region, heater problem region total ]

        if List.map fst terms @ List.map fst heaters |> List.forall Option.isNone then
            { All = [| List.fold (fun material (_, heat) -> heat material) found[0] heaters |]
              OfCell = [||] }
        else
            let ofCell = Array.zeroCreate<int> (Mesh.cellCount problem.Mesh)

            /// Moves cells to the material of `kept` that equals `change` of their present one.
            let move (kept: ResizeArray<Material>) (change: Material -> Material) (cells: int[]) =
                Mesh.relabel found.Count ofCell cells problem.Mesh (fun old ->
                    let material = change found[old]

                    if not (kept.Exists(fun known -> sameMaterial known material)) then
                        kept.Add material

                    kept.FindIndex(fun known -> sameMaterial known material))

            for region, term in terms do
                region |> Option.iter (fun group -> move found (setter problem.Mesh region term) group.Members)

            let used, everywhere = ResizeArray<Material>(), Array.init ofCell.Length id

            for region, heat in heaters do
                move found heat (region |> Option.map _.Members |> Option.defaultValue everywhere)

            move used id everywhere
            { All = used.ToArray(); OfCell = ofCell }

    /// Where regions have their diffusion and other cells have none, a material was most likely forgotten.
    let warnings (problem: Problem) : Warning list =
        let given = problem.Terms |> List.filter (fun (_, term) -> term.IsDiffusion || term.IsDiffusionTensor)
        let mesh = problem.Mesh

        if given.IsEmpty || given |> List.exists (fst >> Option.isNone) then
            []
        else
            let covered = Array.zeroCreate<bool> (Mesh.cellCount mesh)

            given
            |> List.iter (fun (region, _) -> region.Value.Members |> Array.iter (fun cell -> covered[cell] <- true))

            let centre (cell: int) = Frame.toSpace mesh.Frame (Topology.centroid cell mesh.Topology)

            match Array.tryFindIndex not covered |> Option.map centre |> Across.first mesh.Subdomain with
            | None -> []
            | Some place ->
                let bare =
                    mesh.Regions
                    |> Array.filter (fun group ->
                        not (Across.any mesh.Subdomain (Array.exists (Array.get covered) group.Members)))

                let names =
                    bare |> Array.truncate 8 |> Array.map (fun group -> $"\"{group.Name}\"") |> String.concat ", "

                let message =
                    (if bare.Length = 0 then "some cells" else $"the cells of {names}")
                    + $" have no diffusion of their own, as at {place}, so they conduct with the default of 1."
                    + " Give them one, or set one for the whole equation."

                [ { Code = "default-material"; Message = message } ]
