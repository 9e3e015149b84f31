namespace AesFem.Core

/// What a straight edge stands for.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Course =
    | Unknown
    | Straight
    | Arc of Surface[]
    /// Some other smooth curve, with this offset of the edge's middle.
    | Bent of Point

/// Recovers the curves that chains of edges stand for: walls in the plane, and creases and borders in space.
/// End 2e + k is end k of edge e.
module internal Chains =
    /// Edges end to end. `Points` has one more than `Edges`; a closed chain ends where it began.
    [<NoEquality; NoComparison>]
    type private Chain = { Ends: int[]; Points: Point[]; IsClosed: bool }

    /// Any three nodes lie on a circle, and so do four in mirror image. Five are evidence.
    let private leastArc = 4

    /// Fewer edges than this may turn evenly by chance.
    let private leastCurve = 5

    /// Directions within this angle are tangent.
    let private tangency = 2e-3

    /// A node that turns this many times more than both its neighbours is a corner.
    let private kink = 3.0

    /// On a smooth curve, the curvature changes from node to node by less than this share of itself, on the whole.
    let private roughness = 0.6

    /// The chains of the usable edges, each edge by the end at which the chain enters it.
    let private chains (at: int -> Point) (next: int -> int) (usable: bool[]) : Chain list =
        let seen = Array.map not usable

        let rec walk (leaving: int) (found: int list) =
            match next leaving with
            | entering when entering >= 0 && not seen[entering / 2] ->
                seen[entering / 2] <- true
                walk (entering ^^^ 1) (entering :: found)
            | _ -> found

        [ for edge in 0 .. usable.Length - 1 do
              if not seen[edge] then
                  seen[edge] <- true
                  let ahead = walk (2 * edge + 1) [ 2 * edge ] |> List.rev
                  let ends = (walk (2 * edge) [] |> List.map ((^^^) 1)) @ ahead |> Array.ofList
                  let last = Array.last ends ^^^ 1

                  { Ends = ends
                    Points = Array.append ends [| last |] |> Array.map at
                    IsClosed = next last = ends[0] } ]

    /// Point i of a chain. A closed one goes round and round.
    let private pointOf (chain: Chain) (i: int) : Point =
        chain.Points[if chain.IsClosed then (i + 4 * chain.Ends.Length) % chain.Ends.Length else i]

    let circle (a: Point) (b: Point) (c: Point) : Surface[] =
        let u, v = b - a, c - a
        let normal = Point.cross u v
        let toCentre = (0.5 / Point.dot normal normal) * Point.cross (Point.dot u u * v - Point.dot v v * u) normal
        [| Surface.Plane(a, Point.unit normal); Surface.Sphere(a + toCentre, Point.length toCentre) |]

    /// The longest arcs on a chain, of two edges or more: each with its first and last point, and its circle.
    let private arcs (noise: float) (chain: Chain) : (int * int * Surface[]) list =
        let count, at = chain.Ends.Length, pointOf chain
        let limit = if chain.IsClosed then 2 * count else count
        let step (i: int) = at (i + 1) - at i

        // The corners of a grid's cells can lie on a circle too, but at uneven steps.
        let isEven (i: int) =
            let ratio = Point.length (step i) / Point.length (step (i - 1))
            Skin.bend (step i) (-1.0 * step (i - 1)) < Skin.smoothBend || abs (log ratio) < 0.2

        let through (first: int) (last: int) =
            circle (at first) (at (first + (last - first + 2) / 3)) (at (first + (2 * (last - first) + 2) / 3))

        let holds (surfaces: Surface[]) (i: int) =
            let tolerance = 10.0 * noise + 1e-7 * Point.length (step (i - 1))
            surfaces |> Array.forall (fun surface -> Surface.distance (at i) surface <= tolerance)

        let rec extend (first: int) (last: int) =
            if last < min limit (first + count) && isEven last && holds (through first last) (last + 1) then
                extend first (last + 1)
            else
                last

        let rec search (first: int) (found: (int * int * Surface[]) list) =
            if first + 2 > limit then
                List.rev found
            elif not (isEven (first + 1)) then
                search (first + 1) found
            else
                let last = extend first (first + 2)
                let surfaces = through first last
                let isTrue = Seq.forall (holds surfaces) (seq { first + 1 .. last })

                let next =
                    if last - first = count then limit
                    elif last - first >= leastArc then last
                    else first + 1

                search next (if isTrue then (first, last, surfaces) :: found else found)

        search 0 []

    /// Whether a whole chain is three equal edges that bend gently, as a mesher cuts a quarter of a circle.
    let private isCutEvenly (chain: Chain) : bool =
        match chain.Points |> Array.pairwise |> Array.map (fun (a, b) -> b - a) with
        | [| a; b; c |] ->
            let follows (other: Point) =
                abs (Point.length other / Point.length b - 1.0) < 0.01
                && Skin.bend other (-1.0 * b) < Skin.smoothBend

            follows a && follows c
        | _ -> false

    let private isSmooth (chain: Chain) : bool =
        let at = pointOf chain

        let curvatures =
            [| for i in 1 .. chain.Ends.Length - 1 do
                   let before, after = at i - at (i - 1), at (i + 1) - at i
                   (2.0 / (Point.length before + Point.length after)) * (Point.unit after - Point.unit before) |]

        let change = curvatures |> Array.pairwise |> Array.sumBy (fun (a, b) -> Point.length (b - a))
        chain.Ends.Length >= leastCurve && change < roughness * Array.sumBy Point.length curvatures

    /// The offset of edge i, from the polynomial in the length along the chain through the six nearest points.
    let private interpolate (chain: Chain) (i: int) : Point =
        let first = if chain.IsClosed then i - 2 else max 0 (min (i - 2) (chain.Ends.Length - 5))
        let points = Array.init 6 (fun k -> pointOf chain (first + k))
        let lengths = points |> Array.pairwise |> Array.scan (fun sum (a, b) -> sum + Point.length (b - a)) 0.0
        let a, b = points[i - first], points[i - first + 1]
        let middle = 0.5 * (lengths[i - first] + lengths[i - first + 1])
        let mutable offset = Point.origin ()

        for k in 0..5 do
            let mutable weight = 1.0

            for other in 0..5 do
                if other <> k then
                    weight <- weight * (middle - lengths[other]) / (lengths[k] - lengths[other])

            offset <- offset + weight * (points[k] - a)

        Surface.across (Point.unit (b - a)) offset

    /// The course of each edge. Only an arc runs on from one label to another.
    let recover (noise: float) (points: Point[]) (edges: Chord[]) (labels: int[]) : Course[] =
        let nodes = edges |> Array.collect (fun (struct (a, b)) -> [| a; b |])
        let at (tip: int) = points[nodes[tip]]
        let directions = Array.init nodes.Length (fun tip -> Point.unit (at (tip ^^^ 1) - at tip))
        let next = Skin.pair (Table.invert points.Length nodes) directions
        let turn (tip: int) = if next[tip] < 0 then 0.0 else Skin.bend directions[tip] directions[next[tip]]
        let slack (tip: int) = 2.0 * noise / Point.length (at (tip ^^^ 1) - at tip)
        let runsOn (tip: int) = next[tip] >= 0 && turn tip <= 1e-9 + slack tip + slack next[tip]

        let courses =
            Array.init edges.Length (fun edge ->
                if runsOn (2 * edge) || runsOn (2 * edge + 1) then Course.Straight else Course.Unknown)

        for chain in chains at (Array.get next) (courses |> Array.map _.IsUnknown) do
            let entry (i: int) = chain.Ends[i % chain.Ends.Length]

            for first, last, surfaces in arcs noise chain do
                let tangents =
                    [ next[entry first]; next[entry (last - 1) ^^^ 1] ]
                    |> List.filter (fun tip ->
                        tip >= 0
                        && surfaces
                           |> Array.forall (fun s ->
                               abs (Point.dot (Surface.normal (at tip) s) directions[tip]) < tangency))

                let isFree = seq { first .. last - 1 } |> Seq.forall (fun i -> courses[entry i / 2].IsUnknown)
                let isFillet = tangents.Length = 2 || tangents |> List.exists (fun tip -> courses[tip / 2].IsStraight)

                if last - first >= leastArc || (isFree && (isFillet || (last - first = 3 && isCutEvenly chain))) then
                    for i in first .. last - 1 do
                        courses[entry i / 2] <- Course.Arc surfaces

                    for tip in tangents do
                        if courses[tip / 2].IsUnknown && turn tip > 2.0 * tangency then
                            courses[tip / 2] <- Course.Straight

        let smoothly (tip: int) =
            let other = next[tip]

            if other < 0 || labels[tip / 2] <> labels[other / 2] || turn tip > Skin.smoothBend then -1
            elif turn tip > kink * max (turn (tip ^^^ 1)) (turn (other ^^^ 1)) then -1
            else other

        for chain in chains at smoothly (courses |> Array.map (fun course -> not course.IsStraight)) do
            if isSmooth chain then
                for i in 0 .. chain.Ends.Length - 1 do
                    if courses[chain.Ends[i] / 2].IsUnknown then
                        courses[chain.Ends[i] / 2] <- Course.Bent(interpolate chain i)

        courses
