namespace AesFem.Core

open System.Runtime.Intrinsics
open AesFem.Core.Simd
open AesFem.Core.Pointers

/// A matrix of numbers in scratch memory: entry (i, k) is at `First[i·Down + k·Across]`.
[<Struct; NoEquality; NoComparison>]
type internal Strided = { First: Doubles; Down: int; Across: int }

/// The dense product that most of a fit's arithmetic comes down to: a matrix of numbers times a column of vectors.
module internal Products =
    let inline strided (first: Doubles) (down: int) (across: int) : Strided =
        { First = first; Down = down; Across = across }

    let inline private deliver (subtracts: bool) (target: Doubles) (index: int) (total: Lanes) : unit =
        store target index (if subtracts then load target index - total else total)

    /// Four rows share each vector that is loaded. Their sums fill half of sixteen narrow registers; where the
    /// registers are wide, two columns at a time keep as many sums in flight.
    let product
        (subtracts: bool)
        (matrix: inref<Strided>)
        (rows: int)
        (columns: int)
        (source: Doubles)
        (sourceStep: int)
        (target: Doubles)
        (targetStep: int)
        : unit =
        Jit.optimise ()
        let down, across = matrix.Down, matrix.Across
        let mutable row = 0

        while row + 4 <= rows do
            let mutable a = Lanes.Zero
            let mutable b = Lanes.Zero
            let mutable c = Lanes.Zero
            let mutable d = Lanes.Zero
            let mutable upper = at matrix.First (row * down)
            let mutable lower = at upper (2 * down)
            let mutable vector = source
            let mutable left = columns

            if Vector512.IsHardwareAccelerated then
                let mutable e = Lanes.Zero
                let mutable f = Lanes.Zero
                let mutable g = Lanes.Zero
                let mutable h = Lanes.Zero

                while left > 1 do
                    let x, y = load vector 0, load vector sourceStep
                    a <- fma (splat (get upper 0)) x a
                    b <- fma (splat (get upper down)) x b
                    c <- fma (splat (get lower 0)) x c
                    d <- fma (splat (get lower down)) x d
                    e <- fma (splat (get upper across)) y e
                    f <- fma (splat (get upper (down + across))) y f
                    g <- fma (splat (get lower across)) y g
                    h <- fma (splat (get lower (down + across))) y h
                    upper <- at upper (2 * across)
                    lower <- at lower (2 * across)
                    vector <- at vector (2 * sourceStep)
                    left <- left - 2

                a <- a + e
                b <- b + f
                c <- c + g
                d <- d + h

            while left > 0 do
                let x = load vector 0
                a <- fma (splat (get upper 0)) x a
                b <- fma (splat (get upper down)) x b
                c <- fma (splat (get lower 0)) x c
                d <- fma (splat (get lower down)) x d
                upper <- at upper across
                lower <- at lower across
                vector <- at vector sourceStep
                left <- left - 1

            let result = at target (row * targetStep)
            deliver subtracts result 0 a
            deliver subtracts result targetStep b
            deliver subtracts result (2 * targetStep) c
            deliver subtracts result (3 * targetStep) d
            row <- row + 4

        while row < rows do
            let entries = at matrix.First (row * down)
            let mutable even = Lanes.Zero
            let mutable odd = Lanes.Zero
            let mutable k = 0

            while k + 1 < columns do
                even <- fma (splat (get entries (k * across))) (load source (k * sourceStep)) even
                odd <- fma (splat (get entries (k * across + across))) (load source (k * sourceStep + sourceStep)) odd
                k <- k + 2

            if k < columns then
                even <- fma (splat (get entries (k * across))) (load source (k * sourceStep)) even

            deliver subtracts target (row * targetStep) (even + odd)
            row <- row + 1

    /// target_i ← Σ_k matrix(i, k) · source_k, where vector k is at source[k·sourceStep], and i at
    /// target[i·targetStep].
    let inline multiply (matrix: Strided) rows columns source sourceStep target targetStep : unit =
        product false &matrix rows columns source sourceStep target targetStep

    /// target_i ← target_i − Σ_k matrix(i, k) · source_k, laid out likewise.
    let inline subtract (matrix: Strided) rows columns source sourceStep target targetStep : unit =
        product true &matrix rows columns source sourceStep target targetStep
