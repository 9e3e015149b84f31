namespace AesFem.Core

open System.Collections.Generic

/// Finds the facets across which the gradient may jump.
module internal Interfaces =
    /// A diffusion that changes by this factor from one cell to the next has a jump that the mesh does not follow.
    let private roughRatio = 4.0

    /// Sampled this share of the way into the two cells, a diffusion that differs by `jumpRatio` jumps at the facet.
    let private nearFacet = 1e-4
    let private jumpRatio = 1.01

    /// The largest factor by which two diffusions differ along an axis. Where they differ off the diagonal, by a share
    /// of it, the factor is at least one plus that share.
    let private contrast (a: Tensor) (b: Tensor) : float =
        let inline ratio (first: float) (second: float) =
            if first = second then 1.0 else max (first / second) (second / first)

        let skew = abs (a.XY - b.XY) + abs (a.XZ - b.XZ) + abs (a.YZ - b.YZ)
        max (max (ratio a.XX b.XX) (ratio a.YY b.YY)) (max (ratio a.ZZ b.ZZ) (1.0 + skew / (a.XX + a.YY + a.ZZ)))

    /// The interior facets between materials or at a jump of a varying diffusion, and those of them where the jump
    /// lies inside a cell.
    let find (workers: Workers) (materials: Materials) (topology: Topology) : int[] * int[] =
        let found, rough = List<int>(), List<int>()
        let inline cellOf (halfFacet: int) = Topology.cellOf topology.Dimension halfFacet
        let materialOf (halfFacet: int) = Materials.ofCell (cellOf halfFacet) materials

        let beside (halfFacet: int) =
            let centre = Topology.wallCentre halfFacet topology
            let inward = Topology.centroid (cellOf halfFacet) topology - centre
            Datum.at (centre + nearFacet * inward) (materialOf halfFacet).Diffusion

        let varies = materials.All |> Array.exists _.Diffusion.IsVarying

        let central =
            Workers.init workers (if varies then Topology.cellCount topology else 0) (fun cell ->
                Datum.at (Topology.centroid cell topology) (Materials.ofCell cell materials).Diffusion)

        if materials.All.Length > 1 || varies then
            for facet in 0 .. topology.Siblings.Length - 1 do
                let sibling = topology.Siblings[facet]

                if sibling > facet then
                    if not (obj.ReferenceEquals(materialOf facet, materialOf sibling)) then
                        found.Add facet
                    elif varies then
                        let between = contrast central[cellOf facet] central[cellOf sibling]

                        if between > jumpRatio && contrast (beside facet) (beside sibling) > jumpRatio then
                            found.Add facet
                        elif between > roughRatio then
                            found.Add facet
                            rough.Add facet

        found.ToArray(), rough.ToArray()
