/// Each method's formulas as docs/method.md gives them, into a dense matrix over all the nodes. Only the stencils and
/// the public `Fit` are shared with the code under test.
module AesFem.Core.Tests.PlainMethods

open System
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Verification
open AesFem.Core.Tests.Cases
open AesFem.Core.Tests.PlainForms

/// A matrix and a load, before any value is fixed. A load is NaN where the reference cannot tell the node's row.
[<NoEquality; NoComparison>]
type Dense = { Matrix: float[][]; Load: float[] }

let private empty (case: Case) : Dense =
    let nodes = Mesh.nodeCount case.Mesh

    { Matrix = Array.init nodes (fun _ -> Array.zeroCreate nodes)
      Load = Array.zeroCreate nodes }

let private addRow (dense: Dense) (region: Region) (node: int) (columns: int[]) (entries: Vector<float>) : unit =
    let row = dense.Matrix[region.Global[node]]

    columns
    |> Array.iteri (fun k column -> row[region.Global[column]] <- row[region.Global[column]] + entries[k])

let private addLoad (dense: Dense) (region: Region) (node: int) (source: float) : unit =
    dense.Load[region.Global[node]] <- dense.Load[region.Global[node]] + source + boundaryLoad region node

let private source (region: Region) (position: Point) : float = Datum.at position region.Medium.Source

/// ∫ψ times the source's linear interpolant.
let private linearSource (region: Region) (node: int) : float =
    around node region.Cells
    |> Array.sumBy (fun cell ->
        let nodal, vertex = Array.map (source region) cell.Corners, Array.IndexOf(cell.Nodes, node)

        cell.Samples
        |> Array.sumBy (fun q -> cell.Volume * q.Weight * q.Hats[vertex] * Plain.dot nodal q.Hats[.. nodal.Length - 1]))

/// The powers of x − centre up to a degree.
let private monomials (dimension: int) (degree: int) (centre: Point) : Trial =
    let powers = Array.ofList (Polynomial.powers dimension degree)

    let tabulate (position: Point) (term: (int -> int -> int -> float) -> int -> int -> int -> float) =
        let table (axis: int) = Array.init (degree + 1) (pown (Point.along axis (position - centre)))
        let x, y, z = table 0, table 1, table 2
        let power (a: int) (b: int) (c: int) = if a < 0 || b < 0 || c < 0 then 0.0 else x[a] * y[b] * z[c]
        Vector<float>.Build.Dense(powers |> Array.map (fun (a, b, c) -> term power a b c))

    let slope (v: Point) (power: int -> int -> int -> float) (a: int) (b: int) (c: int) =
        v.X * float a * power (a - 1) b c
        + v.Y * float b * power a (b - 1) c
        + v.Z * float c * power a b (c - 1)

    { Values = (fun position -> tabulate position id)
      Slopes = fun position v -> tabulate position (slope v) }

/// The coefficient of each of those powers, by row, in each basis function. The constant is the centre's own value.
let private coefficients (dimension: int) (degree: int) (fit: Fit) : Matrix<float> =
    let row (a: int, b: int, c: int) =
        let weights = Fit.derivativeAt (a, b, c) Point.zero fit
        let scale = Plain.factorial a * Plain.factorial b * Plain.factorial c

        weights
        |> Array.mapi (fun k weight ->
            if a + b + c > 0 then weight / scale
            elif k = 0 then 1.0
            else 0.0)

    Matrix<float>.Build.DenseOfRowArrays(Polynomial.powers dimension degree |> List.map row)

/// Linear finite elements.
let fem (case: Case) : Dense =
    let dense = empty case

    for region in regions 2 case do
        for cell in region.Cells do
            let slopes (v: Point) =
                Vector<float>.Build.Dense(cell.Normals |> Array.map (fun n -> Point.dot n v / cell.Volume))

            let first = Vector<float>.Build.Dense(cell.Nodes.Length, fun vertex -> if vertex = 0 then 1.0 else 0.0)

            let hats =
                { Values = (fun position -> first + slopes (position - cell.Corners[0]))
                  Slopes = fun _ -> slopes }

            let facets =
                region.Facets
                |> Array.filter (fun facet -> facet.Nodes |> Array.forall (fun node -> Array.contains node cell.Nodes))

            for node, normal in Array.zip cell.Nodes cell.Normals do
                addRow
                    dense
                    region
                    node
                    cell.Nodes
                    (meanFlux region hats cell normal + lowerOrder region hats node [| cell |] facets)

        for node in 0 .. region.Global.Length - 1 do
            addLoad dense region node (linearSource region node)

    dense

