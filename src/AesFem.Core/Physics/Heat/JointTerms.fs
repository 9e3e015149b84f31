/// Contacts, ties and periodic pairs, by Nitsche's method. Each side lends the joint a resistance r, and takes its drop
/// off again through the flow F that its own gradient gives, so the exact solution satisfies the form for any resistance
/// R, down to zero. What passes a point from side A to side B is
///
///     Q = (u_A − u_B + jump + r_A F_A + r_B F_B) / (R + r_A + r_B),
///
/// and the symmetric form is Q (v_A − v_B + r_A F_A(v) + r_B F_B(v)) − r_A F_A F_A(v) − r_B F_B F_B(v).
/// Where a velocity crosses, the side downstream is also drawn to the value upstream, less the drop R Q. That fades as R
/// passes r_A + r_B, and the resistance takes over.
module internal AesFem.Core.Cells.JointTerms

open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// The share of its energy that a cell may lend to its joints. The trace inequality turns that into a resistance, of
/// this share of h / (k (k + d − 1) κ). A cell that also lends to flat ones has less, and a flat cell nothing.
let private spared = 0.5

/// Between two flat cells, the resistance is at least this share of a facet's size over κ.
let private leastResistance = 1e-8

/// One side at one point: its functions' values, their flows out of the cell, and the resistance that it lends.
[<NoEquality; NoComparison>]
type private Side = { Values: float[]; Flows: float[]; Lent: float; Floor: float; Inflow: float }

/// The share that each cell behind a joint lends to each of its facets there.
let private sharesOf (joints: Joint[]) (space: Space) : Dictionary<int, float> =
    let lenders = HashSet(space.Loans |> Array.choose id |> Array.collect _.Lenders)

    let shareOf (cell: int) =
        if (Space.loan cell space).IsSome then 0.0
        elif lenders.Contains cell then 0.75 * (1.0 - FlatCells.spared)
        else spared

    joints
    |> Array.collect _.Overlaps
    |> Array.collect (fun overlap -> [| overlap.First.Facet; overlap.Second.Facet |])
    |> Array.distinct
    |> Array.countBy (fun half -> Topology.cellOf space.Dimension half)
    |> Array.map (fun (cell, facets) -> KeyValuePair(cell, shareOf cell / float facets))
    |> Dictionary

let private sideAt (materials: Materials) (shares: Dictionary<int, float>) (space: Space) (side: JointSide) : Side =
    let dimension, topology, k = space.Dimension, space.Topology, float space.Order
    let cell, place = Topology.cellOf dimension side.Facet, Topology.inCell dimension side.Facet side.Hats
    let material, at = Materials.ofCell cell materials, Shape.at cell place topology
    let inside = Point.nudged (Topology.centroid cell topology) side.Position
    let conormal = Tensor.apply (Datum.at inside material.Diffusion) side.Normal
    let conductance = side.Weight * Point.dot side.Normal conormal
    let depth = at.Volume / Point.length (Simplex.item (side.Facet % (dimension + 1)) at.Vectors)
    let lends = shares[cell] > 0.0 && depth > 0.0
    let outward = if lends then (-side.Weight / at.Volume) * conormal else Point.origin ()

    { Values = Bernstein.valuesAt place space.Basis
      Flows =
        Bernstein.gradientsAt place at.Vectors space.Basis
        |> Array.map (fun moment -> Point.dot outward moment)
      Lent =
        if lends then
            shares[cell] * depth / (k * (k + float dimension - 1.0) * conductance)
        else
            0.0
      Floor = leastResistance * Shape.size cell topology / conductance
      Inflow = side.Weight * max 0.0 (-Point.dot (Datum.at inside material.Velocity) side.Normal) }

/// The sum over some points of test ⊗ trial, each a row over both cells' functions.
let private coupled (first: int, second: int) (rows: (float[] * float[] * float)[]) (size: int) : Coupled =
    let width = Elements.stride size
    let tests, trials = Array.zeroCreate<float> (rows.Length * width), Array.zeroCreate<float> (rows.Length * width)
    let matrix, offset = Array.zeroCreate<float> (size * width), Array.zeroCreate<float> width

    for index, (test, trial, jump) in Array.indexed rows do
        test.CopyTo(tests, index * width)
        trial.CopyTo(trials, index * width)

        for own in 0 .. (if jump = 0.0 then -1 else size - 1) do
            offset[own] <- offset[own] + jump * test[own]

    if rows.Length > 0 then
        SmallMatrix.addProduct
            (SmallMatrix.rows tests 0 1, width)
            (SmallMatrix.rows trials 0 width)
            (size, rows.Length, width)
            (SmallMatrix.rows matrix 0 width)

    { First = first; Second = second; Matrix = matrix; Offset = offset }

