namespace AesFem.Core.Verification

open AesFem.Core
open AesFem.Core.Cells

/// The laws that cells of order 2 to 4 rest on, with their fits where they are flat. Each checks every coefficient,
/// and gives the worst by the node that it belongs to.
[<RequireQualifiedAccess>]
module CellLaws =
    /// A row sums up to a few thousand products, each rounded.
    let private sumRounding = 1e-12

    /// A fit's weights are rounded in proportion to its condition, which in round coordinates stays below 1e4.
    let private fitRounding = 1e-9

    let internal toleranceOn (space: Space) : float =
        if Array.exists Option.isSome space.Loans then fitRounding else sumRounding

    /// The problem's diffusion and joints, on cells of an order.
    let private conduction (order: int) (problem: Problem) : HeatModel =
        if order < 2 || order > Bernstein.MaxOrder then
            invalidArg (nameof order) $"The order is {order}; cells have order 2, 3 or 4."

        let diffusion = problem.Terms |> List.filter (fun (_, term) -> term.IsDiffusion || term.IsDiffusionTensor)

        let how = Discretisation.ofOrder order

        { problem with Terms = diffusion; Conditions = []; AtMarks = []; Powers = [] }
        |> Steady.state how (nan, [||])
        |> HeatModel.create Workers.all how false

    /// `sizes` are by coefficient.
    let internal worst (law: string) (tolerance: float) (space: Space) (sizes: float[]) : Defect =
        let firstAt = space.Numbering.FirstAt

        space.Mesh.NodeOf
        |> Array.map (fun node -> Array.reduce max sizes[firstAt[node] .. firstAt[node + 1] - 1])
        |> Laws.worst law tolerance space.Mesh

    /// The matrix with nothing fixed.
    let internal matrixOf (given: Model) : SparseMatrix =
        let model = Model.create given.Space given.Terms

        Jacobian.at (Sites.create model) (Free.create model) (Instant.steady nan) (Model.start (fun _ -> 0.0) model)
        |> Elements.assemble Workers.all 0 model.Fixed.Length

    /// The residual of some loads.
    let internal rowsOf (space: Space) (loads: Term list) : float[] =
        let zero = Field.create (Array.zeroCreate space.Unknowns) space
        (Residual.ofTerms Workers.all space (Array.ofList loads) (Instant.steady nan) zero).Rows

    /// The coefficients of a function of position that the space holds.
    let internal interpolate (space: Space) (value: Point -> float) : float[] =
        let values, inverse = Array.zeroCreate<float> space.Coefficients, Bernstein.interpolation space.Basis

        for cell in 0 .. Mesh.cellCount space.Mesh - 1 do
            let samples =
                Array.init space.Basis.Count (fun index ->
                    value (Shape.at cell (Bernstein.place index space.Basis) space.Topology).Position)

            Space.ofCell cell space
            |> Array.iteri (fun index own -> values[own] <- Simd.dotOf (inverse.Row(index).ToArray()) samples)

        values

    /// The size of a sum, over the sum of its terms' sizes.
    let private cancellation (terms: float[]) : float =
        if Array.forall ((=) 0.0) terms then
            0.0
        else
            abs (Array.sum terms) / Array.sumBy abs terms

    /// At every quadrature point the functions sum to one and their gradients to zero, in flat cells too. It holds on
    /// any mesh.
    let partitionOfUnity (order: int) (mesh: Mesh) : Defect =
        let space = (conduction order (Problem.create mesh)).Model.Space
        let points, sizes = Points space, Array.zeroCreate<float> space.Coefficients

        for cell in 0 .. Mesh.cellCount mesh - 1 do
            points.LoadCell(cell, true)

            let rowOf (slot: int) (q: int) =
                let rows = points.Rows slot in Array.sub rows.Data (rows.Start + q * rows.Step) points.Functions

            let first = Array.head (Space.ofCell cell space)

            for q in 0 .. space.Rule.Weights.Length - 1 do
                let gradients = Array.init space.Dimension (fun axis -> rowOf (Slot.Gradient + axis) q)
                let scale = gradients |> Array.sumBy (Array.sumBy abs)
                let slope = if scale = 0.0 then 0.0 else (gradients |> Array.sumBy (Array.sum >> abs)) / scale
                sizes[first] <- max sizes[first] (max slope (abs (Array.sum (rowOf Slot.Value q) - 1.0)))

        worst "partition of unity" (toleranceOn space) space sizes

    /// Every polynomial of the order solves its own Poisson equation exactly: its residual is zero at each coefficient
    /// off the boundary. On a mesh with curved cells that holds for linear ones. It holds however flat or inverted the
    /// cells are, as long as each has a sound one within reach.
    let exactness (order: int) (mesh: Mesh) : Defect =
        let heat = conduction order (Problem.create (Mesh.withTies [||] mesh))
        let space, matrix = heat.Model.Space, matrixOf heat.Model
        let struct (low, high) = Point.bounds space.Topology.Points
        let scale = 1.0 / Point.length (high - low)
        let cells, sizes = Array.init (Mesh.cellCount mesh) id, Array.zeroCreate<float> space.Coefficients

        for powers in Polynomial.powers space.Dimension (if Walls.curvedCells mesh > 0 then 1 else order) do
            let monomial = { Terms = [ 1.0, powers ] }

            let at (orders: int * int * int) =
                let own = Polynomial.derivative orders monomial in
                fun (p: Point) -> Polynomial.valueAt (scale * (p - low)) own

            let value, bends = at (0, 0, 0), List.map at [ 2, 0, 0; 0, 2, 0; 0, 0, 2 ]
            let source = Varying(fun p -> -scale * scale * (bends |> List.sumBy (fun bend -> bend p)))
            let rows, values = rowsOf space [ Integral.overCells cells (Supply.given source) ], interpolate space value

            for row in 0 .. sizes.Length - 1 do
                let entries = SparseMatrix.row row matrix
                let residual = rows[row] + (entries |> Array.sumBy (fun (column, entry) -> entry * values[column]))
                sizes[row] <- max sizes[row] (abs residual / (abs rows[row] + (entries |> Array.sumBy (snd >> abs))))

        for facet in Topology.outerFacets space.Topology do
            Space.ofFacet facet space |> Array.iter (fun coefficient -> sizes[coefficient] <- 0.0)

        worst "polynomial exactness" (toleranceOn space) space sizes

    /// What diffusion takes from one coefficient it gives to others: with the problem's diffusion and joints alone,
    /// each column of the matrix sums to zero.
    let conservation (order: int) (problem: Problem) : Defect =
        let heat = conduction order problem
        let columns = SparseMatrix.transpose (matrixOf heat.Model)

        Array.init columns.Rows (fun column -> SparseMatrix.row column columns |> Array.map snd |> cancellation)
        |> worst "conservation" (toleranceOn heat.Model.Space) heat.Model.Space

    /// That matrix is symmetric.
    let symmetry (order: int) (problem: Problem) : Defect =
        let heat = conduction order problem
        let matrix = matrixOf heat.Model
        let skew = SparseMatrix.sum [ 1.0, matrix; -1.0, SparseMatrix.transpose matrix ]
        let size (row: int) (own: SparseMatrix) = SparseMatrix.row row own |> Array.sumBy (snd >> abs)

        Array.init matrix.Rows (fun row -> size row skew / size row matrix)
        |> worst "symmetry" (toleranceOn heat.Model.Space) heat.Model.Space

    /// With one value fixed in each part, Cholesky's method meets no pivot in that matrix that is not positive. Only a
    /// cell that is inside out can break it. The size is 1 where such a pivot is, and otherwise 0.
    let positivity (order: int) (problem: Problem) : Defect =
        let heat = conduction order problem
        let model, sizes = HeatModel.conduction heat, Array.zeroCreate<float> heat.Model.Space.Coefficients
        let sites, free = Sites.create model, Free.create model

        match Setting.plan infinity Workers.all sites free with
        | None -> invalidArg (nameof problem) "Its factors would not fit in memory. Check a coarser mesh."
        | Some fronts ->
            let elements = Jacobian.at sites free (Instant.steady nan) (Model.start (fun _ -> 0.0) model)

            match Sparse.Multifrontal.factor Workers.all ignore true fronts elements with
            | Ok _ -> ()
            | Error row -> sizes[free.Unknowns[row]] <- 1.0

        worst "positivity" 0.0 heat.Model.Space sizes
