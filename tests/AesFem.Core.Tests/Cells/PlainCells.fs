/// Cells of any order written out plainly, and problems for them.
module internal AesFem.Core.Tests.Cells.PlainCells

open AesFem.Core
open AesFem.Core.Cells

let heatOf (order: int) (problem: Problem) : HeatModel =
    let how = Discretisation.ofOrder order
    Steady.state how (nan, [||]) problem |> HeatModel.create Workers.all how false

let bodyOf (order: int) (problem: StressProblem) : Body =
    let how = Discretisation.ofOrder order
    Body.create Workers.all how (StressStatement.resolve (Discretisation.measure how) problem)

let steady: Instant = Instant.steady nan

let power (index: int) (vertex: int) (basis: Bernstein) : int = basis.Powers[4 * index + vertex]
let hat (vertex: int) (p: Point) : float = [| 1.0 - p.X - p.Y - p.Z; p.X; p.Y; p.Z |][vertex]
let placeAt (q: int) (rule: Rule) : Point = Point.ofArray rule.Hats[4 * q + 1 .. 4 * q + 3]
let factorial (n: int) : float = List.fold (*) 1.0 [ 1.0 .. float n ]

/// (k! / α!) Π λ^α, differentiated by one λ_a or by none.
let private polynomial (basis: Bernstein) (index: int) (by: int) (place: Point) : float =
    let factor (vertex: int) =
        let own = power index vertex basis - (if vertex = by then 1 else 0)
        if own < 0 then 0.0 else pown (hat vertex place) own / factorial own

    List.fold (fun product vertex -> product * factor vertex) (factorial basis.Order) [ 0..3 ]

let value (basis: Bernstein) (index: int) (place: Point) : float = polynomial basis index -1 place

/// J ∇B.
let private moment (basis: Bernstein) (index: int) (place: Point) (at: Mapped) : Point =
    List.reduce
        (+)
        [ for a in 0 .. basis.Dimension ->
              polynomial basis index a place * [| at.Vectors.A; at.Vectors.B; at.Vectors.C; at.Vectors.D |][a] ]

/// Whether a cell has collapsed to a line, or onto the axis.
let private isNeedle (cell: int) (space: Space) : bool =
    let size, halves =
        Shape.size cell space.Topology, [ 0 .. space.Dimension ] |> List.map ((+) (cell * (space.Dimension + 1)))

    let area = halves |> List.map (fun half -> Point.length (Topology.facetVector half space.Topology)) |> List.max

    area / float space.Dimension < 1e-3 * pown size (space.Dimension - 1)
    || space.Measure.Axisymmetric && (Topology.centroid cell space.Topology).X < 1e-3 * size

/// The rows of ∫ ∇v·κ∇u + r u v over a field. A flat cell has the form with w = u − q, for its lenders' fit q:
/// ∫ ∇q_v·κ∇q_u + ∇w_v·κ∇q_u + ∇q_v·κ∇w_u, and the cell's own matrix on w with the floored volume.
let rows (statement: Statement) (field: Field) : float[] =
    let space, found = field.Space, Array.zeroCreate<float> field.Values.Length

    for cell in 0 .. Mesh.cellCount space.Mesh - 1 do
        let loan, material =
            Array.tryItem cell space.Loans |> Option.flatten,
            statement.Materials.All[Array.tryItem cell statement.Materials.OfCell |> Option.defaultValue 0]

        let own = Space.ofCell cell space

        let lent =
            loan
            |> Option.fold (fun _ loan -> loan.Lenders |> Array.collect (fun lender -> Space.ofCell lender space)) [||]

        for q in 0 .. space.Rule.Weights.Length - 1 do
            let place = placeAt q space.Rule
            let at = Shape.at cell place space.Topology

            let weight, diffusion =
                space.Rule.Weights[q]
                * (if space.Measure.Axisymmetric then 2.0 * System.Math.PI * at.Position.X else 1.0),
                Datum.at at.Position material.Diffusion

            let floored = at.Volume + (loan |> Option.fold (fun _ loan -> loan.Volume) 0.0)
            let slopes = loan |> Option.fold (fun _ loan -> LocalMonomials.gradientsAt at.Position loan.Monomials) [||]

            let fitted (j: int) =
                slopes |> Array.mapi (fun m slope -> loan.Value.Fit.[m].[j] * slope) |> Array.fold (+) Point.zero

            // Each function's coefficient, its value, ∇q and J ∇w.
            let functions =
                [| for index, number in Array.indexed own do
                       number, value space.Basis index place, Point.zero, moment space.Basis index place at
                   for j, number in Array.indexed lent do
                       let slope = fitted j
                       number, 0.0, slope, -at.Volume * slope |]

            // A needle also has the energy of w's slopes along its edges, in the volume that it borrowed.
            if loan.IsSome && isNeedle cell space then
                let size = Shape.size cell space.Topology

                let departure (index: int) (_, _, g: Point, _) =
                    let along (a: int) =
                        if a > space.Dimension then
                            0.0
                        elif index < own.Length then
                            polynomial space.Basis index a place - polynomial space.Basis index 0 place
                        else
                            -Point.dot g ([| at.Tangent.B; at.Tangent.C; at.Tangent.D |][a - 1] - at.Tangent.A)

                    (1.0 / size) * Point.create (along 1) (along 2) (along 3)

                let departures, numbers = Array.mapi departure functions, Array.append own lent

                let total =
                    Array.map2 (fun number (d: Point) -> field.Values[number] * d) numbers departures
                    |> Array.reduce (+)

                let ring = if space.Measure.Axisymmetric then 2.0 * System.Math.PI * max size at.Position.X else 1.0

                for number, d in Array.zip numbers departures do
                    found[number] <-
                        found[number]
                        + space.Rule.Weights[q] * ring * loan.Value.Volume * Point.dot d (Tensor.apply diffusion total)

            let u = functions |> Array.sumBy (fun (number, value, _, _) -> field.Values[number] * value)

            let sum (part: Point * Point -> Point) =
                functions
                |> Array.fold (fun total (number, _, g, w) -> total + field.Values[number] * part (g, w)) Point.zero

            let byFit, byRest = Tensor.apply diffusion (sum fst), Tensor.apply diffusion (sum snd)

            for number, value, g, w in functions do
                let conducted =
                    at.Volume * Point.dot g byFit
                    + Point.dot w byFit
                    + Point.dot g byRest
                    + Point.dot w byRest / floored

                found[number] <-
                    found[number]
                    + weight * (conducted + at.Volume * Datum.at at.Position material.Reaction * u * value)

    found

let randomField (seed: int) (space: Space) : Field =
    let random = System.Random seed
    Field.create (Array.init space.Unknowns (fun _ -> random.NextDouble() - 0.5)) space

let residualAt (model: Model) (field: Field) : float[] =
    (Residual.ofTerms Workers.all model.Space model.Terms steady field).Rows

/// The Jacobian at a field, with nothing fixed.
let jacobianAt (model: Model) (field: Field) : SparseMatrix =
    let free = Model.create model.Space model.Terms
    let instant = if model.Terms |> Array.exists _.IsStorage then { steady with Weight = 1.0 } else steady

    Jacobian.at (Sites.create free) (Free.create free) instant field
    |> Elements.assemble Workers.all 0 model.Space.Unknowns

let jacobianTimes (model: Model) (field: Field) (change: float[]) : float[] =
    SparseMatrix.multiply Workers.all (jacobianAt model field) change
