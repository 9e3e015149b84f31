/// Merges the nodes that coincide on facets where cells touch. Other coincident nodes are left alone.
[<AutoOpen>]
module AesFem.Core.Welding

open System

/// `Mesh.weld`, with the nodes named as a file names them. Also gives the old number of each node that is kept.
val internal weldNamed: describeNode: Func<int, string> -> mesh: Mesh -> Mesh * int[]

/// Joins the parts of a mesh.
[<RequireQualifiedAccess>]
module Mesh =
    /// Joins parts that touch, by merging the nodes that coincide there into the first of them. Where the two sides'
    /// nodes do not match, the `unwelded-parts` warning stays. Raises `MeshException` if the merged cells form no mesh.
    val weld: mesh: Mesh -> Mesh
