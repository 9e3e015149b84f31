namespace AesFem.Core

open MathNet.Numerics.LinearAlgebra

/// A rigid motion: it moves a position x by Shift + Spin × (x − Pivot).
[<Struct>]
type internal Twist = { Shift: Point; Spin: Point; Pivot: Point }

/// A connected part that its supports leave free to move.
[<NoEquality; NoComparison>]
type internal LoosePart = { Part: int; Twists: Twist[] }

/// The motions that strain nothing, and those of them that supports allow.
module internal RigidMotions =
    /// A motion is free if it moves the supports by less than this share of its size.
    let private leastLever = 1e-6

    /// On a faceted wall it may also move them by this share of the doubt in their normals.
    let private facetShare = 0.5

    let inline at (position: Point) (twist: Twist) : Point =
        twist.Shift + Point.cross twist.Spin (position - twist.Pivot)

    /// The shifts and then the turns, none of which moves any of the points by more than one.
    let all (dimension: int) (subdomain: Subdomain option) (points: Point[]) : Twist[] =
        let corners =
            if points.Length = 0 then
                [||]
            else
                (let struct (low, high) = Point.bounds points in [| low; high |])

        let struct (low, high) = Point.bounds (Across.joined subdomain corners)
        let rest = { Shift = Point.zero; Spin = Point.zero; Pivot = 0.5 * (low + high) }

        [| for axis in 0 .. dimension - 1 do
               { rest with Shift = Point.axis axis }
           for axis in (if dimension = 2 then 2 else 0) .. 2 do
               { rest with Spin = (2.0 / Point.length (high - low)) * Point.axis axis } |]

    let private plus (factor: float) (other: Twist) (twist: Twist) : Twist =
        { twist with
            Shift = twist.Shift + factor * other.Shift
            Spin = twist.Spin + factor * other.Spin }

    /// Gauss-Jordan from the last coordinate to the first, so that pure shifts come out first and along the axes.
    let private reduce (vectors: Vector<float>[]) : Vector<float>[] =
        let rows, ready = Array.copy vectors, ResizeArray<int>()

        for column in (if rows.Length = 0 then 0 else rows[0].Count) - 1 .. -1 .. 0 do
            let open' = [ 0 .. rows.Length - 1 ] |> List.filter (ready.Contains >> not)

            if open' |> List.exists (fun row -> abs (rows[row][column]) > 0.05) then
                let pivot = open' |> List.maxBy (fun row -> abs (rows[row][column]))
                rows[pivot] <- rows[pivot] / rows[pivot][column]
                ready.Insert(0, pivot)

                for row in 0 .. rows.Length - 1 do
                    if row <> pivot then
                        rows[row] <- rows[row] - rows[row][column] * rows[pivot]

        [| for row in ready -> rows[row].Normalize 2.0 |]

    /// The combinations of some twists that no restraint resists: where Σ (direction·motion)² less its allowance is
    /// negative.
    let private allowed (twists: Twist[]) (holds: Hold[]) (mesh: Mesh) : Twist[] =
        let count, points = twists.Length, mesh.Topology.Points
        let form = Array.zeroCreate<float> (count * count)
        let mutable restraints = 0.0

        for hold in holds |> Array.filter (_.At >> mesh.OwnNodes.Has) do
            let moves = twists |> Array.map (at points[hold.At])

            for restraint in hold.Restraints do
                let slack = pown (facetShare * restraint.Slack) 2
                restraints <- restraints + 1.0

                for i in 0 .. count - 1 do
                    for j in 0 .. count - 1 do
                        let along = Point.dot restraint.Direction moves[i] * Point.dot restraint.Direction moves[j]
                        form[i * count + j] <- form[i * count + j] + along - slack * Point.dot moves[i] moves[j]

        let evd =
            Matrix<float>.Build.DenseOfRowMajor(count, count, Across.sums mesh.Subdomain form).Evd
                Symmetricity.Symmetric

        let limit = leastLever * leastLever * (1.0 + Across.sum mesh.Subdomain restraints)

        [| for k in 0 .. count - 1 do
               if evd.EigenValues[k].Real < limit then
                   evd.EigenVectors.Column k |]
        |> reduce
        |> Array.map (fun weights ->
            Seq.fold2 (fun sum weight twist -> plus weight twist sum) (plus -1.0 twists[0] twists[0]) weights twists)

    /// The parts that can move. A body of revolution can do so only along its axis.
    let loose (measure: Measure) (partOf: int[]) (holds: Hold[]) (mesh: Mesh) : LoosePart[] =
        let points, parts = mesh.Topology.Points, Table.invert (Mesh.partCount { mesh with PartOf = partOf }) partOf
        let byPart = Table.invert (parts.Start.Length - 1) (holds |> Array.map (fun hold -> partOf[hold.At]))

        [| for part in 0 .. parts.Start.Length - 2 do
               let nodes = Table.row part parts
               let every = all (Mesh.dimension mesh) mesh.Subdomain (nodes |> Array.map (fun node -> points[node]))
               let own = Table.row part byPart |> Array.map (fun index -> holds[index])
               let twists = allowed (if measure.Axisymmetric then [| every[1] |] else every) own mesh

               if twists.Length > 0 then
                   Across.refuse mesh.Subdomain "a part that its supports leave free to move"

                   { Part = part; Twists = twists } |]

    /// A motion in words, such as "move along x".
    let describe (twist: Twist) (mesh: Mesh) : string =
        let rounded (scale: float) (v: Point) =
            let digits (value: float) = round (1e4 * value / scale) * scale / 1e4 + 0.0
            Point.create (digits v.X) (digits v.Y) (digits v.Z)

        let named (vector: Point) =
            let unit = rounded 1.0 (Point.unit vector)

            match List.tryFindIndex (fun axis -> abs (Point.along axis unit) = 1.0) [ 0; 1; 2 ] with
            | Some axis -> "xyz".Substring(axis, 1)
            | None -> unit.ToString()

        let low, high = Mesh.bounds mesh
        let size = 10.0 ** ceil (log10 (Point.length (high - low)))

        if size * Point.length twist.Spin < 1e-2 * Point.length twist.Shift then
            $"move along {named twist.Shift}"
        else
            let through = twist.Pivot + (1.0 / Point.dot twist.Spin twist.Spin) * Point.cross twist.Spin twist.Shift
            $"turn about {named twist.Spin} through {rounded size (Frame.toSpace mesh.Frame through)}"
