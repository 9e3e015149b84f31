namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// An outer facet that nothing holds, with its normal at some point.
[<Struct>]
type internal OpenFace = { Facet: int; Normal: Point }

/// The outer facets that nothing holds, where the traction is known: that of the loads, or none.
[<Sealed>]
type internal OpenSkin(body: Body) =
    /// Facets whose normals are within 40° stand for one smooth wall.
    static let smooth = cos (40.0 * Math.PI / 180.0)

    /// Where walls meet, their corrections are made in turn this often. Each brings the stress nearer the truth.
    static let sweeps = 8

    let topology, measure = body.Space.Topology, body.Space.Measure
    let held = HashSet(body.Statement.Supports |> Array.collect (fst >> _.Facets))

    let loads =
        Linq.Enumerable.ToLookup(
            [| for facets, pull in body.Tractions do
                   for facet in facets -> facet, pull |],
            fst,
            snd
        )

    /// In groups that stand for one wall.
    let walls (faces: List<OpenFace>) : List<List<OpenFace>> =
        let found = List<List<OpenFace>>()

        for face in faces do
            match found.Find(fun wall -> wall.Exists(fun other -> Point.dot other.Normal face.Normal > smooth)) with
            | null -> found.Add(List [ face ])
            | wall -> wall.Add face

        found

    /// A wall's normal at a point and the traction on it, unless the load jumps there.
    let across (isLoaded: bool) (position: Point) (wall: List<OpenFace>) : (Point * Point) option =
        let normal = wall |> Seq.fold (fun sum face -> sum + face.Normal) Point.zero |> Point.unit

        let pullOn (face: OpenFace) =
            if isLoaded && loads.Contains face.Facet then
                let inside = Point.nudged (Topology.facetCentroid face.Facet topology) position

                loads[face.Facet]
                |> Seq.fold (fun sum (pull: Func<Point, Point, Point>) -> sum + pull.Invoke(inside, normal)) Point.zero
            else
                Point.zero

        let pulls = wall.ConvertAll(Converter pullOn).ToArray()
        let mean = (1.0 / float pulls.Length) * Array.reduce (+) pulls
        let isEven = pulls |> Array.forall (fun pull -> Point.length (pull - mean) <= 1e-3 * Point.length mean)
        if Point.isFinite normal && isEven then Some(normal, mean) else None

    member _.IsOpen(facet: int) : bool =
        topology.Siblings[facet] = -1
        && not (held.Contains facet || Boundaries.isOnAxis measure facet)
        && Measure.isBare facet measure
        && Topology.facetArea facet topology > 0.0

    /// The stress at a point of some open faces, with the traction that the loads give. The strains along the skin are
    /// far better than those across it, so only those are changed. On an edge the two walls may ask for different
    /// shears, so the shear stays. Nothing changes in an inner corner, where the stress is singular.
    member _.Mended(isLoaded: bool, position: Point, faces: List<OpenFace>, moduli: Moduli, stress: Tensor) : Tensor =
        let walls = walls faces

        let isFacing (one: List<OpenFace>) (other: List<OpenFace>) =
            not (obj.ReferenceEquals(one, other))
            && Point.dot one[0].Normal (Topology.facetCentroid other[0].Facet topology - position) > 0.0

        let known =
            if walls.Exists(fun one -> walls.Exists(Predicate(isFacing one))) then
                []
            else
                walls |> Seq.choose (across isLoaded position) |> List.ofSeq

        let even =
            { Tensor.isotropic moduli.Lambda with
                ZZ = if body.Statement.Solids.IsPlaneStress then 0.0 else moduli.Lambda }

        let mutable mended = stress

        for _ in 1 .. (if known.Length > 1 then sweeps else 1) do
            for normal, wanted in known do
                let strain = Point.dot normal (wanted - Tensor.apply mended normal) / (moduli.Lambda + 2.0 * moduli.Mu)
                mended <- Tensor.addScaled mended strain (Tensor.addScaled even (2.0 * moduli.Mu) (Tensor.outer normal))

        for normal, wanted in (if walls.Count = 1 then known else []) do
            // n gᵀ + g nᵀ adds a traction of g, which lies along the wall.
            let gap = wanted - Tensor.apply mended normal
            let size = Point.length gap

            if size > 0.0 then
                let along = (1.0 / size) * gap

                mended <-
                    Tensor.addScaled
                        mended
                        (0.5 * size)
                        (Tensor.addScaled (Tensor.outer (normal + along)) -1.0 (Tensor.outer (normal - along)))

        mended
