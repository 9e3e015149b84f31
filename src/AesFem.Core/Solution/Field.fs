namespace AesFem.Core

open System
open System.Collections.Concurrent

/// A piece's fit to the solution, less the piece's own value: its constant is zero.
[<Sealed; AllowNullLiteral>]
type internal Polynomial(chart: Chart, coefficients: float[]) =
    member _.Chart: Chart = chart
    member _.Coefficients: float[] = coefficients

/// The solution between the nodes: Σ_a ψ_a (u_a + p_a − p_a(x_a)), p_a being the fit that the method used at vertex a.
/// It is continuous, equals u at the nodes, and has the method's order. Fits are made on first use, and kept.
[<Sealed>]
type internal Field(model: Model, settings: FitSettings option, counts: int[], degrees: byte[], nodalValues: float[]) =
    /// In a cell thinner than this against its longest edge, the gaps between its vertices' fits count for no more.
    [<Literal>]
    static let Thin = 0.01

    let topology = Model.topology model
    let dimension = topology.Dimension
    let values = Pieces.spread nodalValues model.Pieces

    let monomials =
        Monomials.create
            dimension
            (match settings with
             | Some fit -> fit.Degree
             | None -> 1)

    let flat = Polynomial(Chart.identity dimension, Array.zeroCreate monomials.Count)
    let polynomials = Array.zeroCreate<Polynomial> (if settings.IsSome then values.Length else 0)
    let spareFitters = ConcurrentBag<NodeFitter>()

    member _.Model: Model = model
    member _.IsLinear: bool = settings.IsNone

    /// At the pieces.
    member _.Values: float[] = values

    member private _.Refit(piece: int) : Polynomial =
        Jit.optimise ()
        let mutable fitter = Unchecked.defaultof<NodeFitter>

        if not (spareFitters.TryTake &fitter) then
            fitter <- new NodeFitter(topology, settings.Value)

        fitter.Refit(piece, counts[piece])
        let fitted = fitter.Coefficients(int degrees[piece], values)
        let coefficients = Array.zeroCreate<float> monomials.Count

        for alpha in 1 .. coefficients.Length - 1 do
            coefficients[alpha] <- Simd.get fitted alpha

        let polynomial = Polynomial(fitter.Fitter.Chart, coefficients)
        spareFitters.Add fitter
        polynomial

    /// Two threads may fit one piece at once; both get the same bits.
    member this.Polynomial(piece: int) : Polynomial =
        if settings.IsNone then
            flat
        else
            if isNull polynomials[piece] then
                Threading.Volatile.Write(&polynomials[piece], this.Refit piece)

            polynomials[piece]

    /// A piece's polynomial and its gradient at a position.
    member this.Evaluate(piece: int, position: Point) : struct (float * Point) =
        Jit.optimise ()
        let polynomial = this.Polynomial piece
        let table = Monomials.valuesAt (Chart.apply polynomial.Chart (position - topology.Points[piece])) monomials
        let mutable value = 0.0
        let mutable slope = Point.origin ()

        for alpha in 1 .. monomials.Count - 1 do
            let inline lowered (axis: int) = table[monomials.Lower[3 * alpha + axis]]
            value <- value + polynomial.Coefficients[alpha] * table[alpha]
            slope <- slope + polynomial.Coefficients[alpha] * Point.create (lowered 0) (lowered 1) (lowered 2)

        struct (values[piece] + value, Chart.gradient polynomial.Chart slope)

    /// The value and the gradient at a position in a cell that has a volume, or just outside it.
    member this.InCell(cell: int, position: Point) : struct (float * Point) =
        let s = Topology.simplex cell topology
        let vectors, volume = Simplex.areaVectors dimension s, Simplex.volume dimension s
        let hats = Locator.barycentric cell position topology
        let hats = if this.IsLinear then hats else Array.map (max 0.0) hats
        let thickest = if this.IsLinear then volume else max volume (Thin * 1e9 * Simplex.flatVolume dimension s)
        let total = Array.sum hats
        let struct (level, _) = this.Evaluate(topology.Cells[cell * (dimension + 1)], position)
        let mutable value = level
        let mutable gradient = Point.origin ()

        for vertex in 0..dimension do
            let struct (own, slope) = this.Evaluate(topology.Cells[cell * (dimension + 1) + vertex], position)
            value <- value + hats[vertex] / total * (own - level)
            gradient <- gradient + hats[vertex] / total * slope + (own - level) / thickest * Simplex.item vertex vectors

        struct (value, gradient)

    /// The gradient that a corner's piece sees at a position in its cell.
    member this.GradientFrom(corner: int, position: Point) : Point =
        let struct (_, gradient) =
            if this.IsLinear then
                this.InCell(Topology.cellOf dimension corner, position)
            else
                this.Evaluate(topology.Cells[corner], position)

        gradient

    /// The gradient at a piece. For linear elements it is the mean over its cells, by volume.
    member this.GradientAt(piece: int) : Point =
        if this.IsLinear then
            let mutable total = Point.origin ()
            let mutable volume = 0.0

            for index in topology.Corners.Start[piece] .. topology.Corners.Start[piece + 1] - 1 do
                let corner = topology.Corners.Items[index]
                let s = Topology.simplexAt corner topology
                let vectors = Simplex.areaVectors dimension s
                volume <- volume + Simplex.volume dimension s

                for step in 1..dimension do
                    let rise = values[topology.Cells[Topology.turn dimension corner step]] - values[piece]
                    total <- total + rise * Simplex.item step vectors

            (1.0 / volume) * total
        else
            let polynomial = this.Polynomial piece
            let c = polynomial.Coefficients
            Chart.gradient polynomial.Chart (Point.create c[1] c[2] (if dimension = 3 then c[3] else 0.0))

    /// ∫ψ (u + p − p(x)) for each piece of a range of nodes, and zero for the rest.
    member this.Integrals(workers: Workers, range: NodeRange) : float[] =
        let result = Array.zeroCreate<float> values.Length
        let first, limit = Pieces.first range.First model.Pieces, Pieces.first range.Limit model.Pieces
        let integralsOf = Workers.scratch workers (fun () -> Integrals(model, monomials))

        Workers.ranges workers 128 (limit - first) (fun worker low high ->
            let integrals = integralsOf worker

            for piece in first + low .. first + high do
                let polynomial = this.Polynomial piece
                integrals.Load(piece, polynomial.Chart)
                let moments = integrals.HatMoments()
                let mutable total = values[piece] * Simd.get moments 0

                for alpha in 1 .. monomials.Count - 1 do
                    total <- total + polynomial.Coefficients[alpha] * Simd.get moments alpha

                result[piece] <- total)

        GC.KeepAlive integralsOf
        result
