namespace AesFem.Core

open System
open System.Collections.Concurrent

/// The solution between the nodes: Σ_a ψ_a (u_a + p_a − p_a(x_a)), p_a being the fit that the method used at vertex a.
/// It is continuous, equals u at the nodes, and has the method's order. Fits are made on first use, and kept.
/// `nodalRemainders` are what rounding took from the values, or none; they count in differences and gradients.
[<Sealed>]
type internal Field(space: Space, nodalValues: float[], nodalRemainders: float[]) =
    /// In a cell thinner than this against its longest edge, the gaps between its vertices' fits count for no more.
    [<Literal>]
    static let Thin = 0.01

    let topology, fits = space.Measure.Topology, space.Fits
    let dimension = topology.Dimension
    let values = SplitNodes.spread nodalValues space.SplitNodes

    let remainders =
        if nodalRemainders.Length = 0 then
            [||]
        else
            SplitNodes.spread nodalRemainders space.SplitNodes

    let rise (from: int) (target: int) =
        (values[target] - values[from])
        + (if remainders.Length = 0 then 0.0 else remainders[target] - remainders[from])

    let monomials = Monomials.create dimension (if fits.IsSome then fits.Value.Settings.Degree else 1)
    let flat = Polynomial(monomials, LocalMap.identity dimension, Array.zeroCreate monomials.Count)
    let polynomials = Array.zeroCreate<Polynomial> (if fits.IsSome then values.Length else 0)
    let spareFitters = ConcurrentBag<NodeFitter>()

    new(space: Space, nodalValues: float[]) = Field(space, nodalValues, [||])

    member _.Space: Space = space
    member _.IsLinear: bool = fits.IsNone

    /// At the split nodes.
    member _.Values: float[] = values

    member private _.Borrow() : NodeFitter =
        match spareFitters.TryTake() with
        | true, fitter -> fitter
        | _ -> new NodeFitter(topology, fits.Value.Settings, space.Metrics)

    /// Takes this field's polynomial from the fit that a fitter has in hand.
    member private _.Take(splitNode: int, fitter: NodeFitter) : unit =
        let coefficients = fitter.CopyOfCoefficients(int fits.Value.Degrees[splitNode], values)

        if remainders.Length > 0 then
            fitter.CopyOfCoefficients(int fits.Value.Degrees[splitNode], remainders)
            |> Array.iteri (fun alpha more -> coefficients[alpha] <- coefficients[alpha] + more)

        coefficients[0] <- 0.0
        Threading.Volatile.Write(&polynomials[splitNode], Polynomial(monomials, fitter.Fitter.Map, coefficients))

    /// Two threads may fit one split node at once; both get the same bits.
    member this.Polynomial(splitNode: int) : Polynomial =
        if fits.IsNone then
            flat
        else
            if isNull polynomials[splitNode] then
                let fitter = this.Borrow()
                Fits.recall splitNode fitter fits.Value
                this.Take(splitNode, fitter)
                spareFitters.Add fitter

            polynomials[splitNode]

    /// A split node's polynomial and its gradient at a position.
    member this.Evaluate(splitNode: int, position: Point) : struct (float * Point) =
        let struct (value, slope) = (this.Polynomial splitNode).At(position - topology.Points[splitNode])
        struct (values[splitNode] + value, slope)

    /// The same less the value of another split node, `datum`, with no loss of digits.
    member this.Above(datum: int, splitNode: int, position: Point) : struct (float * Point) =
        let struct (value, slope) = (this.Polynomial splitNode).At(position - topology.Points[splitNode])
        struct (rise datum splitNode + value, slope)

    /// The value and the gradient at a position in a cell that has a volume, or just outside it.
    member this.InCell(cell: int, position: Point) : struct (float * Point) =
        let hats, s = Locator.hatsAt cell position topology
        let vectors, volume = Simplex.areaVectors dimension s, Simplex.volume dimension s
        let hats = if this.IsLinear then hats else Array.map (max 0.0) hats
        let thickest = if this.IsLinear then volume else max volume (Thin * 1e9 * Simplex.flatVolume dimension s)
        let total = Array.sum hats
        let first = topology.Cells[cell * (dimension + 1)]
        let struct (level, _) = this.Above(first, first, position)
        let mutable value = level
        let mutable gradient = Point.origin ()

        for vertex in 0..dimension do
            let struct (own, slope) = this.Above(first, topology.Cells[cell * (dimension + 1) + vertex], position)
            value <- value + hats[vertex] / total * (own - level)
            gradient <- gradient + hats[vertex] / total * slope + (own - level) / thickest * Simplex.item vertex vectors

        struct (values[first] + value, gradient)

    /// Σ ψ_a p_a and Σ ψ_a ∇p_a at a position in any cell, given the hat functions of its vertices B, C and D there.
    member this.Blend(cell: int, hats: Point, position: Point) : struct (float * Point) =
        Jit.optimise ()
        let mutable value = 0.0
        let mutable gradient = Point.origin ()

        for vertex in 0..dimension do
            let hat = CellMap.hat vertex hats

            if hat <> 0.0 then
                let struct (own, slope) = this.Evaluate(topology.Cells[cell * (dimension + 1) + vertex], position)
                value <- value + hat * own
                gradient <- gradient + hat * slope

        struct (value, gradient)

    /// The value at a position in space, or NaN outside the mesh. A coefficient may read it at every quadrature point,
    /// so it takes a short cut wherever the position lies plainly inside a cell.
    member this.ValueAt(position: Point) : float =
        Jit.optimise ()
        let mesh = space.Mesh
        let local = Frame.toLocal mesh.Frame position

        let struct (cell, hats) =
            if mesh.Subdomain.IsNone && (dimension = 3 || (mesh.Frame.IsIdentity && position.Z = 0.0)) then
                Locator.walkTo local mesh.Locator.Value
            else
                struct (-1, local)

        if cell >= 0 then
            let first = topology.Cells[cell * (dimension + 1)]
            let mutable above = 0.0

            for vertex in 0..dimension do
                let splitNode = topology.Cells[cell * (dimension + 1) + vertex]
                let own = (this.Polynomial splitNode).ValueAt(local - topology.Points[splitNode])
                above <- above + CellMap.hat vertex hats * (rise first splitNode + own)

            values[first] + above
        else
            let read (cell: int) = let struct (value, _) = this.InCell(cell, local) in [| value |]

            match Mesh.tryRead position read mesh with
            | Some found -> found[0]
            | None -> nan

    /// The gradient that a corner's split node sees at a position in its cell.
    member this.GradientFrom(corner: int, position: Point) : Point =
        let struct (_, gradient) =
            if this.IsLinear then
                this.InCell(Topology.cellOf dimension corner, position)
            else
                this.Evaluate(topology.Cells[corner], position)

        gradient

    /// The gradient at a split node. For linear elements it is the mean over its cells, by volume.
    member this.GradientAt(splitNode: int) : Point =
        if this.IsLinear then
            let mutable total = Point.origin ()
            let mutable volume = 0.0

            for index in topology.Corners.Start[splitNode] .. topology.Corners.Start[splitNode + 1] - 1 do
                let corner = topology.Corners.Items[index]
                let s = Topology.simplexAt corner topology
                let vectors = Simplex.areaVectors dimension s
                volume <- volume + Simplex.volume dimension s

                for step in 1..dimension do
                    total <-
                        total
                        + rise splitNode topology.Cells[Topology.turn dimension corner step] * Simplex.item step vectors

            (1.0 / volume) * total
        else
            (this.Polynomial splitNode).Slope

    /// ∫ψ (u + p − p(x)) for each split node of a range of nodes, and zero for the rest.
    member this.Integrals(workers: Workers, range: NodeRange) : float[] =
        let result = Array.zeroCreate<float> values.Length
        let first, limit = SplitNodes.first range.First space.SplitNodes, SplitNodes.first range.Limit space.SplitNodes
        let integralsOf = Workers.scratch workers (fun () -> Integrals(space.Measure, monomials))

        Workers.ranges workers 128 (limit - first) (fun worker low high ->
            let integrals = integralsOf worker

            for splitNode in first + low .. first + high do
                let polynomial = this.Polynomial splitNode
                integrals.Load(splitNode, polynomial.Map)
                result[splitNode] <- integrals.HatIntegral(values[splitNode], polynomial.Coefficients))

        GC.KeepAlive integralsOf
        result
