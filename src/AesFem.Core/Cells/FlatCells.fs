/// Gives flat cells their gradient from a weighted least-squares fit, as AES-FEM gives one to every node.
///
/// A cell of volume J and gradient ∇u borrows a volume s from sound cells nearby, with the gradient g of the polynomial
/// that fits theirs. Its gradient is then the mean ĝ = (J ∇u + s g) / (J + s), and its energy (J + s) ĝ·κĝ − s g·κg.
/// J ∇u needs no division, so the cell may be flat or inside out. For a polynomial of the order, ĝ = g = ∇u, and the
/// loan changes nothing. The lenders never give more energy than they have, so the matrix stays positive definite.
module internal AesFem.Core.Cells.FlatCells

open System.Collections.Generic
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A cell with less than this share of its `Shape.rightVolume` is flat, and borrows no more than brings it up to that.
let private sound = 0.1

/// A loan is worth its cost only if it makes the volume this many times larger.
let private worthwhile = 3.0

/// The share of their energy that lenders can spare. The rest keeps them sound, and serves joints.
let spared: float = 0.8

/// Volumes below this share of the right volume are rounding.
let private rounding = 1e-10

let private mostLenders, mostSearched = 4, 200

/// Columns that would take the fit's condition past this are left out. Only rigid motions do.
let private conditionLimit = 1e12

/// The energy of a form, as a sum of squares.
[<NoEquality; NoComparison>]
type Energy =
    {
        /// In a cell and at a position, given some functions' values and gradients: rows over each function's
        /// components, whose squares sum to the energy's density.
        Roots: int -> Point -> float[] -> Point[] -> float[][]
        /// Whether its data are the same all over each cell.
        IsUniform: bool
    }

/// The energy g·κg of a scalar field, by the rows Lᵀ of Cholesky's factor of κ.
let diffusion (dimension: int) (tensorIn: int -> Point -> Tensor, isUniform: bool) : Energy =
    let roots (cell: int) (position: Point) (_: float[]) (gradients: Point[]) =
        let t = tensorIn cell position
        let first = (1.0 / sqrt t.XX) * Point.create t.XX t.XY t.XZ
        let rest = Tensor.addScaled t -1.0 (Tensor.outer first)
        let second = (1.0 / sqrt rest.YY) * Point.create 0.0 rest.YY rest.YZ

        Array.take dimension [| first; second; Point.create 0.0 0.0 (sqrt (rest.ZZ - second.Z * second.Z)) |]
        |> Array.map (fun row -> gradients |> Array.map (fun gradient -> Point.dot row gradient))

    { Roots = roots; IsUniform = isUniform }

/// The monomials in coordinates in which some cells' vertices are spread evenly in all directions.
let private roundOver (cells: int[]) (space: Space) : LocalMonomials =
    let size = space.Dimension + 1
    let vertices = cells |> Array.collect (fun cell -> Array.sub space.Topology.Cells (cell * size) size)

    // A thin cell that is curved may bulge by many times the thickness that its vertices span.
    let bulges (cell: int) =
        Array.init (if Topology.isCurved cell space.Topology then space.Basis.Count else 0) (fun index ->
            (Shape.at cell (Bernstein.place index space.Basis) space.Topology).Position)

    let points =
        Array.append (vertices |> Array.map (fun node -> space.Topology.Points[node])) (Array.collect bulges cells)

    let centre = (1.0 / float points.Length) * Array.reduce (+) points

    let offsets =
        Matrix<float>.Build.Dense(points.Length, space.Dimension, fun i x -> Point.along x (points[i] - centre))

    let axes = sqrt (float points.Length) * offsets.QR().R.Inverse()

    { Centre = centre
      Axes = axes.ToColumnArrays() |> Array.map (fun axis -> Point.ofArray (Array.append axis [| 0.0 |]))
      Basis = space.Basis
      // About an axis, an even radial displacement is a strain.
      First = if space.Components > 1 && space.Measure.Axisymmetric then 0 else 1 }

