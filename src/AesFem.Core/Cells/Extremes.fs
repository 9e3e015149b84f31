namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// The greatest value of a polynomial on one of many simplices, and where it is.
[<Struct>]
type internal Summit = { Height: float; Piece: int; Place: Point }

/// Finds the extremes of a field that is a polynomial on each of many simplices. A polynomial's coefficients bound it,
/// so few can hold the greatest value. Each of those is climbed by Newton's method, which unlike subdivision takes no
/// longer where the top is a ridge.
module internal Extremes =
    /// A piece must be able to pass the best so far by this share of its own range.
    let private margin = 1e-12

    let private mostSteps = 60

    /// x with A x = b, for a tensor that is positive definite.
    let private solve (a: Tensor) (b: Point) : Point =
        let x, y, z = Point.create a.XX a.XY a.XZ, Point.create a.XY a.YY a.YZ, Point.create a.XZ a.YZ a.ZZ

        (1.0 / Point.dot x (Point.cross y z))
        * (b.X * Point.cross y z + b.Y * Point.cross z x + b.Z * Point.cross x y)

    /// The step of Levenberg and Marquardt for each damping, within the simplex. It trades the largest hat function
    /// for the others, but for those that are zero and would fall.
    let private stepFrom (place: Point) (coefficients: float[]) (basis: Bernstein) : float -> Point voption =
        let lower, vertices = basis.Lower.Value, Array.init (basis.Dimension + 1) id
        let pivot = vertices |> Array.maxBy (fun vertex -> CellMap.hat vertex place)

        let free =
            [| for vertex in vertices do
                   let along = Bernstein.derivative (pivot, vertex) coefficients basis
                   let slope = Bernstein.evaluate place along lower
                   if vertex <> pivot && (slope > 0.0 || CellMap.hat vertex place > 1e-14) then vertex, along, slope |]

        let bend (i: int) (j: int) =
            if j >= free.Length then
                0.0
            else
                let (_, along, _), (other, _, _) = free[i], free[j]
                -Bernstein.evaluate place (Bernstein.derivative (pivot, other) along lower) lower.Lower.Value

        let curvature = { XX = bend 0 0; YY = bend 1 1; ZZ = bend 2 2; XY = bend 0 1; XZ = bend 0 2; YZ = bend 1 2 }
        let slopes = Array.init 3 (fun i -> if i < free.Length then (let _, _, slope = free[i] in slope) else 0.0)

        fun damping ->
            let damped = Tensor.addScaled curvature damping (Tensor.isotropic 1.0)

            if Tensor.isPositiveDefinite 3 damped then
                let step, hats = solve damped (Point.ofArray slopes), Array.init 4 (fun vertex -> CellMap.hat vertex place)
                free |> Array.iteri (fun i (vertex, _, _) -> hats[vertex] <- max 0.0 (hats[vertex] + Point.along i step))
                hats[pivot] <- max 0.0 (1.0 - (Array.sum hats - hats[pivot]))
                ValueSome((1.0 / Array.sum hats) * Point.create hats[1] hats[2] hats[3])
            else
                ValueNone

    /// The top that is reached from the highest place of the lattice, for coefficients from −1 to 0.
    let private climb (coefficients: float[]) (basis: Bernstein) : struct (float * Point) =
        let heightAt (place: Point) = Bernstein.evaluate place coefficients basis

        let rec from (place: Point) (height: float) (step: float -> Point voption) (damping: float) (steps: int) =
            match step damping with
            | _ when steps = mostSteps -> struct (height, place)
            | ValueSome next when Point.largest (next - place) < 1e-8 -> struct (height, place)
            | ValueSome next when heightAt next > height ->
                from next (heightAt next) (stepFrom next coefficients basis) (max 1e-9 (0.01 * damping)) (steps + 1)
            | _ -> from place height step (10.0 * damping) (steps + 1)

        let start = Array.init basis.Count (fun index -> Bernstein.place index basis) |> Array.maxBy heightAt
        from start (heightAt start) (stepFrom start coefficients basis) 1e-3 0

    /// The greatest coefficient of each piece, and the highest vertex.
    let private survey (sign: float) (basis: Bernstein) (count: int) (coefficient: System.Func<int, int, float>) =
        Jit.optimise ()
        let bounds = Array.create count -infinity
        let mutable best = { Height = -infinity; Piece = 0; Place = Point.origin () }

        for piece in 0 .. count - 1 do
            for index in 0 .. basis.Count - 1 do
                bounds[piece] <- System.Double.MaxNative(bounds[piece], sign * coefficient.Invoke(piece, index))

            for vertex in 0 .. basis.Dimension do
                let height = sign * coefficient.Invoke(piece, Bernstein.atVertex vertex basis)

                if height > best.Height then
                    best <- { Height = height; Piece = piece; Place = CellMap.vertex vertex }

        bounds, best

    /// The highest point, or with the sign -1 the lowest, whose height is then negated. `coefficient piece i` gives the
    /// polynomials of `count` pieces, at least one.
    let highest (sign: float) (basis: Bernstein) (count: int) (coefficient: System.Func<int, int, float>) : Summit =
        Jit.optimise ()
        let bounds, atVertices = survey sign basis count coefficient
        let mutable best = atVertices
        let hopeful = Array.init count id |> Array.filter (fun piece -> bounds[piece] > atVertices.Height)

        for piece in hopeful |> Array.sortBy (fun piece -> -bounds[piece]) do
            if bounds[piece] > best.Height then
                let below = Array.init basis.Count (fun index -> sign * coefficient.Invoke(piece, index) - bounds[piece])
                let range = -(Array.min below)

                if bounds[piece] > best.Height + margin * (range + abs best.Height) then
                    let struct (height, place) =
                        if range = 0.0 then struct (0.0, Point.origin ()) else climb (below |> Array.map (fun c -> c / range)) basis

                    if bounds[piece] + range * height > best.Height then
                        best <- { Height = bounds[piece] + range * height; Piece = piece; Place = place }

        best
