namespace AesFem.Core

/// Part of the boundary at a point: its outward normal as long as its area, and that area times what the flux along the
/// normal lacks.
[<Struct>]
type internal WallDemand = { Vector: Point; Lack: float }

/// Makes the normal part of a flux on the boundary that of the conditions there, so that it agrees with the flows.
module internal WallFlux =
    /// The cosine of 30°: facets that meet at a sharper angle are different faces.
    let private smooth = 0.866

    /// A face whose normal has less than this outside those of larger faces is left to them.
    let private independent = 0.4

    /// A position whose hat function is below this lies on the opposite facet.
    let onFacet: float = 1e-9

    /// Joins facets that face nearly one way, the largest first.
    let private faces (facets: WallDemand[]) : WallDemand[] =
        let found = ResizeArray<WallDemand>()

        for facet in facets do
            let isAlong (face: WallDemand) = Point.dot (Point.unit face.Vector) (Point.unit facet.Vector) > smooth

            match found.FindIndex isAlong with
            | -1 -> if Point.length facet.Vector > 0.0 then found.Add facet
            | index ->
                found[index] <- { Vector = found[index].Vector + facet.Vector; Lack = found[index].Lack + facet.Lack }

        found.ToArray() |> Array.sortBy (fun face -> -Point.length face.Vector)

    /// The change of flux that gives each face what it lacks, and leaves the gradient along the boundary alone.
    let mending (diffusion: Tensor) (facets: WallDemand[]) : Point =
        let settled = ResizeArray<Point>()

        let mutable change = Point.origin ()

        for face in faces facets do
            let free = Point.across settled face.Vector

            if Point.length free > independent * Point.length face.Vector then
                let way = Point.across settled (Tensor.apply diffusion free)
                change <- change + (face.Lack - Point.dot face.Vector change) / Point.dot face.Vector way * way
                settled.Add(Point.unit free)

        change
