namespace AesFem.Core

open AesFem.Core.Simd
open AesFem.Core.Pointers

/// The cells around one split node after another, in the local map of its fit, and the exact moments over them.
[<Sealed>]
type internal Star(topology: Topology, monomials: Monomials) =
    let dimension = topology.Dimension
    let vertexMemory = Scratch()
    let meanMemory = Scratch()
    let totalMemory = Scratch()
    let mutable areaVectors = Array.zeroCreate<Simplex> 64
    let mutable first = 0
    let mutable count = 0
    let mutable stride = 0
    let mutable meansDegree = -1

    /// The inverse of `Lower`, three for each monomial: the index of α + e_x, or `Count` where there is none.
    let higher =
        let table = Array.create (3 * (monomials.Count + 1)) monomials.Count

        for index in 0 .. 3 * monomials.Count - 1 do
            if monomials.Lower[index] < monomials.Count then
                table[3 * monomials.Lower[index] + index % 3] <- index / 3

        table

    member _.Count: int = count

    /// The corner at the split node of cell t.
    member _.Corner(t: int) : int = topology.Corners.Items[first + t]

    member this.IsCurved(t: int) : bool = Topology.isCurved (Topology.cellOf dimension (this.Corner t)) topology

    /// N_a for the vertices of each straight cell, the split node's own first, in the local map.
    member _.AreaVectors: Simplex[] = areaVectors

    /// The cells' signed volumes in space. A curved cell has no exact moments, and counts as zero here.
    member _.Volumes: Doubles = at vertexMemory.Start (9 * stride)

    member this.Load(splitNode: int, map: LocalMap) : unit =
        Jit.optimise ()
        first <- topology.Corners.Start[splitNode]
        count <- Table.count splitNode topology.Corners
        stride <- padded count
        meansDegree <- -1

        if count > areaVectors.Length then
            areaVectors <- Array.zeroCreate (2 * count)

        let stride, vertices = stride, vertexMemory.Reserve(10 * stride)
        let toSpace = 1.0 / LocalMap.determinant dimension map

        for row in 1..10 do
            store vertices (row * stride - Width) Lanes.Zero

        for t in 0 .. count - 1 do
            let s = Topology.simplexAt (this.Corner t) topology

            let inline place (j: int) (vertex: Point) =
                let u = LocalMap.apply map (vertex - s.A)
                put vertices (3 * j * stride + t) u.X
                put vertices ((3 * j + 1) * stride + t) u.Y
                put vertices ((3 * j + 2) * stride + t) u.Z
                u

            let local = { A = Point.origin (); B = place 0 s.B; C = place 1 s.C; D = place 2 s.D }
            let vectors = Simplex.areaVectors dimension local
            areaVectors[t] <- vectors
            put vertices (9 * stride + t) (toSpace * Point.dot vectors.B local.B)

        if Topology.hasCurves topology then
            for t in 0 .. count - 1 do
                if this.IsCurved t then put vertices (9 * stride + t) 0.0

    member private _.Means(degree: int) : Doubles =
        if meansDegree < degree then
            meansDegree <- degree

            Moments.means
                vertexMemory.Start
                stride
                degree
                (meanMemory.Reserve(Monomials.tableSize stride monomials))
                monomials

        meanMemory.Start

    /// Fills moments[α] with ∫ψ P_α over the star.
    member this.HatMoments(moments: Doubles) : unit =
        Moments.hatWeighted (this.Means monomials.Degree) this.Volumes stride moments monomials

    /// Adds Σ_t g_tj · mean of ∇P_α over cell t to moments[α·spacing + j].
    /// Component x of g_tj is at couplings[(3t + x)·spacing + j].
    member this.AddGradientMoments(couplings: Doubles, spacing: int, moments: Doubles) : unit =
        Jit.optimise ()
        let means, terms = this.Means(monomials.Degree - 1), monomials.Through[monomials.Degree - 1]
        let factors, totals = Products.strided means stride 1, totalMemory.Reserve(terms * Width)

        for axis in 0 .. dimension - 1 do
            vectors 0 spacing (fun lane ->
                Products.multiply factors terms count (at couplings (axis * spacing + lane)) (3 * spacing) totals Width

                for beta in 0 .. terms - 1 do
                    let row = at moments (higher[3 * beta + axis] * spacing)
                    store row lane (load row lane + load totals (beta * Width)))
