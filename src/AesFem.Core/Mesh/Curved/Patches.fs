namespace AesFem.Core

open System.Collections.Generic

/// How the facets of a skin in space join, side by side.
[<NoEquality; NoComparison>]
type internal Hinges =
    {
        Skin: Skin
        /// The side that carries each on, or -1 at a crease.
        Next: int[]
        /// The angle by which the skin turns there.
        Bends: float[]
        /// Whether rounding explains that angle.
        IsFlat: bool[]
    }

/// Splits a skin in space into planes, cylinders, cones, spheres and tori.
module internal Patches =
    /// The corners of a few flat faces lie on a cylinder or a cone by symmetry alone. Faces in this many directions
    /// are evidence.
    let private leastDirections = 4

    /// Normals within this angle are the same.
    let private tangency = 2e-3

    /// The cosine of the most by which a facet may lean against the surface that it stands for.
    let private leaning = 0.75

    /// The same for a facet beside a surface that is known already.
    let private steepest = 0.3

    let private whole = System.Int32.MaxValue

    /// A surface is sought on all that is left of a smooth part, then on this many facets at a time.
    let private seedSizes = [ whole; 60; 14; whole ]

    let hinges (noise: float) (skin: Skin) : Hinges =
        let points = skin.Topology.Points

        let wings =
            Array.init skin.Sides.Length (fun side ->
                let edge = skin.Edges[skin.Sides[side]]
                let tip = points[skin.Topology.Cells[Topology.turn 3 skin.Facets[side / 3] (side % 3 + 1)]]
                Surface.across (Point.unit (Chord.vector points edge)) (tip - Chord.middle points edge))

        let next = Skin.pair skin.AtEdge (Array.map Point.unit wings)

        let bends =
            next
            |> Array.mapi (fun side other -> if other < 0 then infinity else Skin.bend wings[side] wings[other])

        let slack (side: int) = 2.0 * noise / Point.length wings[side]

        { Skin = skin
          Next = next
          Bends = bends
          IsFlat = next |> Array.mapi (fun side other -> other >= 0 && bends[side] <= 1e-9 + slack side + slack other) }

    /// Some facets and, nearest first, those that can be reached from them through sides that pass a test.
    let flood (most: int) (passes: int -> bool) (start: int[]) (hinges: Hinges) : int[] =
        let found, seen = List<int> start, HashSet<int> start
        let mutable index = 0

        while index < found.Count && found.Count < most do
            for side in 3 * found[index] .. 3 * found[index] + 2 do
                let other = hinges.Next[side]

                if other >= 0 && not (seen.Contains(other / 3)) && passes side then
                    seen.Add(other / 3) |> ignore
                    found.Add(other / 3)

            index <- index + 1

        found.ToArray()

    /// The floods from one open facet after another, each from a facet that no earlier one reached.
    let floods (most: int) (isOpen: int -> bool) (passes: int -> bool) (hinges: Hinges) : int[] seq =
        seq {
            let reached = Array.zeroCreate<bool> hinges.Skin.Facets.Length

            for facet in 0 .. reached.Length - 1 do
                if isOpen facet && not reached[facet] then
                    let found =
                        flood most (fun side -> isOpen (hinges.Next[side] / 3) && passes side) [| facet |] hinges

                    found |> Array.iter (fun other -> reached[other] <- true)
                    yield found
        }

    let private sidesOf (facets: int[]) : int[] = Array.init (3 * facets.Length) (fun i -> 3 * facets[i / 3] + i % 3)

    let private pointsOf (facets: int[]) (skin: Skin) : Point[] =
        facets
        |> Array.collect (fun facet -> Skin.nodes facet skin)
        |> Array.distinct
        |> Array.map (Array.get skin.Topology.Points)

    let private tryPlane (noise: float) (facets: int[]) (skin: Skin) : Surface option =
        let add (sum: Point) (facet: int) =
            let vector = Topology.facetVector skin.Facets[facet] skin.Topology
            if Point.dot sum vector < 0.0 then sum - vector else sum + vector

        let points = pointsOf facets skin
        let plane = Surface.Plane(points[0], Point.unit (Array.fold add Point.zero facets))

        let holds (point: Point) =
            Surface.distance point plane <= 10.0 * noise + 1e-9 * Point.length (point - points[0])

        if Array.forall holds points then Some plane else None

    /// Whether facets in one plane are a flat wall, and not one strip of a round one: they surround a node, or they
    /// are a band that bends only at its ends.
    let private isFlatWall (facets: int[]) (hinges: Hinges) : bool =
        let rim = sidesOf facets |> Array.filter (fun side -> not hinges.IsFlat[side])
        let bent = rim |> Array.filter (fun side -> hinges.Next[side] >= 0)
        rim.Length < facets.Length + 2 || facets.Length > 2 * bent.Length

    /// The number of directions that some facets face, counted as far as it matters.
    let private directions (facets: int[]) (skin: Skin) : int =
        let found = List<Point>()

        for facet in facets do
            let differs (known: Point) = Point.length (Point.cross known skin.Normals[facet]) > tangency

            if found.Count < leastDirections && found.TrueForAll differs then
                found.Add skin.Normals[facet]

        found.Count

    /// Whether some facets are a whole smooth part, in strips of one width, as a mesher cuts an arc.
    let private isEven (surface: Surface) (facets: int[]) (found: Surface option[]) (hinges: Hinges) : bool =
        let skin, members = hinges.Skin, HashSet facets
        let gap (side: int) = Surface.distance (Chord.middle skin.Topology.Points skin.Edges[skin.Sides[side]]) surface
        let bulges = facets |> Array.map (fun facet -> sidesOf [| facet |] |> Array.map gap |> Array.max)

        let fits (side: int) =
            match hinges.Next[side] with
            | -1 -> true
            | other when members.Contains(other / 3) -> hinges.Bends[side] < Skin.smoothBend
            | other -> found[other / 3].IsSome

        Array.max bulges < 1.02 * Array.min bulges && Array.forall fits (sidesOf facets)

    /// Whether a surface runs on from a plane without a kink, as a fillet does.
    let private isFillet (surface: Surface) (facets: int[]) (found: Surface option[]) (hinges: Hinges) : bool =
        sidesOf facets
        |> Array.exists (fun side ->
            let struct (a, b) = hinges.Skin.Edges[hinges.Skin.Sides[side]]

            match (if hinges.Next[side] < 0 then None else found[hinges.Next[side] / 3]) with
            | Some(Surface.Plane(_, normal)) when hinges.Bends[side] > 2.0 * tangency ->
                [ a; b ]
                |> List.forall (fun node ->
                    let own = Surface.normal hinges.Skin.Topology.Points[node] surface
                    Point.length (Point.cross normal own) < tangency)
            | _ -> false)

    /// Where two surfaces of a model cross, its nodes are only this near to either.
    let private tolerance (noise: float) (facet: int) (skin: Skin) : float =
        4.0 * noise + 1e-5 * Simplex.longestEdge 2 (Topology.facetSimplex skin.Facets[facet] skin.Topology)

    let private centre (facet: int) (skin: Skin) : Point = Topology.facetCentroid skin.Facets[facet] skin.Topology

    /// Whether a facet's nodes lie on a surface, against which it leans by no more than a cosine.
    let private liesOn (noise: float) (cosine: float) (surface: Surface) (facet: int) (skin: Skin) : bool =
        let within = tolerance noise facet skin

        Skin.nodes facet skin
        |> Array.forall (fun node -> Surface.distance skin.Topology.Points[node] surface <= within)
        && abs (Point.dot skin.Normals[facet] (Surface.normal (centre facet skin) surface)) > cosine

    /// The round surface on which a seed lies, with all the open facets around it that lie on it too.
    let private tryRound (noise: float) (seed: int[]) (found: Surface option[]) (hinges: Hinges) =
        let skin = hinges.Skin
        let holds (surface: Surface) (facet: int) = liesOn noise leaning surface facet skin

        let rec grow (facets: int[]) (surface: Surface) =
            let more =
                flood
                    whole
                    (fun side -> found[hinges.Next[side] / 3].IsNone && holds surface (hinges.Next[side] / 3))
                    facets
                    hinges

            if more.Length = facets.Length then
                facets, surface
            else
                grow more (SurfaceFit.again (pointsOf more skin) surface)

        let points = pointsOf seed skin

        if
            points.Length < 6
            || sidesOf seed |> Array.forall (fun side -> hinges.IsFlat[side] || hinges.Next[side] < 0)
        then
            None
        else
            let within = seed |> Array.averageBy (fun facet -> tolerance noise facet skin)
            let centres = seed |> Array.map (fun facet -> centre facet skin)

            SurfaceFit.tryFind within points centres (seed |> Array.map (Array.get skin.Normals))
            |> Option.map (grow seed)
            |> Option.filter (fun (facets, surface) ->
                let faced = directions facets skin

                Array.forall (holds surface) facets
                && ((faced = leastDirections && (pointsOf facets skin).Length > 8)
                    || (faced = leastDirections - 1 && isEven surface facets found hinges)
                    || isFillet surface facets found hinges))

    /// Around a small hole a mesher may leave facets that meet as sharply as at a crease. They join a round surface
    /// beside them if their nodes lie on it, unless they are part of a flat wall.
    let private absorb (noise: float) (isWall: bool[]) (found: Surface option[]) (skin: Skin) : unit =
        let isRound (facet: int) = found[facet] |> Option.exists (fun surface -> not surface.IsPlane)
        let pending = Queue<int>(Seq.init found.Length id |> Seq.filter isRound)

        while pending.Count > 0 do
            let facet = pending.Dequeue()

            for edge in Array.sub skin.Sides (3 * facet) 3 do
                for other in Skin.facetsAt edge skin do
                    if
                        not (isWall[other] || isRound other || Skin.isBorder edge skin)
                        && liesOn noise steepest found[facet].Value other skin
                    then
                        found[other] <- found[facet]
                        pending.Enqueue other

    /// The surface of each facet, where it has an exact one. Unless `thorough`, a smooth part has one or none.
    let surfaces (thorough: bool) (noise: float) (hinges: Hinges) : Surface option[] =
        let found = Array.create<Surface option> hinges.Skin.Facets.Length None
        let isOpen (facet: int) = found[facet].IsNone

        let assign (facets: int[]) (surface: Surface option) =
            facets |> Array.iter (fun facet -> found[facet] <- surface)

        let isWall = Array.zeroCreate<bool> found.Length

        for facets in floods whole isOpen (Array.get hinges.IsFlat) hinges do
            if isFlatWall facets hinges then
                assign facets (tryPlane noise facets hinges.Skin)
                facets |> Array.iter (fun facet -> isWall[facet] <- facets.Length > 2)

        for most in List.truncate (if thorough then seedSizes.Length else 1) seedSizes do
            for seed in floods most isOpen (fun _ -> true) hinges do
                tryRound noise seed found hinges
                |> Option.iter (fun (facets, surface) -> assign facets (Some surface))

        absorb noise isWall found hinges.Skin

        for facets in floods whole isOpen (fun side -> hinges.Bends[side] < Skin.smoothBend) hinges do
            assign facets (tryPlane noise facets hinges.Skin)

        found
