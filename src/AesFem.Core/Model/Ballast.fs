/// Keeps the mass matrix of a scalar field positive where cells are inside out.
///
/// Such a cell holds a negative amount, since its neighbours overlap by as much. That is exact, but a function which
/// lives in the cell alone would then grow in time. So the cell also holds a multiple of ∫ w w′, where w is how the
/// field departs from its lenders' fit, less the mean of that. It is zero for a polynomial of the order, and changes no
/// total.
module internal AesFem.Core.Cells.Ballast

open AesFem.Core
open AesFem.Core.Cells

/// The multiple of the cell's volume. The bubble of order 3 in a triangle needs 3.3.
let private weight = 30.0

/// Volumes below this share of the right volume count as that.
let private least = 1e-6

/// For each quadrature point, the weights of the site's unknowns in w there.
let private departures (space: Space) (cell: int) (loan: Loan) : float[][] =
    let rule, lent = space.Rule, Array.zeroCreate<float> (loan.Lenders.Length * space.Basis.Count)

    let rows =
        Array.init rule.Weights.Length (fun q ->
            let place = Quadrature.place q rule
            let monomials = LocalMonomials.valuesAt (Shape.at cell place space.Topology).Position loan.Monomials
            let fitted = Unknowns.combine lent [ for value, row in Array.zip monomials loan.Fit -> -value, row ]
            Array.append (Bernstein.valuesAt place space.Basis) fitted)

    let mean = Unknowns.combine (Array.zeroCreate rows[0].Length) (List.ofArray (Array.zip rule.Weights rows))
    rows |> Array.map (fun row -> Unknowns.combine row [ -1.0, mean ])

/// The cells that are inside out by more than rounding.
let inverted (space: Space) : int[] =
    [| for cell in 0 .. space.Loans.Length - 1 do
           if
               space.Loans[cell].IsSome
               && Space.thinnest cell space < -1e-10 * Shape.rightVolume cell space.Topology
           then
               cell |]

/// The storage term, given the capacity in each cell. It also serves the flat cells, so that Cholesky's method can test
/// the whole.
let term (space: Space) (capacity: int -> float) : Term =
    let floor (cell: int) = least * Shape.rightVolume cell space.Topology

    let cells =
        Array.init space.Loans.Length id
        |> Array.filter (fun cell -> space.Loans[cell].IsSome && Space.thinnest cell space < floor cell)

    let rows = cells |> Array.map (fun cell -> departures space cell space.Loans[cell].Value)

    let masses =
        cells
        |> Array.map (fun cell ->
            let turn = Measure.weightAt (Topology.centroid cell space.Topology) space.Measure
            weight * capacity cell * abs turn * max (floor cell) -(Space.thinnest cell space))

    let kernel (local: Local) =
        let add (item: int) (target: float[], start: int) (factorOf: float[] -> float) =
            for share, row in Array.zip space.Rule.Weights rows[item] do
                let factor = masses[item] * share * factorOf row
                row |> Array.iteri (fun index own -> target[start + index] <- target[start + index] + factor * own)

        { Residual = fun item -> add item (local.Residual, 0) (Simd.dotOf local.Rises[.. local.Count - 1])
          Jacobian =
            fun item ->
                for index in 0 .. local.Count - 1 do
                    add item (local.Jacobian, index * local.Stride) (Array.item index) }

    { Term.create Linearity.Linear cells kernel with IsStorage = true; Conserves = true }
