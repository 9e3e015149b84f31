/// Problems with every kind of term, in a form that a plain assembly can read.
module AesFem.Core.Tests.Cases

open System
open AesFem.Core
open AesFem.Core.Verification

/// The terms in one region. Each is a polynomial of so low a degree that every method's quadrature is exact.
[<NoEquality; NoComparison>]
type Medium =
    { Diffusion: Datum<Tensor>
      Velocity: Datum<Point>
      Reaction: Datum<float>
      Source: Datum<float> }

/// A medium for each region, a value on x = 0, a transfer on x = 1 and a flux on y = 0.
[<NoEquality; NoComparison>]
type Case =
    { Mesh: Mesh
      Media: (string * Medium) list
      Axisymmetric: bool
      Value: Point -> float
      Transfer: float
      Ambient: Point -> float
      Flux: Point -> float }

let scaled (factor: float) (t: Tensor) : Tensor =
    { XX = factor * t.XX
      YY = factor * t.YY
      ZZ = factor * t.ZZ
      XY = factor * t.XY
      XZ = factor * t.XZ
      YZ = factor * t.YZ }

/// Positive definite, since its diagonal dominates.
let tensor (random: Random) : Tensor =
    let on () = 1.0 + random.NextDouble()
    let off () = 0.4 * Plain.signed random
    { XX = on (); YY = on (); ZZ = on (); XY = off (); XZ = off (); YZ = off () }

let private linear (random: Random) (dimension: int) : Point -> float =
    let slope = 0.3 * Plain.inUnitBox random dimension
    fun point -> 1.0 + Point.dot slope point

let private medium (random: Random) (dimension: int) : Medium =
    let strength = 10.0 ** (3.0 * Plain.signed random)
    let diffusion, velocity = scaled strength (tensor random), 5.0 * strength * Plain.inUnitBox random dimension
    let reaction, first, second = strength * random.NextDouble(), linear random dimension, linear random dimension
    let oneOf (choices: 'T list) = List.randomChoiceWith random choices

    { Diffusion = oneOf [ Constant diffusion; Varying(fun point -> scaled (first point) diffusion) ]
      Velocity = oneOf [ Constant Point.zero; Constant velocity; Varying(fun point -> second point * velocity) ]
      Reaction = oneOf [ Constant 0.0; Constant reaction; Varying(fun _ -> reaction) ]
      Source = oneOf [ Constant strength; Varying(fun point -> strength * first point * second point) ] }

/// In space, a dense reference of a high degree can afford few cells.
let cheap (degree: int) (recipe: MeshRecipe) : MeshRecipe =
    if recipe.Dimension = 2 then
        recipe
    else
        { recipe with Cells = max recipe.Regions (min (5 - degree / 2) recipe.Cells) }

/// Assembles on some threads, and counts the waves of rows by the reports of progress.
let inWaves (threads: int) (options: Options) (problem: Problem) : LinearSystem * int =
    let shares = Collections.Generic.HashSet<float>()

    let counting =
        { options with
            Workers = { Workers.all with Threads = threads }
            Progress = fun _ share -> shares.Add share |> ignore }

    let system = Assembly.assemble counting problem
    system, shares.Count

/// A polynomial's value, by Horner's rule: a source is sampled too often for `Polynomial.valueAt`.
let evaluator (degree: int) (terms: (float * (int * int * int)) list) : Point -> float =
    let table = Array3D.zeroCreate<float> (degree + 1) (degree + 1) (degree + 1)
    terms |> List.iter (fun (size, (x, y, z)) -> table[x, y, z] <- table[x, y, z] + size)

    let inline horner (top: int) (at: float) (coefficient: int -> float) =
        let mutable total = 0.0

        for power in top .. -1 .. 0 do
            total <- total * at + coefficient power

        total

    fun point ->
        horner degree point.X (fun x ->
            horner (degree - x) point.Y (fun y -> horner (degree - x - y) point.Z (fun z -> table[x, y, z])))

/// The node of each split node, as the mesh's user numbers it.
let owners (space: Space) : int[] =
    let given, owners = space.Mesh.GivenNodes, space.SplitNodes.Owners
    if owners.Length = 0 then given else Array.map (Array.get given) owners

/// Whether every fit in each node's row has all its terms, and was left at its degree by the guard.
let wholeRows (space: Space) : bool[] =
    let fits, whole = space.Fits.Value, Array.create (Mesh.nodeCount space.Mesh) true
    let isWhole (splitNode: int) = fits.Kept[splitNode].IsComplete && int fits.Degrees[splitNode] = space.Degree

    for splitNode, node in Array.indexed (owners space) do
        let ring = Table.row splitNode space.SplitNodes.Topology.Neighbours
        whole[node] <- whole[node] && isWhole splitNode && Array.forall isWhole ring

    whole

/// Regions differ in diffusion by up to 1e6.
let create (recipe: MeshRecipe) : Case =
    let random, mesh, dimension = Random recipe.Seed, MeshRecipe.build recipe, recipe.Dimension

    { Mesh = mesh
      Media = [ for region in Groups.regions mesh -> region, medium random dimension ]
      Axisymmetric = dimension = 2 && random.Next 4 = 0
      Value = linear random dimension
      Transfer = 3.0 * random.NextDouble()
      Ambient = linear random dimension
      Flux = linear random dimension }

let problem (case: Case) : Problem =
    let fill (problem: Problem) (region: string, medium: Medium) =
        [ DiffusionTensor medium.Diffusion
          Velocity medium.Velocity
          Reaction medium.Reaction
          Source medium.Source ]
        |> List.fold (fun problem term -> Problem.withTermIn region term problem) problem

    List.fold fill (Problem.create case.Mesh) case.Media
    |> Problem.withAxisymmetry case.Axisymmetric
    |> Problem.withCondition "xmin" (Value(Varying case.Value))
    |> Problem.withCondition "xmax" (Transfer(Constant case.Transfer, Varying case.Ambient))
    |> Problem.withCondition "ymin" (Flux(Varying case.Flux))

/// The nodes of the facets on x = 0, to rounding. A flat cell can put an inner node there too, which stays free.
let heldNodes (case: Case) : Set<int> =
    let isOnLeft (facet: int[]) = Plain.corners case.Mesh facet |> Array.forall (fun corner -> abs corner.X <= 1e-14)
    Plain.outerFacets case.Mesh |> Array.map fst |> Array.filter isOnLeft |> Array.concat |> set

/// A region as a mesh of its own, with the whole mesh's number for each of its nodes.
let submesh (region: string) (mesh: Mesh) : Mesh * int[] =
    let cells = Plain.regionCells region mesh |> Array.collect (Array.get (Plain.cells mesh))
    let nodes = Array.distinct cells

    Mesh.create
        (Mesh.dimension mesh)
        (Plain.corners mesh nodes)
        (cells |> Array.map (fun node -> Array.IndexOf(nodes, node))),
    nodes
