namespace AesFem.Core

/// Finds the cylinder, cone, sphere or torus on which the nodes of some facets lie.
module internal SurfaceFit =
    /// More points than this make a fit no better.
    let private mostPoints = 200

    /// Any three rings of points about an axis lie on a torus, so a few facets prove nothing.
    let private leastOnTorus = 20

    let private mean (points: Point[]) : Point = (1.0 / float points.Length) * Array.reduce (+) points

    /// The centre and the radius for which |x|² is most nearly linear in x, along some axes through an origin.
    let private round (origin: Point) (axes: Point[]) (points: Point[]) : Point * float =
        let columns = axes |> Array.map (fun axis -> points |> Array.map (fun point -> Point.dot (point - origin) axis))
        let squares = Array.init points.Length (fun i -> columns |> Array.sumBy (fun column -> column[i] * column[i]))
        let c, _ = LeastSquares.solve 1e-9 (Array.append [| Array.create points.Length 1.0 |] columns) squares
        let centre = axes |> Array.mapi (fun i axis -> 0.5 * c[i + 1] * axis) |> Array.reduce (+)
        origin + centre, sqrt (c[0] + Point.dot centre centre)

    let private sphere (points: Point[]) : Surface =
        Surface.Sphere(round (mean points) (Array.init 3 Point.axis) points)

    /// The direction most nearly at right angles to all the normals, by inverse iteration with the adjugate.
    let private commonAxis (normals: Point[]) : Point =
        let t =
            normals
            |> Array.fold (fun sum n -> Tensor.addScaled sum 1.0 (Tensor.outer n)) (Tensor.isotropic 0.0)

        let row (axis: int) = Tensor.apply t (Point.axis (axis % 3))
        let adjugate = Array.init 3 (fun axis -> Point.cross (row (axis + 1)) (row (axis + 2)))
        let step (v: Point) _ = Point.unit (v.X * adjugate[0] + v.Y * adjugate[1] + v.Z * adjugate[2])
        List.fold step (Array.maxBy Point.length adjugate) [ 1..12 ]

    let private roughCylinder (points: Point[]) (normals: Point[]) : Surface =
        let axis = commonAxis normals
        let first, second = Surface.axes axis
        let centre, radius = round (mean points) [| first; second |] points
        Surface.Cone(centre, axis, radius, 0.0)

    /// The facets' planes meet at the apex, from which all the points are at one angle to the axis.
    let private roughCone (points: Point[]) (centres: Point[]) (normals: Point[]) : Surface =
        let origin = mean points

        let apex =
            origin
            + LeastSquares.vector normals (Array.map2 (fun c n -> Point.dot (c - origin) n) centres normals)

        let rays = centres |> Array.map (fun centre -> Point.unit (centre - apex))
        let scaled = LeastSquares.vector rays (Array.create rays.Length 1.0)
        let axis, angle = Point.unit scaled, acos (min 1.0 (1.0 / Point.length scaled))
        let height = Point.dot (origin - apex) axis
        Surface.Cone(apex + height * axis, axis, height * tan angle, angle)

    /// Every normal of a surface of revolution meets its axis: a·(x × n) + (p × a)·n = 0 for the axis a through p.
    /// About that axis, a torus is a circle.
    let private roughTorus (points: Point[]) (centres: Point[]) (normals: Point[]) : Surface =
        let origin = mean points
        let moments = Array.map2 (fun centre normal -> Point.cross (centre - origin) normal) centres normals
        let explained (axis: Point) = LeastSquares.vector normals (moments |> Array.map (Point.dot axis))
        let x, y, z = explained (Point.axis 0), explained (Point.axis 1), explained (Point.axis 2)
        let rest (moment: Point) (n: Point) = moment - Point.create (Point.dot x n) (Point.dot y n) (Point.dot z n)
        let axis = commonAxis (Array.map2 rest moments normals)
        let foot = origin - Point.cross axis (explained axis)

        let profile =
            points
            |> Array.map (fun p ->
                Point.create (Point.length (Surface.across axis (p - foot))) (Point.dot (p - foot) axis) 0.0)

        let centre, radius = round (mean profile) [| Point.axis 0; Point.axis 1 |] profile
        Surface.Torus(foot + centre.Y * axis, axis, centre.X, radius)

    /// The normals at some points of the cyclide |x|⁴ + |x|² l·x + Q(x) = 0 through them. A torus is one, and on a
    /// coarse piece of it the facets' own normals are too rough to show its axis.
    let private cyclideNormals (points: Point[]) : Point[] =
        let origin = mean points
        let size = points |> Array.map (fun point -> Point.length (point - origin)) |> Array.max
        let local = points |> Array.map (fun point -> (1.0 / size) * (point - origin))
        let along (axis: int) (p: Point) = Point.along axis p, Point.axis axis
        let squared (p: Point) = Point.dot p p, 2.0 * p

        let times (one: Point -> float * Point) (other: Point -> float * Point) (p: Point) =
            let (a, slopeA), (b, slopeB) = one p, other p
            a * b, a * slopeB + b * slopeA

        // Each gives its value and its gradient.
        let terms =
            [| fun _ -> 1.0, Point.zero
               for axis in 0..2 do
                   along axis
                   times squared (along axis)

                   for other in 0..axis do
                       times (along axis) (along other) |]

        let column (term: Point -> float * Point) = local |> Array.map (term >> fst)
        let factors, _ = LeastSquares.solve 1e-9 (Array.map column terms) (column (times squared squared))

        local
        |> Array.map (fun p ->
            Array.fold2
                (fun slope (factor: float) term -> slope - factor * (snd (term p): Point))
                (snd (times squared squared p))
                factors
                terms
            |> Point.unit)

    /// The ways in which a surface of revolution can change, and the surface after given amounts of each. A way is how
    /// fast the surface advances at a position with a normal. A cone keeps its angle unless it `tapers`.
    let private freedoms (tapers: bool) (surface: Surface) : (Point -> Point -> float)[] * (float[] -> Surface) =
        let rigid
            (centre: Point)
            (axis: Point)
            (own: (Point -> Point -> float) list)
            (make: Point -> Point -> float[] -> Surface)
            =
            let first, second = Surface.axes axis

            let ways =
                [| for direction in [ first; second ] do
                       fun _ normal -> Point.dot normal direction
                       fun position normal -> Point.dot normal (Point.cross direction (position - centre))
                   yield! own |]

            let moved (c: float[]) =
                let turned = Point.unit (axis + Point.cross (c[1] * first + c[3] * second) axis)
                make (centre + c[0] * first + c[2] * second) turned c[4..]

            ways, moved

        match surface with
        | Surface.Cone(centre, axis, radius, angle) ->
            let opening (position: Point) _ =
                let along = (Point.length (Surface.across axis (position - centre)) - radius) * sin angle
                if tapers then along + Point.dot (position - centre) axis * cos angle else 0.0

            rigid centre axis [ (fun _ _ -> cos angle); opening ] (fun centre axis c ->
                Surface.Cone(centre, axis, radius + c[0], angle + c[1]))
        | Surface.Torus(centre, axis, ring, radius) ->
            let widening (position: Point) (normal: Point) =
                Point.dot normal (Point.unit (Surface.across axis (position - centre)))

            rigid
                centre
                axis
                [ (fun _ _ -> 1.0); (fun _ normal -> Point.dot normal axis); widening ]
                (fun moved turned c -> Surface.Torus(moved + c[1] * axis, turned, ring + c[2], radius + c[0]))
        | _ -> [||], fun _ -> surface

    /// Gauss-Newton steps, for as long as they gain.
    let private polish (tapers: bool) (points: Point[]) (start: Surface) : Surface =
        let rec improve (surface: Surface) (before: float) (steps: int) =
            let measured = points |> Array.map (fun point -> Surface.measure point surface)
            let gaps = measured |> Array.map (fun (struct (gap, _)) -> gap)
            let misfit = Simd.dotOf gaps gaps

            if steps = 30 || not (misfit < (if steps < 5 then infinity else 0.8 * before)) then
                surface
            else
                let ways, moved = freedoms tapers surface

                let column (way: Point -> Point -> float) =
                    Array.map2 (fun point (struct (_, n)) -> way point n) points measured

                improve (moved (fst (LeastSquares.solve 1e-9 (Array.map column ways) gaps))) misfit (steps + 1)

        improve start infinity 0

    let private thinned (items: Point[]) : Point[] =
        let count = min mostPoints items.Length
        Array.init count (fun i -> items[int (int64 i * int64 items.Length / int64 count)])

    /// A surface of the same kind, fitted to more points.
    let again (points: Point[]) (surface: Surface) : Surface =
        match surface with
        | Surface.Cone(_, _, _, angle) -> polish (angle <> 0.0) (thinned points) surface
        | Surface.Torus _ -> polish false (thinned points) surface
        | _ -> sphere (thinned points)

    /// The surface that passes within a tolerance of all the points, given the centres and normals of their facets.
    /// Two rings of points lie on a sphere as well as on a cone, so the straighter surfaces come first.
    let tryFind (tolerance: float) (points: Point[]) (centres: Point[]) (normals: Point[]) : Surface option =
        let sample, centres, normals = thinned points, thinned centres, thinned normals
        let cylinder = roughCylinder sample normals

        seq {
            polish false sample cylinder
            polish true sample (roughCone sample centres normals)
            polish true sample cylinder
            sphere sample

            if points.Length >= leastOnTorus then
                polish false sample (roughTorus sample centres normals)
                polish false sample (roughTorus sample sample (cyclideNormals sample))
        }
        |> Seq.tryFind (fun surface ->
            points |> Array.forall (fun point -> Surface.distance point surface <= tolerance))
