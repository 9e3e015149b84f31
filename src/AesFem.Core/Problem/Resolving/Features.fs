namespace AesFem.Core

/// Finds what a problem's functions do between the nodes, such as a source smaller than a cell, and refines until the
/// nodes see it. No solution on the given mesh could show it.
module internal Features =
    /// Each function is sampled at about this many points, spread by size over its cells or facets.
    let private samples = 65536.0

    /// A sample this share of the function's range outside the values at a simplex's vertices and centre is hidden.
    let private notable = 0.1

    /// A feature is followed down to this power of two of its cell.
    let private depth = 20

    /// Point k of a sequence that fills a simplex evenly: Kronecker's in the cube, with its coordinates sorted.
    let private spread (k: int) (vertices: Point[]) : Point =
        let inline fraction (step: float) = (0.5 + float k * step) % 1.0
        let x, y = fraction 0.8191725133961645, (if vertices.Length > 2 then fraction 0.6710436067037893 else 0.0)
        let z = if vertices.Length > 3 then fraction 0.5497004779019703 else 0.0
        let high, low = max x (max y z), min x (min y z)

        let inline side (vertex: int) =
            if vertex < vertices.Length then
                vertices[vertex] - vertices[vertex - 1]
            else
                Point.origin ()

        vertices[0] + high * side 1 + (x + y + z - high - low) * side 2 + low * side 3

    /// The places where a function hides a feature in some simplices, each with the feature's size.
    let private hidden
        (workers: Workers)
        (value: Point -> float)
        (sizes: float[])
        (verticesOf: int -> Point[])
        : (Point * float) list =
        let total = Array.sum sizes

        let surveys =
            Workers.init workers sizes.Length (fun index ->
                let vertices = verticesOf index
                let centre = (1.0 / float vertices.Length) * Array.reduce (+) vertices

                let seen =
                    Array.append [| centre |] vertices |> Array.map (fun vertex -> value (Point.nudged centre vertex))

                let low, high = Array.min seen, Array.max seen
                let mutable worst = struct (0.0, centre)

                for k in 1 .. int (samples * sizes[index] / total) do
                    let position = spread k vertices
                    let own, struct (most, _) = value position, worst

                    if max (own - high) (low - own) > most then
                        worst <- struct (max (own - high) (low - own), position)

                struct (low, high, worst))

        let range =
            (surveys |> Array.map (fun struct (_, high, _) -> high) |> Array.max)
            - (surveys |> Array.map (fun struct (low, _, _) -> low) |> Array.min)

        let limit =
            notable
            * (range + (surveys |> Array.map (fun struct (_, _, struct (excess, _)) -> excess) |> Array.max))

        // The simplex shrinks towards the place until one of its vertices sees half of the feature.
        let sizeAt (place: Point) (excess: float) (vertices: Point[]) =
            let own = value place

            let isSeen (share: float) =
                vertices
                |> Array.exists (fun vertex -> abs (value (place + share * (vertex - place)) - own) < 0.5 * excess)

            let share =
                seq { for level in 1..depth -> pown 0.5 level }
                |> Seq.tryFind isSeen
                |> Option.defaultValue (pown 0.5 depth)

            share * (vertices |> Array.map (fun vertex -> Point.length (vertex - place)) |> Array.max)

        [ for index, struct (low, high, struct (excess, place)) in Array.indexed surveys do
              if excess > max limit (1e-9 * max (abs low) (abs high)) then
                  place, sizeAt place excess (verticesOf index) ]

    let private find (workers: Workers) (time: float) (problem: Problem) : (Point * float) list =
        let topology, materials = problem.Mesh.Topology, Materials.resolve problem
        let size, points = topology.Dimension + 1, Array.map (Array.get topology.Points)

        let level = (Levels.find time [||] problem).Typical

        let functions (data: Datum<float> list) =
            [ for datum in List.filter (Dependent.reads Dependence.Position) data ->
                  fun (position: Point) -> Datum.atState position time level datum ]

        [ for material in materials.All do
              for value in
                  functions
                      [ material.Source
                        material.Reaction
                        Datum.map (Tensor.mean topology.Dimension) material.Diffusion ] do
                  let cells =
                      Array.init (Topology.cellCount topology) id
                      |> Array.filter (fun cell -> obj.ReferenceEquals(Materials.ofCell cell materials, material))

                  let sizes = cells |> Array.map (fun cell -> abs (Topology.volume cell topology))

                  yield!
                      hidden workers value sizes (fun index ->
                          points (Array.sub topology.Cells (cells[index] * size) size))

          for boundary in Boundaries.resolve (Measure.create 2 problem.Axisymmetric topology) problem do
              for value in functions (if boundary.Facets.Length = 0 then [] else Conditions.data boundary.Condition) do
                  let sizes = boundary.Facets |> Array.map (fun facet -> Topology.facetArea facet topology)

                  yield!
                      hidden workers value sizes (fun index ->
                          points (Topology.facetNodes boundary.Facets[index] topology)) ]

    /// The problem's mesh, refined to the size of each hidden feature, as far as a number of nodes allows.
    let resolve (workers: Workers) (mostNodes: int) (time: float) (problem: Problem) : Mesh =
        let rec refine (features: (Point * float) list) (mesh: Mesh) =
            let topology = mesh.Topology

            let coarse =
                [ for place, size in features do
                      let cell = Locator.find place mesh.Locator.Value

                      if
                          cell >= 0 && Simplex.longestEdge topology.Dimension (Topology.simplex cell topology) > size
                      then
                          (place, size), cell ]

            let halved =
                if coarse.IsEmpty then
                    [||]
                else
                    Edges.withClosure topology (fun mark ->
                        for _, cell in coarse do
                            Edges.ofCell cell topology mark)

            if halved.Length = 0 || Mesh.nodeCount mesh + halved.Length > mostNodes then
                mesh
            else
                refine (List.map fst coarse) (Bisection.halve workers halved mesh).Fine

        refine (find workers time problem) problem.Mesh
