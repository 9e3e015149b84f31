namespace AesFem.Core

/// The vertices of a triangle (D is unused) or a tetrahedron, or one vector for each of them.
[<Struct>]
type internal Simplex = { A: Point; B: Point; C: Point; D: Point }

/// The geometry of one cell. Nothing here divides by its volume.
module internal Simplex =
    let inline item (corner: int) (s: Simplex) : Point =
        match corner with
        | 0 -> s.A
        | 1 -> s.B
        | 2 -> s.C
        | _ -> s.D

    /// The signed area or volume.
    let inline volume (dimension: int) (s: Simplex) : float =
        let normal = Point.cross (s.B - s.A) (s.C - s.A)
        if dimension = 2 then 0.5 * normal.Z else Point.dot normal (s.D - s.A) * (1.0 / 6.0)

    /// N_a = |T|∇ψ_a for each vertex a: the inward area vector of the opposite facet, over the dimension.
    let inline areaVectors (dimension: int) (s: Simplex) : Simplex =
        let b, c, d = s.B - s.A, s.C - s.A, s.D - s.A

        if dimension = 2 then
            let nb = Point.create (0.5 * c.Y) (-0.5 * c.X) 0.0
            let nc = Point.create (-0.5 * b.Y) (0.5 * b.X) 0.0
            { A = -1.0 * (nb + nc); B = nb; C = nc; D = Point.origin () }
        else
            let nb = (1.0 / 6.0) * Point.cross c d
            let nc = (1.0 / 6.0) * Point.cross d b
            let nd = (1.0 / 6.0) * Point.cross b c
            { A = -1.0 * (nb + nc + nd); B = nb; C = nc; D = nd }

    let inline centroid (dimension: int) (s: Simplex) : Point =
        let offsets = (s.B - s.A) + (s.C - s.A)

        if dimension = 2 then
            s.A + (1.0 / 3.0) * offsets
        else
            s.A + 0.25 * (offsets + (s.D - s.A))

    let longestEdge (dimension: int) (s: Simplex) : float =
        let inline squared (a: Point) (b: Point) = Point.dot (a - b) (a - b)
        let ofTriangle = max (squared s.A s.B) (max (squared s.A s.C) (squared s.B s.C))

        if dimension = 2 then
            sqrt ofTriangle
        else
            sqrt (max (max ofTriangle (squared s.A s.D)) (max (squared s.B s.D) (squared s.C s.D)))

    /// The volume below which a cell counts as flat: a billionth of a well-shaped cell's, or what the rounding of its
    /// coordinates explains.
    let flatVolume (dimension: int) (s: Simplex) : float =
        let size = longestEdge dimension s
        let height = max (1e-9 * size) (1e-15 * Point.largest s.A)
        if dimension = 2 then height * size / 2.0 else height * size * size / 6.0
