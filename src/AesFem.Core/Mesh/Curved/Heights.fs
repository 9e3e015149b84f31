namespace AesFem.Core

open System.Collections.Generic

/// Recovers a smooth wall of no known kind. Around each node the wall is a height over its tangent plane, fitted to
/// the nodes nearby by weighted least squares (Jiao and Wang, "Reconstructing high-order surfaces for meshing", 2012).
module internal Heights =
    /// The exponents of the terms, by degree. There is no constant, so the wall passes through the node.
    let private terms =
        [| for degree in 1..4 do
               for v in 0..degree -> degree - v, v |]

    /// Half as many points again as there are terms.
    let private wanted = 3 * terms.Length / 2

    /// Facets that lean further than this cosine from the tangent plane are no height over it.
    let private leaning = 0.4

    /// A term is dropped if the lower ones leave less than this share of it.
    let private leastTerm = 0.02

    /// On a smooth wall, the fit misses the nodes by less than this share of what a plane does.
    let private misfit = 0.15

    /// Facets stand for a smooth wall if it is smooth at this share of their nodes.
    let private smoothShare = 0.7

    /// The nodes around one, ring by ring, each with its weight.
    let private around
        (node: int)
        (normal: Point)
        (facetsAt: Dictionary<int, List<int>>)
        (skin: Skin)
        : (int * float)[] =
        let seen = HashSet<int> [ node ]

        let rec grow (ring: int[]) (distance: float) (found: (int * float)[]) =
            if ring.Length = 0 || found.Length >= wanted then
                found
            else
                let next =
                    [| for inner in ring do
                           for facet in facetsAt[inner] do
                               if abs (Point.dot skin.Normals[facet] normal) > leaning then
                                   yield! Array.filter seen.Add (Skin.nodes facet skin) |]

                grow
                    next
                    (distance + 1.0)
                    (Array.append found (next |> Array.map (fun other -> other, distance ** -2.0)))

        grow [| node |] 1.0 [||]

    /// The wall at a node, as the vector from its tangent plane to it, over any position.
    let private tryFit (node: int) (facetsAt: Dictionary<int, List<int>>) (skin: Skin) : (Point -> Point) option =
        let add (sum: Point) (facet: int) =
            if Point.dot sum skin.Normals[facet] < 0.0 then
                sum - skin.Normals[facet]
            else
                sum + skin.Normals[facet]

        let origin, normal = skin.Topology.Points[node], Point.unit (Seq.fold add Point.zero facetsAt[node])
        let first, second = Surface.axes normal

        let near =
            around node normal facetsAt skin
            |> Array.map (fun (other, weight) -> skin.Topology.Points[other], weight)

        let size = near |> Array.fold (fun most (point, _) -> max most (Point.length (point - origin))) 0.0

        let term (point: Point) (u: int, v: int) =
            pown (Point.dot (point - origin) first / size) u * pown (Point.dot (point - origin) second / size) v

        match [ 14; 9; 5 ] |> List.tryFind (fun count -> 3 * count / 2 <= near.Length) with
        | None -> None
        | Some count ->
            let weighted (value: Point -> float) = near |> Array.map (fun (point, weight) -> weight * value point)
            let columns = Array.init count (fun k -> weighted (fun point -> term point terms[k]))
            let heights = weighted (fun point -> Point.dot (point - origin) normal)
            let coefficients, residual = LeastSquares.solve leastTerm columns heights
            let height (point: Point) = Simd.dotOf coefficients (terms |> Array.map (term point))

            if residual < misfit * snd (LeastSquares.solve leastTerm columns[..1] heights) then
                Some(fun point -> height point * normal)
            else
                None

    /// The offset of each edge of some facets, by its index, if they stand for a smooth wall.
    let offsets (facets: int[]) (skin: Skin) : (int * Point)[] =
        let points, facetsAt = skin.Topology.Points, Dictionary<int, List<int>>()

        for facet in facets do
            for node in Skin.nodes facet skin do
                facetsAt.TryAdd(node, List()) |> ignore
                facetsAt[node].Add facet

        let nodes = Array.ofSeq facetsAt.Keys
        let fits = nodes |> Array.map (fun node -> tryFit node facetsAt skin)
        let fitAt = dict (Array.zip nodes fits)

        let offset (edge: int) =
            let struct (a, b) = skin.Edges[edge]

            let bulge (wall: Point -> Point) =
                wall (0.5 * (points[a] + points[b])) - 0.5 * (wall points[a] + wall points[b])

            match List.choose (Option.map bulge) [ fitAt[a]; fitAt[b] ] with
            | [] -> None
            | found -> Some(edge, (1.0 / float found.Length) * List.reduce (+) found)

        if float (Array.choose id fits).Length < smoothShare * float nodes.Length then
            [||]
        else
            facets
            |> Array.collect (fun facet -> Array.sub skin.Sides (3 * facet) 3)
            |> Array.distinct
            |> Array.choose offset
