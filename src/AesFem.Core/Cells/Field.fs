namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A value for each unknown of a space. The remainders are what rounding took from the values: in a metal beside an
/// insulator, u varies by less than its own last digit, so differences are formed from both.
[<NoEquality; NoComparison>]
type internal Field = { Space: Space; Values: float[]; Remainders: float[] }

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
