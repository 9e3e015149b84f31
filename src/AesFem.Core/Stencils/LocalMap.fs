namespace AesFem.Core

/// Local coordinates u = M·(x − node), by the rows of the lower triangular M. In the plane the third row is zero.
[<Struct>]
type internal LocalMap = { U: Point; V: Point; W: Point }

/// Where the mesh is stretched one way, a local map makes its cells round again. Polynomials stay polynomials under it,
/// so it changes only which points count as near, and how well the fit is conditioned.
module internal LocalMap =
    /// Det/mean^d of the neighbours' second moment, at which cells count as stretched: about 3 to 1. It is no round
    /// number, since a grid of just 3 to 1 gives 0.36, and rounding would then choose for each of its nodes.
    let private roundness (dimension: int) : float = if dimension = 2 then 0.360001 else 0.300001

    /// A thickness below this share of the width, squared, is lost in rounding.
    let private thinnest = 1e-14

    let inline identity (dimension: int) : LocalMap =
        { U = Point.create 1.0 0.0 0.0
          V = Point.create 0.0 1.0 0.0
          W = Point.create 0.0 0.0 (float (dimension - 2)) }

    let inline scale (factor: float) (map: LocalMap) : LocalMap =
        { U = factor * map.U; V = factor * map.V; W = factor * map.W }

    let inline apply (map: LocalMap) (offset: Point) : Point =
        Point.create (map.U.X * offset.X) (map.V.X * offset.X + map.V.Y * offset.Y) (Point.dot map.W offset)

    /// A gradient in space, from the gradient in the local map.
    let inline gradient (map: LocalMap) (local: Point) : Point = local.X * map.U + local.Y * map.V + local.Z * map.W

    /// The volume in the local map of a unit volume in space.
    let inline determinant (dimension: int) (map: LocalMap) : float =
        map.U.X * map.V.Y * (if dimension = 2 then 1.0 else map.W.Z)

    /// M κ Mᵀ: the tensor as it acts in the local map.
    let inline tensor (map: LocalMap) (t: Tensor) : Tensor =
        let u = apply map (Tensor.apply t map.U)
        let v = apply map (Tensor.apply t map.V)
        let w = Point.dot map.W (Tensor.apply t map.W)
        { XX = u.X; YY = v.Y; ZZ = w; XY = u.Y; XZ = u.Z; YZ = v.Z }

    /// The inverse Cholesky factor of a second moment, if that is stretched.
    let private whitening (dimension: int) (moment: Tensor) : LocalMap voption =
        let t = Tensor.scale (1.0 / Tensor.mean dimension moment) moment
        let yx, zx = t.XY / t.XX, t.XZ / t.XX
        let second = t.YY - yx * t.XY
        let zy = (t.YZ - yx * t.XZ) / second
        let third = if dimension = 2 then 1.0 else t.ZZ - zx * t.XZ - zy * zy * second

        if t.XX * second * third < roundness dimension && min t.XX (min second third) > thinnest then
            ValueSome
                { U = Point.create (1.0 / sqrt t.XX) 0.0 0.0
                  V = (1.0 / sqrt second) * Point.create -yx 1.0 0.0
                  W = (float (dimension - 2) / sqrt third) * Point.create (yx * zy - zx) -zy 1.0 }
        else
            ValueNone

    /// The map in which a tensor acts alike in all directions, unless it nearly does already.
    let ofTensor (dimension: int) (tensor: Tensor) : LocalMap voption = whitening dimension tensor

    /// Adds the second moment of the edges at a node.
    let private addEdges (node: int) (topology: Topology) (moment: Tensor) : Tensor =
        let centre, neighbours = topology.Points[node], topology.Neighbours
        let mutable total = moment

        for index in neighbours.Start[node] .. neighbours.Start[node + 1] - 1 do
            total <- Tensor.addScaled total 1.0 (Tensor.outer (topology.Points[neighbours.Items[index]] - centre))

        total

    /// The identity, unless the edges at the node and those at its neighbours agree that the mesh is stretched.
    let atNode (node: int) (topology: Topology) : LocalMap =
        let dimension, neighbours = topology.Dimension, topology.Neighbours
        let mutable moment = addEdges node topology (Tensor.isotropic 0.0)

        if (whitening dimension moment).IsNone then
            identity dimension
        else
            for index in neighbours.Start[node] .. neighbours.Start[node + 1] - 1 do
                moment <- addEdges neighbours.Items[index] topology moment

            whitening dimension moment |> ValueOption.defaultValue (identity dimension)