/// A matrix that takes some functions' coefficients to the energy's roots at a cell's quadrature points, weighted so
/// that the squares sum to ∫ weight × energy over the cell of unit volume.
let private weightedGradients
    (rule: Rule, energy: Energy, space: Space)
    (cell: int, weight: Mapped -> float)
    (functions: Point -> Mapped -> float[] * Point[])
    : Matrix<float> =
    Array.init rule.Weights.Length (fun q ->
        let place = Quadrature.place q rule
        let at = Shape.at cell place space.Topology

        let scale = sqrt (rule.Weights[q] * abs (Measure.weightAt at.Position space.Measure) * weight at)

        functions place at
        ||> energy.Roots cell at.Position
        |> Array.map (Array.map (fun root -> scale * root)))
    |> Array.concat
    |> Matrix<float>.Build.DenseOfRowArrays

/// Fits a polynomial to the field in the lenders, by weighted least squares on the gradient (Conley et al., §3.2 and
/// §5.3). Each lender comes with its weight. The result takes their coefficients to the polynomial's. With it comes Λ,
/// the largest ratio, over all polynomials, of the mean energy density in the flat cell to the weighted energy lent.
let fit (rule: Rule, energy: Energy, space: Space) (cell: int) (lenders: (int * float)[]) =
    let monomials = roundOver (Array.map fst lenders) space

    let ofMonomials (_: Point) (at: Mapped) =
        LocalMonomials.valuesAt at.Position monomials, LocalMonomials.gradientsAt at.Position monomials

    let ofBasis (place: Point) (at: Mapped) =
        Bernstein.valuesAt place space.Basis,
        Bernstein.gradientsAt place at.Vectors space.Basis
        |> Array.map (fun moment -> (1.0 / at.Volume) * moment)

    let inLenders (functions: Point -> Mapped -> float[] * Point[]) =
        lenders
        |> Array.map (fun (lender, weight) ->
            weightedGradients (rule, energy, space) (lender, (fun at -> weight * at.Volume)) functions)

    let vandermonde = inLenders ofMonomials |> Array.reduce (fun above below -> above.Stack below)
    let degrees = LocalMonomials.degrees monomials |> Array.collect (Array.create space.Components)
    let solution = vandermonde |> Qrcp.factor conditionLimit degrees |> Qrcp.pseudoInverse

    let coefficients =
        inLenders ofBasis
        |> Array.mapi (fun index data ->
            solution.SubMatrix(0, solution.RowCount, index * data.RowCount, data.RowCount) * data)
        |> Array.reduce (fun left right -> left.Append right)

    let roots = weightedGradients (rule, energy, space) (cell, (fun _ -> 1.0)) ofMonomials
    let density = if roots.RowCount > roots.ColumnCount then roots.QR().R else roots
    let reach = density * solution
    let ratio = reach.TransposeAndMultiply(reach).Evd(Symmetricity.Symmetric).D.Diagonal().Maximum()
    monomials, coefficients.ToRowArrays(), ratio

/// The nearest sound cells across facets that may be crossed, the largest first in each ring.
let private lendersOf (mayCross: int -> bool) (cell: int) (space: Space) : int[] =
    let topology, size, seen = space.Topology, space.Dimension + 1, HashSet [ cell ]
    let volume (other: int) = Space.thinnest other space

    let rec grow (ring: int[]) (found: int[]) =
        if
            ring.Length = 0
            || found.Length >= mostLenders
            || Array.sumBy volume found >= Shape.rightVolume cell topology
            || seen.Count >= mostSearched
        then
            Array.truncate mostLenders found
        else
            let next =
                ring
                |> Array.collect (fun own -> Array.init size (fun vertex -> own * size + vertex))
                |> Array.filter (fun half -> topology.Siblings[half] >= 0 && mayCross half)
                |> Array.map (fun half -> Topology.cellOf space.Dimension topology.Siblings[half])
                |> Array.filter seen.Add

            let lenders = next |> Array.filter (fun other -> volume other >= sound * Shape.rightVolume other topology)
            grow next (Array.append found (Array.sortBy (fun other -> -volume other) lenders))

    grow [| cell |] [||]