/// AES-FEM 1 or 2, on the stencil that the sign guard picks. Rows whose first fit lacks rank are left untold.
let paper (method: Method) (case: Case) : Dense =
    let dense, dimension = empty case, Mesh.dimension case.Mesh

    for region in regions 2 case do
        for node in 0 .. region.Global.Length - 1 do
            let trial, first =
                monomials dimension 2 (Mesh.node node region.Mesh), Fit.stencil FitSettings.paper node region.Mesh

            let basis (stencil: Stencil) = coefficients dimension 2 (Fit.fit FitSettings.paper region.Mesh stencil)
            let ofCell (cell: Cell) = meanFlux region trial cell cell.Normals[Array.IndexOf(cell.Nodes, node)]
            let diffusion = around node region.Cells |> Array.map ofCell |> Array.reduce (+)

            let dominance (stencil: Stencil) =
                let row = diffusion * basis stencil
                if row[0] > 0.0 then row.L1Norm() / row[0] - 1.0 else infinity

            let candidates =
                [ for k in dimension .. 6 * dimension -> Stencil.ring (float k / float dimension) node region.Mesh ]
                |> List.distinctBy (Stencil.nodes >> Array.length)
                |> List.filter (fun ring -> (Stencil.nodes ring).Length >= (Stencil.nodes first).Length)
                |> List.truncate 4

            let stencil =
                candidates
                |> List.tryFind (fun ring -> dominance ring <= 3.000001)
                |> Option.defaultWith (fun () ->
                    candidates
                    |> List.reduce (fun best ring -> if 1.000001 * dominance ring < dominance best then ring else best))

            let columns, basis = Stencil.nodes stencil, basis stencil

            let fitted =
                basis * Vector<float>.Build.Dense(Plain.corners region.Mesh columns |> Array.map (source region))

            addRow
                dense
                region
                node
                columns
                ((diffusion + lowerOrder region trial node region.Cells region.Facets) * basis)

            if Fit.completeDegree (Fit.fit FitSettings.paper region.Mesh first) < 2 then nan
            elif method = Method.Aes1 then linearSource region node
            else hatIntegral node region.Cells (fun position -> trial.Values position * fitted)
            |> addLoad dense region node

    dense

/// The lengths of the edges from one of a cell's corners.
let private edgesAt (vertex: int) (cell: Cell) : float[] =
    Array.removeAt vertex cell.Corners
    |> Array.map (fun other -> Point.length (other - cell.Corners[vertex]))

/// V_a
let private meanVolume (region: Region) (node: int) : float =
    let cells = around node region.Cells
    let longest = cells |> Array.collect (fun cell -> edgesAt (Array.IndexOf(cell.Nodes, node)) cell) |> Array.max
    max (cells |> Array.averageBy (fun cell -> abs cell.Volume)) (1e-8 * pown longest (Mesh.dimension region.Mesh))

/// V_T = min(mean V_a, max(3 min V_a, 0.3 B_T, 1e-4 mean V_a))
let private volumeAround (meanVolumes: float[]) (cell: Cell) : float =
    let own = Array.map (Array.get meanVolumes) cell.Nodes
    let boxes = cell.Nodes |> Array.mapi (fun vertex _ -> edgesAt vertex cell |> Array.reduce (*))
    let mean, upright = Array.average own, Array.min boxes / Plain.factorial (own.Length - 1)
    min mean (List.max [ 3.0 * Array.min own; 0.3 * upright; 1e-4 * mean ])

/// K̃_ab = N_a·(κ̄ + ½|c|h)N_b / max(|T|, 0.3 V_T)
let private stiffness (region: Region) (meanVolumes: float[]) (cell: Cell) : Matrix<float> =
    let centre, floor = Plain.mean cell.Corners, 0.3 * volumeAround meanVolumes cell

    let size =
        Array.allPairs cell.Corners cell.Corners
        |> Array.map (fun (a, b) -> Point.length (a - b))
        |> Array.max

    let flow = Datum.at centre region.Medium.Velocity

    let upwinding =
        if Point.length flow = 0.0 then
            0.0
        else
            0.5 * size * circle region.Case centre / Point.length flow

    let entry (a: int) (b: int) =
        let at (q: Sample) =
            q.Weight
            * Point.dot cell.Normals[a] (Tensor.apply (Datum.at q.Position region.Medium.Diffusion) cell.Normals[b])

        (Array.sumBy at cell.Samples
         + upwinding * Point.dot flow cell.Normals[a] * Point.dot flow cell.Normals[b])
        / max (abs cell.Volume) floor

    Matrix<float>.Build.Dense(cell.Nodes.Length, cell.Nodes.Length, entry)

