namespace AesFem.Core

open System.Collections.Generic

/// Finds the facets across which a material jumps, and with it the gradient.
module internal Interfaces =
    /// A datum that changes by this factor from one cell to the next has a jump that the mesh does not follow.
    let private roughRatio = 4.0

    /// Sampled this share of the way into the two cells, a datum that differs by `jumpRatio` jumps at the facet.
    let private nearFacet = 1e-4
    let private jumpRatio = 1.01

    let inline ratio (first: float) (second: float) : float =
        if first = second then 1.0 else max (first / second) (second / first)

    /// The largest factor by which two diffusions differ along an axis. Where they differ off the diagonal, by a share
    /// of it, the factor is at least one plus that share.
    let contrast (a: Tensor) (b: Tensor) : float =
        let skew = abs (a.XY - b.XY) + abs (a.XZ - b.XZ) + abs (a.YZ - b.YZ)
        max (max (ratio a.XX b.XX) (ratio a.YY b.YY)) (max (ratio a.ZZ b.ZZ) (1.0 + skew / (a.XX + a.YY + a.ZZ)))

    /// The interior facets between kinds of cell or at a jump of a datum, and those of them where the jump lies inside
    /// a cell. `kindOf` is by cell, unless there is one kind. `sample` reads the datum in a cell, if it varies within a
    /// kind, and `contrast` is the factor by which two of its values differ.
    let find
        (workers: Workers)
        (kinds: int, kindOf: int[])
        (sample: (int -> Point -> 'T) option, contrast: 'T -> 'T -> float)
        (topology: Topology)
        : int[] * int[] =
        let found, rough = List<int>(), List<int>()
        let inline cellOf (halfFacet: int) = Topology.cellOf topology.Dimension halfFacet

        let beside (halfFacet: int) =
            let centre = Topology.wallCentre halfFacet topology
            let inward = Topology.centroid (cellOf halfFacet) topology - centre
            sample.Value (cellOf halfFacet) (centre + nearFacet * inward)

        let central =
            Workers.init workers (if sample.IsSome then Topology.cellCount topology else 0) (fun cell ->
                sample.Value cell (Topology.centroid cell topology))

        if kinds > 1 || sample.IsSome then
            for facet in 0 .. topology.Siblings.Length - 1 do
                let sibling = topology.Siblings[facet]

                if sibling > facet then
                    if kinds > 1 && kindOf[cellOf facet] <> kindOf[cellOf sibling] then
                        found.Add facet
                    elif sample.IsSome then
                        let between = contrast central[cellOf facet] central[cellOf sibling]

                        if between > jumpRatio && contrast (beside facet) (beside sibling) > jumpRatio then
                            found.Add facet
                        elif between > roughRatio then
                            found.Add facet
                            rough.Add facet

        found.ToArray(), rough.ToArray()
