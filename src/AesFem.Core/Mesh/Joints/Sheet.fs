namespace AesFem.Core

open System.Collections.Generic

[<NoEquality; NoComparison>]
type internal Sheet =
    { Topology: Topology
      Facets: int[]
      Normals: Point[]
      RidgeNormals: Point[]
      Slack: float[]
      Sag: float[] }

module internal Sheet =
    /// Facets that meet at a larger angle than this, 40°, form a crease. A chamfer is one.
    let private crease = 0.7

    /// Facets that meet at a smaller angle than this lie in one plane, but for rounding.
    let private level = 2e-3

    /// A gap below this share of a surface's extent is no gap, however small its facets.
    let private hairline = 1e-4

    /// Two facets of a smooth surface that share a ridge, each as dimension × facet + the vertex opposite the ridge.
    [<Struct>]
    type private Ridge = { One: int; Other: int; Angle: float }

    let private smoothRidges (topology: Topology) (facets: int[]) (normals: Point[]) : Ridge[] =
        let dimension, waiting, ridges = topology.Dimension, Dictionary<struct (int * int), int>(), List<Ridge>()

        for facet in 0 .. facets.Length - 1 do
            let nodes = Topology.facetNodes facets[facet] topology

            for vertex in 0 .. dimension - 1 do
                let a, b = nodes[(vertex + 1) % dimension], nodes[(vertex + dimension - 1) % dimension]
                let key = struct (min a b, max a b)

                if not (waiting.TryAdd(key, dimension * facet + vertex)) then
                    let own, other = normals[facet], normals[waiting[key] / dimension]
                    let angle = atan2 (Point.length (Point.cross own other)) (Point.dot own other)

                    if angle < crease then
                        ridges.Add { One = waiting[key]; Other = dimension * facet + vertex; Angle = angle }

        ridges.ToArray()

    /// The patch of each facet, where ridges up to an angle join them, and each patch's diameter and area.
    let private patches (angle: float) (ridges: Ridge[]) (topology: Topology) (facets: int[]) =
        let sets = DisjointSets facets.Length

        for ridge in ridges do
            if ridge.Angle < angle then
                sets.Merge(ridge.One / topology.Dimension, ridge.Other / topology.Dimension)

        let patchOf = sets.Numbers()
        let low = Array.create facets.Length (Point.create infinity infinity infinity)
        let high, areas = low |> Array.map (fun corner -> -1.0 * corner), Array.zeroCreate<float> facets.Length

        for facet in 0 .. facets.Length - 1 do
            let struct (lowest, highest) = BoxTree.around (fun _ -> 0.0) (Topology.facetSimplex facets[facet] topology)
            let patch = patchOf[facet]
            low[patch] <- Point.lower low[patch] lowest
            high[patch] <- Point.upper high[patch] highest
            areas[patch] <- areas[patch] + Topology.facetArea facets[facet] topology

        patchOf, Array.map2 (fun (a: Point) (b: Point) -> Point.length (b - a)) low high, areas

    let create (topology: Topology) (halfFacets: int[]) : Sheet =
        let dimension = topology.Dimension
        let size (facet: int) = Simplex.longestEdge 2 (Topology.facetSimplex facet topology)
        let longest = halfFacets |> Array.fold (fun most facet -> max most (size facet)) 0.0

        // A facet between coincident nodes has a size of rounding, and so no direction.
        let hasArea (facet: int) =
            size facet > 1e-11 * longest
            && Topology.facetArea facet topology > 1e-12 * pown (size facet) (dimension - 1)

        let facets = halfFacets |> Array.filter hasArea |> Array.sort
        let normals = facets |> Array.map (fun facet -> Point.unit (Topology.facetVector facet topology))
        let ridges = smoothRidges topology facets normals
        let ridgeNormals = Array.init (dimension * facets.Length) (fun ridge -> normals[ridge / dimension])
        let surfaceOf, extents, _ = patches crease ridges topology facets
        let planeOf, diameters, areas = patches level ridges topology facets
        let slack, sag = extents |> Array.map (fun extent -> hairline * extent), Array.zeroCreate<float> facets.Length

        let width (facet: int) =
            if dimension = 2 then
                areas[planeOf[facet]]
            else
                2.0 * areas[planeOf[facet]] / diameters[planeOf[facet]]

        for facet in 0 .. facets.Length - 1 do
            slack[surfaceOf[facet]] <- max slack[surfaceOf[facet]] (Touching.gap * size facets[facet])

        for ridge in ridges do
            let one, other = ridge.One / dimension, ridge.Other / dimension
            ridgeNormals[ridge.One] <- normals[one] + normals[other]
            ridgeNormals[ridge.Other] <- ridgeNormals[ridge.One]

            // A chord of width w between turns of θ sags by wθ/8, and a triangle by wθ/3. A flat face beside a fillet
            // does not sag at all, so the narrower plane sets the width.
            if ridge.Angle >= level then
                let chord = min (max (width one) (width other)) (2.0 * min (width one) (width other))
                sag[surfaceOf[one]] <- max sag[surfaceOf[one]] (0.25 * float (dimension - 1) * chord * ridge.Angle)

        { Topology = topology
          Facets = facets
          Normals = normals
          RidgeNormals = ridgeNormals
          Slack = surfaceOf |> Array.map (fun surface -> slack[surface])
          Sag = surfaceOf |> Array.map (fun surface -> sag[surface]) }

    let boxes (sheet: Sheet) : BoxTree =
        BoxTree.create 4 sheet.Facets.Length (fun facet ->
            Topology.facetSimplex sheet.Facets[facet] sheet.Topology
            |> BoxTree.around (fun _ -> sheet.Slack[facet] + sheet.Sag[facet]))

    let private fromSegment (point: Point) (a: Point) (b: Point) : float =
        let squared = Point.dot (b - a) (b - a)
        let along = if squared > 0.0 then max 0.0 (min 1.0 (Point.dot (point - a) (b - a) / squared)) else 0.0
        Point.length (point - a - along * (b - a))

    let private fromFacet (point: Point) (s: Simplex) : float =
        let normal = Point.cross (s.B - s.A) (s.C - s.A)
        let isInside (a: Point) (b: Point) = Point.dot (Point.cross (b - a) (point - a)) normal > 0.0

        if isInside s.A s.B && isInside s.B s.C && isInside s.C s.A then
            abs (Point.dot (point - s.A) (Point.unit normal))
        else
            min (fromSegment point s.A s.B) (min (fromSegment point s.B s.C) (fromSegment point s.C s.A))

    let distance (sheet: Sheet) : (float -> Point -> float) =
        let tree = boxes sheet

        fun limit point ->
            let fromItem (facet: int) = fromFacet point (Topology.facetSimplex sheet.Facets[facet] sheet.Topology)
            BoxTree.nearest point fromItem limit tree
