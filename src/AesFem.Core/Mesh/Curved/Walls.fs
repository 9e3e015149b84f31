namespace AesFem.Core

open System.Collections.Generic

[<RequireQualifiedAccess>]
module Walls =
    /// A parabola through three points of a circle leaves it by far less than this share of its bulge.
    let private agreement = 0.1

    let internal skin (isWanted: int -> bool) (mesh: Mesh) : Skin =
        Skin.create
            (mesh.Regions |> Array.map _.Members)
            (mesh.Boundaries |> Array.map _.Members)
            isWanted
            mesh.Topology

    let private wholeSkin (mesh: Mesh) : Skin = skin (fun _ -> true) mesh

    let curvedCells (mesh: Mesh) : int = mesh.Topology.Curves.Offsets.Length / 6

    let private placeOf (edge: Chord) (mesh: Mesh) : Point =
        Frame.toSpace mesh.Frame (Chord.middle mesh.Topology.Points edge)

    let private coarse (doubts: List<Chord>) (mesh: Mesh) : Warning list =
        [ if doubts.Count > 0 then
              let message =
                  $"a curved wall has too few facets to be recovered, along {doubts.Count} edges, the first at"
                  + $" {placeOf doubts[0] mesh}. It stays flat there, also when the mesh is refined. Mesh it more"
                  + " finely, or with mid-side nodes."

              { Code = "coarse-walls"; Message = message } ]

    let private withoutCoarse (mesh: Mesh) : Warning list =
        mesh.ReaderWarnings |> List.filter (fun warning -> warning.Code <> "coarse-walls")

    let curved (mesh: Mesh) : Mesh =
        if curvedCells mesh > 0 then
            { mesh with WallsAreStated = true }
        else
            let skin = wholeSkin mesh
            let found = Recovery.run true skin

            let bent =
                if found.Offsets.Count = 0 then
                    mesh
                else
                    Mesh.reshape (Bending.curve found.Offsets skin) mesh

            { bent with
                WallsAreStated = true
                Guides = lazy found.Guides
                ReaderWarnings = withoutCoarse mesh @ coarse found.Doubts mesh }

    let flat (mesh: Mesh) : Mesh =
        let straight =
            if curvedCells mesh = 0 then
                mesh
            else
                Mesh.reshape { mesh.Topology with Curves = Curves.none } mesh

        { straight with
            WallsAreStated = true
            Guides = lazy (Guides())
            ReaderWarnings = withoutCoarse mesh }

    let faceted (mesh: Mesh) : Warning option =
        if mesh.WallsAreStated || curvedCells mesh > 0 then
            None
        else
            match Array.ofSeq (Recovery.run false (wholeSkin mesh)).Offsets with
            | [||] -> None
            | found ->
                let place = placeOf (found |> Array.maxBy (fun pair -> Point.length pair.Value)).Key mesh

                let message =
                    $"the flat facets seem to stand for curved walls, for one near {place}. The answer and its error"
                    + " bars are those of the faceted shape. Set curved = true, or call WithCurvedWalls(), to recover"
                    + " the walls; curved = false says that the facets are the true shape."

                Some { Code = "faceted-walls"; Message = message }

    /// The exact surfaces on which a mesh's nodes lie, where its own curved edges follow them too.
    let private confirmedGuides (offsets: Dictionary<Chord, Point>) (skin: Skin) : Guides =
        let points, found = skin.Topology.Points, Recovery.run true skin

        let agrees (a: int) (b: int) =
            let edge = Chord.create a b
            let own, recovered = offsets.GetValueOrDefault edge, found.Offsets.GetValueOrDefault edge
            let middle = Chord.middle points edge + own
            let gap = Point.length (Surface.project (Guides.find (Guides.ofEdge edge) found.Guides) middle - middle)
            gap <= agreement * Point.length recovered + 1e-3 * Point.length (Chord.vector points edge)

        found.Guides
        |> Seq.filter (fun (KeyValue(struct (a, b, c), _)) -> agrees a b && (c < 0 || (agrees a c && agrees b c)))
        |> Guides

    /// In the plane, the circles of the curved edges that meet a neighbour at a tangent, as a fillet or the end of a
    /// slot does. A mid-side node tells an arc that has too few corners to be recognised by.
    let private tangentArcs (offsets: Dictionary<Chord, Point>) (skin: Skin) : (Chord * Surface[]) list =
        let points, edges = skin.Topology.Points, (if skin.Topology.Dimension = 2 then skin.Edges else [||])

        let atNode =
            edges
            |> Array.collect (fun (struct (a, b) as edge) -> [| a, edge; b, edge |])
            |> Array.groupBy fst
            |> dict

        let arcOf (struct (a, b) as edge: Chord) =
            let offset = offsets.GetValueOrDefault edge
            let isBent = Point.length offset > 1e-3 * Point.length (Chord.vector points edge)

            if isBent then
                Chains.circle points[a] (Chord.middle points edge + offset) points[b]
            else
                [||]

        let normalAt (node: int) (edge: Chord) =
            match arcOf edge |> Array.tryFind _.IsSphere with
            | Some circle -> Surface.normal points[node] circle
            | None -> Point.unit (Point.cross (Point.axis 2) (Chord.vector points edge))

        let isTangent (edge: Chord) (node: int) =
            atNode[node]
            |> Array.exists (fun (_, other) ->
                other <> edge && Point.length (Point.cross (normalAt node edge) (normalAt node other)) < 1e-6)

        [ for struct (a, b) as edge in edges do
              if (arcOf edge).Length > 0 && (isTangent edge a || isTangent edge b) then
                  edge, arcOf edge ]

    let internal withOffsets (ends: int[]) (offsets: Point[]) (mesh: Mesh) : Mesh =
        let given, skin = Dictionary<Chord, Point>(), wholeSkin mesh

        for index in 0 .. offsets.Length - 1 do
            let edge = Chord.create mesh.NodeOf[ends[2 * index]] mesh.NodeOf[ends[2 * index + 1]]
            let struct (a, b) = edge

            if Array.contains b (Table.row a mesh.Topology.Neighbours) then
                given[edge] <- Frame.vectorToLocal mesh.Frame offsets[index]

        let guides () =
            let found = confirmedGuides given skin

            tangentArcs given skin
            |> List.iter (fun (edge, circle) -> found.TryAdd(Guides.ofEdge edge, circle) |> ignore)

            found

        { Mesh.reshape (Bending.curve given skin) mesh with Guides = lazy (guides ()) }

    let internal carry (source: Mesh) (nodes: int[]) (target: Mesh) : Mesh =
        let target = { target with WallsAreStated = source.WallsAreStated }

        if curvedCells source = 0 then
            target
        else
            let renumber (node: int) = target.NodeOf[nodes[source.GivenNodes[node]]]
            let offsets = Dictionary<Chord, Point>()

            for KeyValue(struct (a, b), offset) in Bending.offsets source.Topology do
                offsets[Chord.create (renumber a) (renumber b)] <- offset

            { Mesh.reshape (Bending.apply offsets target.Topology) target with
                Guides = lazy (Guides.map renumber id source.Guides.Value) }
