namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A linear term on one cell or two, worked out beforehand: its residual is `Matrix` u + `Offset`.
[<NoEquality; NoComparison>]
type internal Coupled = { Matrix: float[]; Offset: float[] }

/// One component on one side at one point, as rows over the unknowns of its cell.
[<NoEquality; NoComparison>]
type internal Trace =
    {
        Values: float[]
        /// What flows out of the cell through the point's area is these times u, plus the next.
        Flows: float[]
        Given: float
        /// The resistance that the side lends, and the least that stands in where neither lends any.
        Lent: float
        Floor: float
    }

/// A product of two rows that joins a term: test × (trial · u + jump).
[<Struct; NoEquality; NoComparison>]
type internal Product = { Test: float[]; Trial: float[]; Jump: float }

/// Joins two sides, or holds one, by Nitsche's method. Each side lends the joint a resistance r, and takes its drop off
/// again through the flow F that its own gradient gives, so the exact solution satisfies the form for any resistance R,
/// down to zero. What passes a point from side A to side B is
///
///     Q = (u_A − u_B + jump + r_A F_A − r_B F_B) / (R + r_A + r_B),
///
/// and the symmetric form is Q (v_A − v_B + r_A F_A(v) − r_B F_B(v)) − r_A F_A F_A(v) − r_B F_B F_B(v).
module internal Nitsche =
    /// The share of its energy that a cell may lend. The trace inequality turns that into a resistance, of this share
    /// of h / (k (k + d − 1) κ). A cell that also lends to flat ones has less, and a flat cell nothing.
    let private spared = 0.5

    /// Between two flat cells, the resistance is at least this share of a facet's size over κ.
    let private leastResistance = 1e-8

    /// The share that each cell lends to each of its half-facets that is in a joint, or among some others.
    let shares (joints: Joint[]) (others: int[]) (space: Space) : Dictionary<int, float> =
        let lenders = HashSet(space.Loans |> Array.choose id |> Array.collect _.Lenders)

        let shareOf (cell: int) =
            if (Space.loan cell space).IsSome then 0.0
            elif lenders.Contains cell then 0.75 * (1.0 - FlatCells.spared)
            else spared

        joints
        |> Array.collect _.Overlaps
        |> Array.collect (fun overlap -> [| overlap.First.Facet; overlap.Second.Facet |])
        |> Array.append others
        |> Array.distinct
        |> Array.countBy (fun half -> Topology.cellOf space.Dimension half)
        |> Array.map (fun (cell, facets) -> KeyValuePair(cell, shareOf cell / float facets))
        |> Dictionary

    /// The traces at a point. `law` is given the cell, the place, and its functions' values and gradients. It gives the
    /// stiffness along the normal, such as n·κn; and for each component its row of values, and what enters the cell for
    /// a unit of area, as a row and a given part.
    let traces
        (shares: Dictionary<int, float>)
        (space: Space)
        (law: int -> Point -> float[] -> Point[] -> float * (float[] * float[] * float)[])
        (side: JointSide)
        : Trace[] =
        let dimension, topology, k = space.Dimension, space.Topology, float space.Order
        let cell, place = Topology.cellOf dimension side.Facet, Topology.inCell dimension side.Facet side.Hats
        let at = Shape.at cell place topology
        let depth = at.Volume / Point.length (Simplex.item (side.Facet % (dimension + 1)) at.Vectors)
        let lends = shares[cell] > 0.0 && depth > 0.0

        let gradients =
            Bernstein.gradientsAt place at.Vectors space.Basis
            |> Array.map (fun moment -> (if lends then 1.0 / at.Volume else 0.0) * moment)

        let stiffness, rows = law cell place (Bernstein.valuesAt place space.Basis) gradients
        let conductance = side.Weight * stiffness

        rows
        |> Array.map (fun (values, entering, given) ->
            { Values = values
              Flows = entering |> Array.map (fun own -> -side.Weight * own)
              Given = -side.Weight * given
              Lent =
                if lends then
                    shares[cell] * depth / (k * (k + float dimension - 1.0) * conductance)
                else
                    0.0
              Floor = leastResistance * Shape.size cell topology / conductance })

    /// A side that stands still, against which another is held.
    let wall: Trace = { Values = [||]; Flows = [||]; Given = 0.0; Lent = 0.0; Floor = 0.0 }

    /// x a on the unknowns of one cell, and then y b on those of the other.
    let both (x: float) (a: float[]) (y: float) (b: float[]) : float[] =
        Array.init (a.Length + b.Length) (fun index ->
            if index < a.Length then x * a[index] else y * b[index - a.Length])

    /// R + r_A + r_B
    let total (resistance: float) (a: Trace) (b: Trace) : float =
        max (resistance + a.Lent + b.Lent) (if a.Lent + b.Lent > 0.0 then 0.0 else a.Floor + b.Floor)

    /// Q's numerator, but for what is given.
    let drop (a: Trace) (b: Trace) : float[] =
        Array.map2 (+) (both 1.0 a.Values -1.0 b.Values) (both a.Lent a.Flows -b.Lent b.Flows)

    /// The form at a point.
    let products (resistance: float, jump: float) (a: Trace) (b: Trace) : Product[] =
        let own, whole = drop a b, total resistance a b

        [| { Test = own |> Array.map (fun term -> term / whole)
             Trial = own
             Jump = jump + a.Lent * a.Given - b.Lent * b.Given }
           { Test = both -a.Lent a.Flows 0.0 b.Flows
             Trial = both 1.0 a.Flows 0.0 b.Flows
             Jump = a.Given }
           { Test = both 0.0 a.Flows -b.Lent b.Flows
             Trial = both 0.0 a.Flows 1.0 b.Flows
             Jump = b.Given } |]

    /// The sum of some products over this many unknowns.
    let sum (size: int) (products: Product[]) : Coupled =
        let width = Elements.stride size

        let tests, trials =
            Array.zeroCreate<float> (products.Length * width), Array.zeroCreate<float> (products.Length * width)

        let matrix, offset = Array.zeroCreate<float> (size * width), Array.zeroCreate<float> width

        for index, product in Array.indexed products do
            product.Test.CopyTo(tests, index * width)
            product.Trial.CopyTo(trials, index * width)

            for own in 0 .. (if product.Jump = 0.0 then -1 else size - 1) do
                offset[own] <- offset[own] + product.Jump * product.Test[own]

        if products.Length > 0 then
            SmallMatrix.addProduct
                (SmallMatrix.rows tests 0 1, width)
                (SmallMatrix.rows trials 0 width)
                (size, products.Length, width)
                (SmallMatrix.rows matrix 0 width)

        { Matrix = matrix; Offset = offset }

    /// Adds a matrix on a site's first unknowns to its Jacobian.
    let addMatrix (size: int) (own: Coupled) (local: Local) : unit =
        let width = Elements.stride size

        for row in 0 .. size - 1 do
            for column in 0 .. size - 1 do
                local.Jacobian[row * local.Stride + column] <-
                    local.Jacobian[row * local.Stride + column] + own.Matrix[row * width + column]

    /// Writes the residual on a site's first unknowns. If the matrix gives nothing for an even field, it is relative,
    /// and is applied to the rises alone, which loses no digits.
    let apply (size: int, isRelative: bool) (own: Coupled) (local: Local) (rows: float[]) : unit =
        let width, components = Elements.stride size, local.Space.Components
        SmallMatrix.multiply (SmallMatrix.rows own.Matrix 0 width) local.Rises (size, width) (rows, 0)

        for row in 0 .. size - 1 do
            rows[row] <- rows[row] + own.Offset[row]

            for column in 0 .. (if isRelative then -1 else size - 1) do
                rows[row] <- rows[row] + own.Matrix[row * width + column] * local.Levels[column % components]

    /// The term of some matrices of one size, each on a cell and on its partner if there are partners.
    let term (size: int, isRelative: bool) (cells: int[], partners: int[]) (couplings: Coupled[]) : Term =
        let kernel (local: Local) =
            { Residual = fun item -> apply (size, isRelative) couplings[item] local local.Residual
              Jacobian = fun item -> addMatrix size couplings[item] local }

        { Term.create Linearity.Linear cells kernel with Partners = partners }

    /// The pieces of a joint, in groups that lie between the same two facets.
    let pieces (joint: Joint) : int[][] =
        Array.init joint.Overlaps.Length id
        |> Array.groupBy (fun index -> struct (joint.Overlaps[index].First.Facet, joint.Overlaps[index].Second.Facet))
        |> Array.map snd

    /// The cells on the first side of each group, and those on the second.
    let cellsOf (space: Space) (joint: Joint) (groups: int[][]) : int[] * int[] =
        let cellOf (part: FacetPart) = Topology.cellOf space.Dimension part.Facet

        groups
        |> Array.map (fun own -> cellOf joint.Overlaps[own[0]].First, cellOf joint.Overlaps[own[0]].Second)
        |> Array.unzip

    /// The two sides at each point of a group that has an area.
    let points (space: Space) (joint: Joint) (group: int[]) : struct (JointSide * JointSide)[] =
        group
        |> Array.collect (fun piece ->
            Array.init
                space.Measure.FacetRule.Weights.Length
                (JointPoints.sides space.Measure joint joint.Overlaps[piece]).Invoke)
        |> Array.filter (fun (struct (here, there)) -> here.Weight > 0.0 && there.Weight > 0.0)

    /// The pieces that joints take from each facet that they cover in part.
    let covered (joints: Joints) : IReadOnlyDictionary<int, FacetPart[]> =
        joints.All
        |> Array.collect _.Overlaps
        |> Array.collect (fun overlap -> [| overlap.First; overlap.Second |])
        |> Array.filter (fun part -> joints.Exposed[part.Facet] > 0.0)
        |> Array.groupBy _.Facet
        |> readOnlyDict