/// Nitsche's form on the pieces that two facets have in common, and the upwinding of each side that has some.
let private across (side: JointSide -> Side) (joint: Joint) (pieces: Overlap[]) (space: Space) : Coupled * Coupled[] =
    let first, second =
        Topology.cellOf space.Dimension pieces[0].First.Facet, Topology.cellOf space.Dimension pieces[0].Second.Facet

    let count, rows = space.Basis.Count, ResizeArray()
    let intoFirst, intoSecond = ResizeArray(), ResizeArray()

    /// x a on the functions of one cell, and then y b on those of the other.
    let both (x: float) (a: float[]) (y: float) (b: float[]) =
        let row = Array.zeroCreate<float> (2 * count)

        for index in 0 .. count - 1 do
            row[index] <- x * a[index]
            row[count + index] <- y * b[index]

        row

    for piece in pieces do
        let points = JointPoints.sides space.Measure joint piece

        for q in 0 .. space.Measure.FacetRule.Weights.Length - 1 do
            let struct (here, there) = points.Invoke q
            let resistance = Datum.at here.Position joint.Resistance

            if here.Weight > 0.0 && there.Weight > 0.0 && resistance < infinity then
                let a, b = side here, side there

                let own = 2.0 * resistance / (here.Weight + there.Weight)
                let total = max (own + a.Lent + b.Lent) (if a.Lent + b.Lent > 0.0 then 0.0 else a.Floor + b.Floor)
                let drop = Array.map2 (+) (both 1.0 a.Values -1.0 b.Values) (both a.Lent a.Flows -b.Lent b.Flows)
                rows.Add((drop |> Array.map (fun term -> term / total), drop, joint.Jump))
                rows.Add((both -a.Lent a.Flows 0.0 b.Flows, both 1.0 a.Flows 0.0 b.Flows, 0.0))
                rows.Add((both 0.0 a.Flows -b.Lent b.Flows, both 0.0 a.Flows 1.0 b.Flows, 0.0))

                let resisted = own / total

                /// The mismatch that the resistance does not explain, on the functions of A and then B.
                let excess (weight: float) =
                    Array.map2
                        (fun jump term -> weight * (jump - resisted * term))
                        (both 1.0 a.Values -1.0 b.Values)
                        drop

                if a.Inflow > 0.0 then
                    intoFirst.Add((both a.Inflow a.Values 0.0 b.Values, excess (1.0 - resisted), joint.Jump))

                if b.Inflow > 0.0 then
                    let reversed = excess (resisted - 1.0)
                    let trial = Array.append reversed[count..] reversed[.. count - 1]
                    intoSecond.Add((both b.Inflow b.Values 0.0 a.Values, trial, -joint.Jump))

    coupled (first, second) (rows.ToArray()) (2 * count),
    [| if intoFirst.Count > 0 then
           coupled (first, second) (intoFirst.ToArray()) (2 * count)
       if intoSecond.Count > 0 then
           coupled (second, first) (intoSecond.ToArray()) (2 * count) |]

/// For each joint: its term, whose sums are what passes; the first piece of each of that term's items; and the term of
/// its upwinding, which may have no items.
let terms (workers: Workers) (statement: Statement) (space: Space) : (Term * int[] * Term)[] =
    let side = sideAt statement.Materials (sharesOf statement.Joints.All space) space

    [| for joint in statement.Joints.All do
           let facetsOf (index: int) = struct (joint.Overlaps[index].First.Facet, joint.Overlaps[index].Second.Facet)
           let groups = Array.init joint.Overlaps.Length id |> Array.groupBy facetsOf |> Array.map snd

           let found =
               groups
               |> Workers.map workers (fun pieces ->
                   across side joint (Array.map (Array.get joint.Overlaps) pieces) space)

           Term.ofCouplings true (Array.map fst found),
           Array.map Array.head groups,
           Term.ofCouplings false (Array.collect snd found) |]

/// The pieces that joints take from each facet that they cover in part.
let covered (joints: Joints) : IReadOnlyDictionary<int, FacetPart[]> =
    joints.All
    |> Array.collect _.Overlaps
    |> Array.collect (fun overlap -> [| overlap.First; overlap.Second |])
    |> Array.filter (fun part -> joints.Exposed[part.Facet] > 0.0)
    |> Array.groupBy _.Facet
    |> readOnlyDict
