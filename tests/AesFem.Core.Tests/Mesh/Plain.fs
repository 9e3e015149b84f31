/// Geometry done the slow, obvious way from a mesh's public parts, and what the properties share.
module AesFem.Core.Tests.Plain

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open AesFem.Core

/// Fails unless two numbers differ by at most `bound`. NaN fails.
let within (bound: float) (actual: float) (expected: float) (what: string) : unit =
    if not (abs (actual - expected) <= bound) then
        failtest $"%s{what}: %.17g{actual} is not within %.3g{bound} of %.17g{expected}"

let largest (values: float seq) : float = values |> Seq.fold (fun most value -> max most (abs value)) 0.0

/// Fails unless two arrays differ by at most a share of the expected one's largest entry.
let alike (share: float) (actual: float[]) (expected: float[]) (what: string) : unit =
    within (share * largest expected) (largest (Array.map2 (-) actual expected)) 0.0 $"%s{what}, largest difference"

/// The share by which rounding may move a fit's weights. They come through R⁻¹, which loses the condition once on
/// polynomials, and twice on what lies outside them.
let weightRounding (fit: Fit) : float = 1e-10 * Fit.condition fit + 1e-16 * pown (Fit.condition fit) 2

/// A comparison of weights counts only if it allows less than this share. At degree 6 rounding may allow over 100%.
let tellingShare = 1e-3

let dot (a: float[]) (b: float[]) : float = Array.fold2 (fun sum x y -> sum + x * y) 0.0 a b
let factorial (n: int) : float = List.fold (fun product k -> product * float k) 1.0 [ 1..n ]
let mean (points: Point[]) : Point = (1.0 / float points.Length) * Array.reduce (+) points
let signed (random: Random) : float = 2.0 * random.NextDouble() - 1.0

/// A point of the unit square or cube.
let inUnitBox (random: Random) (dimension: int) : Point =
    Point.create (random.NextDouble()) (random.NextDouble()) (if dimension = 2 then 0.0 else random.NextDouble())

/// A rotation about z in the plane, and about any axis in space.
let rotation (random: Random) (dimension: int) : Point -> Point =
    let axis = if dimension = 2 then Point.create 0.0 0.0 1.0 else inUnitBox random 3
    let axis, angle = (1.0 / Point.length axis) * axis, Math.PI * signed random
    fun v -> cos angle * v + sin angle * Point.cross axis v + ((1.0 - cos angle) * Point.dot axis v) * axis

let cells (mesh: Mesh) : int[][] = Mesh.cells mesh |> Array.chunkBySize (Mesh.dimension mesh + 1)
let corners (mesh: Mesh) (nodes: int[]) : Point[] = nodes |> Array.map (fun node -> Mesh.node node mesh)

/// The facet opposite each vertex, with its nodes ascending.
let facets (cell: int[]) : int[][] = cell |> Array.mapi (fun vertex _ -> Array.removeAt vertex cell |> Array.sort)

/// The facets of only one cell, each with that cell's number.
let outerFacets (mesh: Mesh) : (int[] * int)[] =
    cells mesh
    |> Array.mapi (fun index cell -> facets cell |> Array.map (fun facet -> facet, index))
    |> Array.concat
    |> Array.groupBy fst
    |> Array.choose (snd >> Array.tryExactlyOne)

/// The signed volume of a cell in the xy plane or in space.
let volume (vertices: Point[]) : float =
    let dimension = vertices.Length - 1

    let edges =
        Matrix<float>.Build.Dense(dimension, dimension, fun j axis -> Point.along axis (vertices[j + 1] - vertices[0]))

    edges.Determinant() / factorial dimension

/// The length of an edge, or the area of a triangle.
let area (vertices: Point[]) : float =
    let edge = vertices[1] - vertices[0]

    if vertices.Length = 2 then
        Point.length edge
    else
        Point.length (Point.cross edge (vertices[2] - vertices[0])) / 2.0

/// N_a = |T|∇ψ_a is the gradient of the volume in vertex a, and the volume is linear in each vertex.
let areaVectors (vertices: Point[]) : Point[] =
    vertices
    |> Array.mapi (fun a vertex ->
        let slope (step: Point) = volume (Array.updateAt a (vertex + step) vertices) - volume vertices

        Point.create
            (slope (Point.create 1.0 0.0 0.0))
            (slope (Point.create 0.0 1.0 0.0))
            (slope (Point.create 0.0 0.0 1.0)))

/// The cells of a region, as the mesh's user numbers them.
let regionCells (name: string) (mesh: Mesh) : int[] =
    let given = Mesh.givenCells mesh
    (Groups.findRegion name mesh).Members |> Array.map (Array.get given)

/// The mesh with its nodes moved, and with its nodes, cells and each cell's vertices in a random order. It keeps its
/// regions. Also gives each node's new number.
let shuffled (random: Random) (move: Point -> Point) (mesh: Mesh) : Mesh * int[] =
    let nodeOf = Array.randomShuffleWith random [| 0 .. Mesh.nodeCount mesh - 1 |]
    let cellOf = Array.randomShuffleWith random [| 0 .. Mesh.cellCount mesh - 1 |]
    let points = Mesh.nodes mesh |> Array.map move |> Array.permute (Array.get nodeOf)
    let renumber (cell: int[]) = cell |> Array.map (Array.get nodeOf) |> Array.randomShuffleWith random

    let bare =
        cells mesh
        |> Array.permute (Array.get cellOf)
        |> Array.collect renumber
        |> Mesh.create (Mesh.dimension mesh) points

    let name (moved: Mesh) (region: string) =
        Groups.addRegion region [||] (regionCells region mesh |> Array.map (Array.get cellOf)) moved

    List.fold name bare (Groups.regions mesh), nodeOf