/// The stencil that the method chose for each node of a region. Convection and a tensor both have a say in it.
let private stencilsIn (space: Space) (region: Region) : Stencil[] =
    let mesh, local = space.Mesh, region.Global |> Array.mapi (fun own node -> node, own) |> dict
    let owners = owners space
    let localOf (splitNode: int) = local[owners[splitNode]]
    let vertices = Mesh.dimension mesh + 1

    (Groups.findRegion region.Name mesh).Members
    |> Array.collect (fun cell -> Array.sub space.SplitNodes.Topology.Cells (cell * vertices) vertices)
    |> Array.distinct
    |> Array.sortBy localOf
    |> Array.map (fun splitNode ->
        let kept = space.Fits.Value.Kept[splitNode]
        { Members = Array.map localOf kept.Nodes; Map = kept.Map })

/// What a node's fit gives the rows of its cells, as a function that adds it under a guard's limit and tells whether
/// the guard lowered the degree.
let private share (degree: int) (region: Region) (meanVolumes: float[]) (stencil: Stencil) : float -> Dense -> bool =
    let node = stencil.Members[0]
    let dimension, settings, cells = Mesh.dimension region.Mesh, FitSettings.ofDegree degree, around node region.Cells

    let trial = monomials dimension degree (Mesh.node node region.Mesh)
    let ring = cells |> Array.collect _.Nodes |> Array.distinct
    let moments = Matrix<float>.Build.Dense(ring.Length, (trial.Values Point.zero).Count)
    let straight = Matrix<float>.Build.Dense(ring.Length, ring.Length)

    // The cell's polynomial is the mean of its vertices' fits, so this node brings 1/(d + 1) of each term.
    for cell in cells do
        let k, flux, part = stiffness region meanVolumes cell, meanFlux region trial cell, 1.0 / float (dimension + 1)
        let atCorners = k * Matrix<float>.Build.DenseOfRowVectors(Array.map trial.Values cell.Corners)
        let slots = cell.Nodes |> Array.map (fun own -> Array.IndexOf(ring, own))

        for a, row in Array.indexed slots do
            moments.SetRow(row, moments.Row row + part * (flux cell.Normals[a] - atCorners.Row a))

            slots
            |> Array.iteri (fun b column -> straight[row, column] <- straight[row, column] + part * k[a, b])

    let lower = lowerOrder region trial node cells region.Facets

    let basisOf (used: int) =
        lazy (used, coefficients dimension degree (Fit.fit { settings with Degree = used } region.Mesh stencil))

    let bases, magnitude =
        List.map basisOf [ degree .. -1 .. 1 ], fun (matrix: Matrix<float>) -> matrix.RowAbsoluteSums().Sum()

    fun limit dense ->
        let isTame (used: int, basis: Matrix<float>) =
            used = 1 || magnitude (moments * basis) <= limit * magnitude straight

        let used, basis = bases |> Seq.map _.Value |> Seq.find isTame
        let fitted = moments * basis

        for slot, row in Array.indexed ring do
            addRow dense region row (Stencil.nodes stencil) (fitted.Row slot)
            addRow dense region row ring (straight.Row slot)

        addRow dense region node (Stencil.nodes stencil) (lower * basis)
        addLoad dense region node (hatIntegral node cells (source region))
        used < degree

/// The conservative form, with its guard, and whether the mesh counted as hostile. Fixed nodes do not count.
let aes (degree: int) (case: Case) : Dense * bool =
    let space, held = Space.ofProblem (Options.ofDegree degree) (problem case), heldNodes case

    let shares =
        [ for region in regions degree case do
              let meanVolumes = Array.init region.Global.Length (meanVolume region)

              for node, stencil in Array.indexed (stencilsIn space region) do
                  share degree region meanVolumes stencil, not (held.Contains region.Global[node]) ]

    let assemble (limit: float) =
        let dense = empty case
        dense, shares |> List.filter (fun (add, isFree) -> add limit dense && isFree) |> List.length

    match assemble (2.0 * float degree) with
    | dense, lowered when 100 * lowered <= shares.Length -> dense, false
    | _ -> fst (assemble 1.5), true
