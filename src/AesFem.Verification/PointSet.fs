namespace AesFem.Core.Verification

open System
open AesFem.Core

/// Points to fit a polynomial to, about the first of them.
type PointSet =
    {
        /// How the points lie, in words, such as "on a line".
        Shape: string
        /// 2 or 3. In the plane, every Z is zero.
        Dimension: int
        /// The centre first.
        Points: Point list
    }

/// Draws point sets, most of which cannot support every monomial.
module internal PointSet =
    /// Enough for degree 6.
    let private mostPoints (dimension: int) : int = if dimension = 2 then 60 else 170

    let private anywhere (random: Random) (dimension: int) : Point =
        Lattice.vector (Array.init dimension (fun _ -> 2.0 * random.NextDouble() - 1.0))

    /// Each shape, as a way to draw its next point.
    let private shapes (random: Random) (dimension: int) : (string * (unit -> Point))[] =
        let next () = anywhere random dimension
        let unit (vector: Point) = (1.0 / Point.length vector) * vector
        let normal, few = unit (next ()), Array.init (random.Next(1, 12)) (fun _ -> next ())
        let flattened (point: Point) = point - Point.dot point normal * normal
        let thickness = 0.1 ** (1.0 + 11.0 * random.NextDouble())

        [| "scattered", next
           "on a line", (fun () -> random.NextDouble() * normal)
           "on a plane", next >> flattened
           "nearly on a plane", (fun () -> flattened (next ()) + thickness * random.NextDouble() * normal)
           "in two layers", (fun () -> flattened (next ()) + 0.3 * float (random.Next 2) * normal)
           "on a sphere", next >> unit
           "repeated", (fun () -> few[random.Next few.Length]) |]

    /// Points of one of the shapes, of any size from 1e-6 to 1e6, and up to 100 sizes from the origin.
    let loose (random: Random) (dimension: int) : PointSet =
        let choices = shapes random dimension
        let shape, next = choices[random.Next choices.Length]
        let size, shift = 10.0 ** float (random.Next(-6, 7)), float (100 * random.Next 2) * anywhere random dimension
        let count = random.Next(1, 1 + (if random.Next 3 = 0 then 12 else mostPoints dimension))

        { Shape = shape
          Dimension = dimension
          Points = List.init count (fun _ -> size * (next () + shift)) }

    /// A ring of one to three layers around a node, which is as likely to be on the boundary as not.
    let ofMesh (random: Random) (recipe: MeshRecipe) : PointSet =
        let mesh, dimension = MeshRecipe.build recipe, recipe.Dimension
        let isOuter (node: int) = mesh.Topology.OnBoundary[mesh.NodeOf[node]]
        let outer, inner = Array.partition isOuter [| 0 .. Mesh.nodeCount mesh - 1 |]
        let place, nodes = if inner.Length = 0 || random.Next 2 = 0 then "a boundary", outer else "an inner", inner
        let size = 1.0 + float (random.Next(2 * dimension + 1)) / float dimension
        let stencil = Stencil.ring size nodes[random.Next nodes.Length] mesh

        { Shape = $"around {place} node of a mesh of the kind {recipe.Kind}"
          Dimension = dimension
          Points = [ for node in Stencil.nodes stencil -> Mesh.node node mesh ] }