/// The loan that brings a flat cell's volume as near to sound as its lenders can spare, unless that is not worth it.
let private borrow (rule: Rule, energy: Energy, space: Space) (cell: int) (lenders: (int * float)[]) =
    let own, right = Space.thinnest cell space, Shape.rightVolume cell space.Topology

    let loan (monomials: LocalMonomials) (coefficients: float[][]) (volume: float) (isOverdrawn: bool) =
        Some
            { Lenders = Array.map fst lenders
              Volume = volume - own
              Monomials = monomials
              Fit = coefficients
              IsOverdrawn = isOverdrawn }

    if lenders.Length > 0 then
        let monomials, coefficients, ratio = fit (rule, energy, space) cell lenders
        let volume = min (sound * right) (own + spared / ratio)

        if own < -rounding * right && volume < 1e-3 * sound * right then
            loan monomials coefficients (0.1 * sound * right) true
        elif volume < worthwhile * own then
            None
        else
            loan monomials coefficients (max volume (rounding * right)) false
    elif own < rounding * right then
        // With no lender, a cell of no volume only ties its sides together.
        let none =
            { Centre = Point.zero
              Axes = [||]
              Basis = Bernstein.create space.Dimension 0
              First = 1 }

        loan none [||] (rounding * right) (own < -rounding * right)
    else
        None

let private needsLoan (cell: int) (space: Space) : bool =
    let s, volume = Topology.simplex cell space.Topology, worthwhile / sound * Space.thinnest cell space
    let longest = Simplex.longestEdge space.Dimension s

    volume <= longest * longest * (if space.Dimension = 2 then 0.5 else longest / 6.0)
    && volume < Shape.rightVolume cell space.Topology

/// The rings of a halo within which all the loans that reach a rank's own rows are those of the whole mesh.
let private lendingLayers = 8

/// The space with a loan for each flat cell. Lenders are sought across the half-facets that are not among the kinks.
let lend (workers: Workers) (kinks: int[]) (energy: Energy) (space: Space) : Space =
    let barriers = HashSet kinks
    let mayCross (half: int) = not (barriers.Contains(Topology.facetOf half space.Topology))
    let isFlat = Workers.init workers (Mesh.cellCount space.Mesh) (fun cell -> needsLoan cell space)

    let flat =
        [| for cell in 0 .. isFlat.Length - 1 do
               if isFlat[cell] then cell |]

    match space.Subdomain with
    | Some own when own.Team.Size > 1 && own.Layers < lendingLayers && Across.any space.Subdomain (flat.Length > 0) ->
        raise (HaloException())
    | _ -> ()

    let lenders, served = Workers.map workers (fun cell -> lendersOf mayCross cell space) flat, Dictionary<int, int>()

    for lender in Array.concat lenders do
        served[lender] <- served.GetValueOrDefault lender + 1

    // Gradients are of one order less than the field, so with uniform data fewer points give the same energy.
    let rule =
        if
            energy.IsUniform
            && flat.Length > 0
            && not (Topology.hasCurves space.Topology || space.Measure.Axisymmetric)
        then
            Quadrature.economical space.Dimension (2 * space.Order - 2)
        else
            space.Rule

    let loans = Array.zeroCreate<Loan option> (if flat.Length = 0 then 0 else isFlat.Length)

    Workers.run workers flat.Length (fun _ index ->
        let weighted = lenders[index] |> Array.map (fun lender -> lender, 1.0 / float served[lender])
        loans[flat[index]] <- borrow (rule, energy, space) flat[index] weighted)

    { space with Loans = if Array.exists Option.isSome loans then loans else [||] }
