namespace AesFem.Core

[<RequireQualifiedAccess>]
module Row =
    /// A cell's nodes as the mesh's user numbers them, and N_a = |T|∇ψ_a for each.
    [<NoEquality; NoComparison>]
    type private Cell = { Index: int; Nodes: int[]; Normals: Point[]; Volume: float }

    /// The cells around a node, each with that node first.
    let private star (node: int) (mesh: Mesh) : Cell[] =
        let topology, dimension = mesh.Topology, Mesh.dimension mesh

        Table.row mesh.NodeOf[node] topology.Corners
        |> Array.map (fun corner ->
            let simplex, steps = Topology.simplexAt corner topology, [| 0..dimension |]
            let normals = Simplex.areaVectors dimension simplex

            { Index = Topology.cellOf dimension corner
              Nodes =
                steps
                |> Array.map (fun step -> mesh.GivenNodes[topology.Cells[Topology.turn dimension corner step]])
              Normals = steps |> Array.map (fun step -> Frame.vectorToSpace mesh.Frame (Simplex.item step normals))
              Volume = Simplex.volume dimension simplex })

    let private collect (entries: (int * float) seq) : (int * float)[] =
        entries
        |> Seq.groupBy fst
        |> Seq.map (fun (node, own) -> node, Seq.sumBy snd own)
        |> Seq.sort
        |> Array.ofSeq

    /// N · mean(κ∇φ) over a cell, for each basis function φ of a fit, N being that of the cell's first node.
    let private flux (diffusion: Tensor) (mesh: Mesh) (fit: Fit) (cell: Cell) : float[] =
        let rule, along =
            Quadrature.create (Mesh.dimension mesh) fit.Monomials.Degree, Tensor.apply diffusion cell.Normals[0]

        let offsets = cell.Nodes |> Array.map (fun node -> Mesh.node node mesh - Fit.centre fit)

        rule.Weights
        |> Array.mapi (fun q weight ->
            let offset =
                offsets |> Array.mapi (fun vertex corner -> rule.Hats[4 * q + vertex] * corner) |> Array.reduce (+)

            Fit.gradientsAt offset fit |> Array.map (fun gradient -> weight * Point.dot along gradient))
        |> Array.reduce (Array.map2 (+))

    let aes (settings: FitSettings) (diffusion: Tensor) (mesh: Mesh) (stencil: Stencil) : (int * float)[] =
        let fit, nodes = Fit.fit settings mesh stencil, Stencil.nodes stencil
        star nodes[0] mesh |> Seq.collect (flux diffusion mesh fit >> Array.zip nodes) |> collect

    let gfd (settings: FitSettings) (diffusion: Tensor) (mesh: Mesh) (stencil: Stencil) : (int * float)[] =
        let fit, k = Fit.fit settings mesh stencil, diffusion

        [ (2, 0, 0), k.XX
          (0, 2, 0), k.YY
          (0, 0, 2), k.ZZ
          (1, 1, 0), 2.0 * k.XY
          (1, 0, 1), 2.0 * k.XZ
          (0, 1, 1), 2.0 * k.YZ ]
        |> Seq.collect (fun (orders, factor) ->
            Fit.derivativeAt orders Point.zero fit
            |> Array.map ((*) -factor)
            |> Array.zip (Stencil.nodes stencil))
        |> collect

    let conservative (settings: FitSettings) (diffusion: Tensor) (mesh: Mesh) (node: int) : (int * float)[] =
        let cells, share = star node mesh, 1.0 / float (Mesh.dimension mesh + 1)

        let volumeAt (vertex: int) =
            let own, reach = star vertex mesh, fun other -> Point.length (Mesh.node other mesh - Mesh.node vertex mesh)
            let longest = own |> Array.collect _.Nodes |> Array.map reach |> Array.max
            VolumeFloor.atNode (Mesh.dimension mesh) (own |> Array.averageBy (fun cell -> abs cell.Volume)) longest

        let stiffness (cell: Cell) =
            let volumes = Array.map volumeAt cell.Nodes
            let around = VolumeFloor.around (Array.average volumes) (Array.min volumes) cell.Index mesh.Topology
            let floored = max (abs cell.Volume) (VolumeFloor.standard * around)

            cell.Normals
            |> Array.map (fun normal -> Point.dot cell.Normals[0] (Tensor.apply diffusion normal) / floored)

        let fromFitOf (vertex: int) =
            let stencil = Fit.stencil settings vertex mesh
            let fit, nodes = Fit.fit settings mesh stencil, Stencil.nodes stencil

            [ for cell in cells |> Array.filter (fun cell -> Array.contains vertex cell.Nodes) do
                  yield! Array.zip nodes (flux diffusion mesh fit cell |> Array.map ((*) share))

                  for other, entry in Array.zip cell.Nodes (stiffness cell) do
                      let values = Fit.valuesAt (Mesh.node other mesh - Fit.centre fit) fit
                      yield other, share * entry
                      yield! Array.zip nodes (values |> Array.map ((*) (-share * entry))) ]

        cells |> Array.collect _.Nodes |> Array.distinct |> Seq.collect fromFitOf |> collect
