namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module Groups =
    /// Coordinates within this share of a facet's size lie on the same side of the bounding box.
    let private sideTolerance = 1e-4

    /// A facet whose depth is this share of its coordinates lies flat on a side, whatever rounding made of its normal.
    let private rounding = 1e-14

    let private sides = [| "xmin"; "xmax"; "ymin"; "ymax"; "zmin"; "zmax" |]

    /// The distinct numbers, ascending. Where they lie densely, a bit for each is much quicker than sorting.
    let private ordered (numbers: int[]) : int[] =
        Jit.optimise ()
        let mutable highest = 0

        for number in numbers do
            highest <- Math.Max(highest, number)

        if highest / 256 > numbers.Length then
            numbers |> Array.distinct |> Array.sort
        else
            let words = Array.zeroCreate<uint64> (highest / 64 + 1)
            let distinct = GC.AllocateUninitializedArray<int> numbers.Length
            let mutable count = 0

            for number in numbers do
                words[number >>> 6] <- words[number >>> 6] ||| (1UL <<< number)

            for index in 0 .. words.Length - 1 do
                let mutable word = words[index]

                while word <> 0UL do
                    distinct[count] <- 64 * index + Numerics.BitOperations.TrailingZeroCount word
                    count <- count + 1
                    word <- word &&& (word - 1UL)

            if count = distinct.Length then distinct else Array.sub distinct 0 count

    /// Adds a group, in place of any of that name.
    let private put (name: string) (aliases: string[]) (members: int[]) (groups: Group[]) : Group[] =
        let group = { Name = name; Aliases = aliases; Members = ordered members }
        Array.append (groups |> Array.filter (fun other -> other.Name <> name)) [| group |]

    let internal addRegion (name: string) (aliases: string[]) (cells: int[]) (mesh: Mesh) : Mesh =
        { mesh with
            Regions = put name aliases (cells |> Array.map (fun cell -> mesh.CellOf[cell])) mesh.Regions }

    let internal addBoundary (name: string) (aliases: string[]) (halfFacets: int[]) (mesh: Mesh) : Mesh =
        let facets = halfFacets |> Array.map (fun halfFacet -> Topology.facetOf halfFacet mesh.Topology)
        { mesh with Boundaries = put name aliases facets mesh.Boundaries }

    let internal findFacet (a: int) (b: int) (c: int) (mesh: Mesh) : int =
        let topology, dimension = mesh.Topology, Mesh.dimension mesh
        let a, b, c = mesh.NodeOf[a], mesh.NodeOf[b], mesh.NodeOf[if dimension = 2 then b else c]
        let mutable found = -1

        for index in topology.Corners.Start[a] .. topology.Corners.Start[a + 1] - 1 do
            let mutable others = 0
            let mutable opposite = -1

            for step in 1..dimension do
                let corner = Topology.turn dimension topology.Corners.Items[index] step

                if topology.Cells[corner] <> b && topology.Cells[corner] <> c then
                    others <- others + 1
                    opposite <- corner

            if others = 1 then
                found <- Topology.facetOf opposite topology

        found

    let private orRefuse (kind: string) (item: string) (name: string) (mesh: Mesh) (members: int[]) : int[] =
        if not (Across.any mesh.Subdomain (members.Length > 0)) then
            let low, high = Mesh.bounds mesh

            $"{kind} \"{name}\" is empty: its condition holds at the centre of no {item}."
            + $" The mesh spans {low} to {high}."
            |> MeshException
            |> raise

        members

    let withRegion (name: string) (contains: Point -> bool) (mesh: Mesh) : Mesh =
        let cells =
            Array.init (Mesh.cellCount mesh) id
            |> Array.filter (fun cell -> contains (Frame.toSpace mesh.Frame (Topology.centroid cell mesh.Topology)))
            |> orRefuse "region" "cell" name mesh

        { mesh with Regions = put name [||] cells mesh.Regions }

    let withBoundary (name: string) (contains: Point -> bool) (mesh: Mesh) : Mesh =
        let facets =
            Topology.outerFacets mesh.Topology
            |> Array.filter (fun facet ->
                contains (Frame.toSpace mesh.Frame (Topology.facetCentroid facet mesh.Topology)))
            |> orRefuse "boundary" "outer facet" name mesh

        addBoundary name [||] facets mesh

    let regions (mesh: Mesh) : string list = [ for group in mesh.Regions -> group.Name ]

    let boundaries (mesh: Mesh) : string list = [ for group in mesh.Boundaries -> group.Name ]

    /// The group with this name, else with this name in another letter case, else with this alias.
    let private tryFind (kind: string) (name: string) (groups: Group[]) : Group option =
        let only (test: Group -> bool) =
            match Array.filter test groups with
            | [||] -> None
            | [| group |] -> Some group
            | several ->
                let names = String.Join(" or ", several |> Array.map (fun group -> $"\"{group.Name}\""))
                raise (ProblemException $"the {kind} \"{name}\" could be {names}. Spell it as the mesh does.")

        only (fun group -> group.Name = name)
        |> Option.orElseWith (fun () -> only (fun group -> Names.alike group.Name name))
        |> Option.orElseWith (fun () -> only (fun group -> Array.exists (Names.alike name) group.Aliases))

    let private side (index: int) (mesh: Mesh) : Group =
        let low, high = Mesh.bounds mesh
        let axis = index / 2
        let level = Point.along axis (if index % 2 = 0 then low else high)
        let span = Point.along axis (high - low)

        let onSide (facet: int) =
            let corners = Topology.facetNodes facet mesh.Topology |> Array.map (fun node -> mesh.Positions[node])
            let struct (lowest, highest) = Point.bounds corners
            let slack = sideTolerance * min span (Point.length (highest - lowest))
            // A sliver along the edge of a neighbouring side lies as close, but faces another way.
            let normal = Frame.vectorToSpace mesh.Frame (Topology.facetVector facet mesh.Topology)
            let depth = Point.along axis (highest - lowest)

            abs (Point.along axis lowest - level) <= slack
            && abs (Point.along axis highest - level) <= slack
            && (depth <= rounding * (span + abs level) || abs (Point.along axis normal) > 0.1 * Point.length normal)

        // A flat mesh has no sides across its thickness.
        let isThickness = Mesh.dimension mesh = 2 && abs (Point.along axis mesh.Frame.Normal) > 1.0 - 1e-9
        let facets = if isThickness then [||] else Topology.outerFacets mesh.Topology |> Array.filter onSide

        if not (Across.any mesh.Subdomain (facets.Length > 0)) then
            $"the boundary \"{sides[index]}\" is empty: no facet lies flat on that side of the box {low} to {high}."
            + " Name a group of the mesh, or select facets by a condition."
            |> ProblemException
            |> raise

        { Name = sides[index]; Aliases = [||]; Members = facets }

    let internal tryRegion (name: string) (mesh: Mesh) : Group option = tryFind "region" name mesh.Regions

    let internal isBoundary (name: string) (mesh: Mesh) : bool =
        (tryFind "boundary" name mesh.Boundaries).IsSome
        || Array.exists (Names.alike name) sides
        || Names.alike name "all"

    let internal findRegion (name: string) (mesh: Mesh) : Group =
        match tryFind "region" name mesh.Regions with
        | Some group -> group
        | None -> raise (ProblemException(Names.unknown "region" name (Array.ofList (regions mesh))))

    let internal tryMark (name: string) (mesh: Mesh) : Mark option =
        if mesh.Marks.Length = 0 || isBoundary name mesh then
            None
        else
            tryFind "boundary" name (mesh.Marks |> Array.map _.Label)
            |> Option.map (fun label -> mesh.Marks |> Array.find (fun mark -> mark.Label.Name = label.Name))

    let internal findMark (name: string) (mesh: Mesh) : Mark =
        match tryMark name mesh with
        | Some mark -> mark
        | None -> raise (ProblemException(Names.unknown "points or line" name (mesh.Marks |> Array.map _.Label.Name)))

    let internal findBoundary (name: string) (mesh: Mesh) : Group option =
        match tryFind "boundary" name mesh.Boundaries, Array.tryFindIndex (Names.alike name) sides with
        | Some group, _ -> Some group
        | None, Some index -> Some(side index mesh)
        | None, None when Names.alike name "all" -> None
        | None, None when (tryMark name mesh).IsSome ->
            $"\"{name}\" is a group of points or lines, which has no area. It takes a value, a flux or a flow alone."
            |> ProblemException
            |> raise
        | None, None ->
            let marks = mesh.Marks |> Array.map _.Label.Name
            let builtIn = sides |> Array.truncate (if mesh.Frame.IsIdentity then 2 * Mesh.dimension mesh else 6)
            let known = Array.concat [ Array.ofList (boundaries mesh); marks; builtIn; [| "all" |] ] |> Array.distinct
            raise (ProblemException(Names.unknown "boundary" name known))
