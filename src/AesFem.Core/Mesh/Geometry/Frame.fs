namespace AesFem.Core

open System

/// Where a mesh lies in space. Users speak in the file's coordinates; the numerics of a flat mesh work along two axes
/// in its plane.
type internal Frame = { Origin: Point; First: Point; Second: Point; Normal: Point; IsIdentity: bool }

module internal Frame =
    /// A flat mesh may always leave its plane by this share of its size.
    let private flatness = 1e-5

    /// Files often hold six digits, which move a point by up to 5e-6 of its distance from the origin. The three points
    /// that give the plane have moved too, so the others may lie a few times that far off it.
    let private rounding = 2e-5

    /// No rounding excuses more than this share of the size. A bulge so small changes lengths by under 1e-4.
    let private bulge = 5e-3

    let identity: Frame =
        { Origin = Point.zero
          First = Point.create 1.0 0.0 0.0
          Second = Point.create 0.0 1.0 0.0
          Normal = Point.create 0.0 0.0 1.0
          IsIdentity = true }

    /// Whether the frame's first two axes are x and y, but for rounding.
    let isLevel (frame: Frame) : bool = abs frame.Normal.X + abs frame.Normal.Y < 1e-8

    let vectorToLocal (frame: Frame) (v: Point) : Point =
        if frame.IsIdentity then
            v
        else
            Point.create (Point.dot v frame.First) (Point.dot v frame.Second) 0.0

    let vectorToSpace (frame: Frame) (v: Point) : Point =
        if frame.IsIdentity then v else v.X * frame.First + v.Y * frame.Second

    /// The origin lies along the normal, so positions project as vectors do.
    let toLocal (frame: Frame) (position: Point) : Point = vectorToLocal frame position

    let inline toSpace (frame: Frame) (local: Point) : Point =
        if frame.IsIdentity then local else frame.Origin + vectorToSpace frame local

    /// The frame whose axes are the nearest to x and y, x and z, or y and z.
    let private ofPlane (normal: Point) (through: Point) : Frame =
        let x, y, z = identity.First, identity.Second, identity.Normal
        let steepest = Point.largest normal

        let first, second =
            if abs normal.Z = steepest then x, y
            elif abs normal.Y = steepest then x, z
            else y, z

        let first = first |> Point.across [ normal ] |> Point.unit

        { Origin = Point.dot through normal * normal
          First = first
          Second = second |> Point.across [ normal; first ] |> Point.unit
          Normal = normal
          IsIdentity = false }

    /// The frame of the plane that holds the points of a triangle mesh.
    let ofFlatMesh (describeNode: int -> string) (points: Point[]) : Frame =
        let struct (low, high) = Point.bounds points
        let extent = high - low
        let slack = flatness * Point.length extent
        let start = points[0]

        if low.Z = 0.0 && high.Z = 0.0 then
            identity
        elif extent.Z <= slack && extent.Z <= min extent.X extent.Y then
            ofPlane identity.Normal start
        else
            let edge = (points |> Array.maxBy (fun point -> Point.length (point - start))) - start
            let normal = points |> Array.map (fun point -> Point.cross edge (point - start)) |> Array.maxBy Point.length

            if Point.length normal = 0.0 then
                raise (MeshException "the mesh has no area: all its nodes lie on one line.")

            let normal = Point.unit normal
            let height (node: int) = abs (Point.dot (points[node] - start) normal)
            let farthest = seq { 0 .. points.Length - 1 } |> Seq.maxBy height
            let reach = points |> Array.fold (fun most point -> max most (Point.length point)) 0.0

            if height farthest > max slack (min (rounding * reach) (bulge * Point.length extent)) then
                $"the triangles form a curved surface: {describeNode farthest} at {points[farthest]}"
                + FormattableString.Invariant $" lies {height farthest:g3} off the plane of the others."
                + " A mesh of triangles must be flat. For a solid, mesh its volume (gmsh -3), and put the volume in a"
                + " physical group so that it is saved."
                |> MeshException
                |> raise

            ofPlane normal start
