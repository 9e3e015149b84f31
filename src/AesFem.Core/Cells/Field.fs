namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A value for each unknown of a space. The remainders are what rounding took from the values: in a metal beside an
/// insulator, u varies by less than its own last digit, so differences are formed from both.
[<NoEquality; NoComparison>]
type internal Field = { Space: Space; Values: float[]; Remainders: float[] }

/// Reads the vector at an index, in an array that has two or three numbers for each.
module internal Vector =
    let inline at (components: int) (index: int) (values: float[]) : Point =
        let first = components * index
        Point.create values[first] values[first + 1] (if components = 3 then values[first + 2] else 0.0)

/// Reads fields. Where no component is named, it is the first.
module internal Field =
    let create (values: float[]) (space: Space) : Field =
        { Space = space; Values = values; Remainders = Array.zeroCreate values.Length }

    /// One unknown less another.
    let inline rise (from: int) (target: int) (field: Field) : float =
        (field.Values[target] - field.Values[from]) + (field.Remainders[target] - field.Remainders[from])

    /// The field with a change to each unknown, by Knuth's sum without error.
    let add (workers: Workers) (change: int -> float) (field: Field) : Field =
        let values, remainders =
            Array.zeroCreate<float> field.Values.Length, Array.zeroCreate<float> field.Values.Length

        Workers.ranges workers 16384 values.Length (fun _ first last ->
            Jit.optimise ()

            for index in first..last do
                let a, b = field.Values[index], field.Remainders[index] + change index
                let sum = a + b
                let part = sum - a
                values[index] <- sum
                remainders[index] <- (a - (sum - part)) + (b - part))

        { field with Values = values; Remainders = remainders }

    let plus (workers: Workers) (factor: float) (change: float[]) (field: Field) : Field =
        add workers (fun unknown -> factor * change[unknown]) field

    let atNode (node: int) (field: Field) : float =
        field.Values[field.Space.Components * field.Space.Numbering.FirstAt[node]]

    /// A cell's first coefficient.
    let level (cell: int) (field: Field) : float =
        field.Values[field.Space.Components * Space.coefficient cell 0 field.Space]

    /// A cell's coefficients, less the first of another cell, or of its own.
    let rises (from: int) (cell: int) (field: Field) : float[] =
        let space, rises = field.Space, Array.zeroCreate<float> field.Space.Basis.Count
        let first = space.Components * Space.coefficient from 0 space

        for index in 0 .. rises.Length - 1 do
            rises[index] <- rise first (space.Components * Space.coefficient cell index space) field

        rises

    let valueAt (cell: int) (place: Point) (field: Field) : float =
        level cell field + Bernstein.evaluate place (rises cell cell field) field.Space.Basis

    /// Two or three components as a vector.
    let vectorAt (cell: int) (place: Point) (field: Field) : Point =
        let space, values = field.Space, Bernstein.valuesAt place field.Space.Basis
        let mutable sum = Point.origin ()

        for index in 0 .. values.Length - 1 do
            sum <- sum + values[index] * Vector.at space.Components (Space.coefficient cell index space) field.Values

        sum

    /// The volume at a place in a cell, with what it has borrowed, and that volume times the gradient.
    let momentAt (cell: int) (place: Point) (field: Field) : struct (float * Point) =
        let space, at = field.Space, Shape.at cell place field.Space.Topology

        let combine (factors: float[]) (vectors: Point[]) =
            let mutable sum = Point.origin ()

            for index in 0 .. vectors.Length - 1 do
                sum <- sum + factors[index] * vectors[index]

            sum

        let moment = combine (rises cell cell field) (Bernstein.gradientsAt place at.Vectors space.Basis)

        match Space.loan cell space with
        | None -> struct (at.Volume, moment)
        | Some loan ->
            let lent = loan.Lenders |> Array.collect (fun lender -> rises cell lender field)

            let fitted =
                combine
                    (loan.Fit |> Array.map (Simd.dotOf lent))
                    (LocalMonomials.gradientsAt at.Position loan.Monomials)

            struct (at.Volume + loan.Volume, moment + loan.Volume * fitted)

    /// It is zero where a curved cell folds.
    let gradientAt (cell: int) (place: Point) (field: Field) : Point =
        let struct (volume, moment) = momentAt cell place field
        if volume > 0.0 then (1.0 / volume) * moment else Point.origin ()

    /// The coefficients of a function on a cell, a facet or an edge, which match it on the lattice. Where it jumps at
    /// the rim they take this side's value, or they would swing far beyond it.
    let interpolate
        (basis: Bernstein, inverse: MathNet.Numerics.LinearAlgebra.Matrix<float>)
        (valueAt: Point -> float)
        : float[] =
        let places = Array.init basis.Count (fun index -> Bernstein.place index basis)
        let centre, samples = (1.0 / float basis.Count) * Array.reduce (+) places, Array.map valueAt places
        // A change of a tenth of the range within a rounding of the rim is a jump.
        let least = 0.1 * (Array.max samples - Array.min samples)

        let oneSided (place: Point) (sample: float) =
            let inside = if least > 0.0 then valueAt (Point.nudged centre place) else sample
            if abs (inside - sample) > least then inside else sample

        let own = Array.map2 oneSided places samples

        Array.init basis.Count (fun index ->
            let mutable rise = 0.0

            for other in 0 .. basis.Count - 1 do
                rise <- rise + inverse.At(index, other) * (own[other] - own[index])

            own[index] + rise)
