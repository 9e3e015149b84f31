namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// The greatest value of a polynomial on one of many simplices, and where it is.
[<Struct>]
type internal Summit = { Height: float; Piece: int; Place: Point }

/// Writes the coefficients of a polynomial, given its number.
type internal Coefficients = System.Action<int, float[]>

/// Finds the extremes of a field that is a polynomial on each of many simplices. A polynomial's coefficients bound it,
/// so few can hold the greatest value. From the place of each coefficient that passes the best so far, the polynomial
/// is climbed by Newton's method, which unlike subdivision takes no longer where the top is a ridge.
module internal Extremes =
    /// A coefficient must pass the best so far by more than this rounding.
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

                   if vertex <> pivot && (slope > 0.0 || CellMap.hat vertex place > 1e-14) then
                       vertex, along, slope |]

        let bend (i: int) (j: int) =
            if j >= free.Length then
                0.0
            else
                let (_, along, _), (other, _, _) = free[i], free[j]
                -Bernstein.evaluate place (Bernstein.derivative (pivot, other) along lower) lower.Lower.Value

        let curvature =
            { XX = bend 0 0
              YY = bend 1 1
              ZZ = bend 2 2
              XY = bend 0 1
              XZ = bend 0 2
              YZ = bend 1 2 }

        let slopes = Array.init 3 (fun i -> if i < free.Length then (let _, _, slope = free[i] in slope) else 0.0)

        fun damping ->
            let damped = Tensor.addScaled curvature damping (Tensor.isotropic 1.0)

            if Tensor.isPositiveDefinite 3 damped then
                let step, hats =
                    solve damped (Point.ofArray slopes), Array.init 4 (fun vertex -> CellMap.hat vertex place)

                free
                |> Array.iteri (fun i (vertex, _, _) -> hats[vertex] <- max 0.0 (hats[vertex] + Point.along i step))

                hats[pivot] <- max 0.0 (1.0 - (Array.sum hats - hats[pivot]))
                ValueSome((1.0 / Array.sum hats) * Point.create hats[1] hats[2] hats[3])
            else
                ValueNone

    /// The top that is reached from a place, for coefficients from −1 to 0.
    let private climb (start: Point) (coefficients: float[]) (basis: Bernstein) : struct (float * Point) =
        let heightAt (place: Point) = Bernstein.evaluate place coefficients basis

        let rec from (place: Point) (height: float) (step: float -> Point voption) (damping: float) (steps: int) =
            match step damping with
            | _ when steps = mostSteps -> struct (height, place)
            | ValueSome next when Point.largest (next - place) < 1e-8 -> struct (height, place)
            | ValueSome next when heightAt next > height ->
                from next (heightAt next) (stepFrom next coefficients basis) (max 1e-9 (0.1 * damping)) (steps + 1)
            | _ -> from place height step (10.0 * damping) (steps + 1)

        from start (heightAt start) (stepFrom start coefficients basis) 1.0 0

    /// The highest vertex, and the pieces whose greatest coefficient passed the highest vertex before them.
    let private survey (sign: float) (basis: Bernstein) (count: int) (coefficients: Coefficients) =
        Jit.optimise ()
        let hopeful, own = ResizeArray<struct (float * int)>(), Array.zeroCreate<float> basis.Count
        let mutable best = { Height = -infinity; Piece = 0; Place = Point.origin () }

        for piece in 0 .. count - 1 do
            let mutable bound = -infinity
            coefficients.Invoke(piece, own)

            for value in own do
                bound <- System.Double.MaxNative(bound, sign * value)

            if bound > best.Height then
                hopeful.Add(struct (bound, piece))

                for vertex in 0 .. basis.Dimension do
                    let height = sign * own[Bernstein.atVertex vertex basis]

                    if height > best.Height then
                        best <- { Height = height; Piece = piece; Place = CellMap.vertex vertex }

        best, hopeful

    /// The highest point, or with the sign -1 the lowest, whose height is then negated. There is at least one piece.
    let highest (sign: float) (basis: Bernstein) (count: int) (coefficients: Coefficients) : Summit =
        Jit.optimise ()
        let atVertices, hopeful = survey sign basis count coefficients
        let mutable best = atVertices
        hopeful.RemoveAll(fun (struct (bound, _)) -> bound <= atVertices.Height) |> ignore

        for struct (bound, piece) in hopeful.ToArray() |> Array.sortBy (fun (struct (bound, _)) -> -bound) do
            if bound > best.Height then
                let given = Array.zeroCreate<float> basis.Count
                coefficients.Invoke(piece, given)
                let below = given |> Array.map (fun own -> sign * own - bound)
                let range = -(Array.min below)

                let scaled = below |> Array.map (fun own -> if range = 0.0 then 0.0 else own / range)

                for index in Array.init basis.Count id |> Array.sortBy (fun index -> -below[index]) do
                    if bound + below[index] > best.Height + margin * (range + abs best.Height) then
                        let struct (height, place) = climb (Bernstein.place index basis) scaled basis

                        if bound + range * height > best.Height then
                            best <- { Height = bound + range * height; Piece = piece; Place = place }

        best
