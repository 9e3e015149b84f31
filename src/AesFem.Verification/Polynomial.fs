namespace AesFem.Core.Verification

open AesFem.Core

/// A sum of terms, each a coefficient with the powers of x, y and z.
type Polynomial =
    {
        /// `(2.0, (1, 0, 3))` is 2xz³.
        Terms: (float * (int * int * int)) list
    }

/// Evaluates and differentiates polynomials.
[<RequireQualifiedAccess>]
module Polynomial =
    /// The powers of every monomial up to a degree.
    let internal powers (dimension: int) (degree: int) : (int * int * int) list =
        [ for total in 0..degree do
              for z in 0 .. (if dimension = 2 then 0 else total) do
                  for y in 0 .. total - z -> total - y - z, y, z ]

    /// The highest degree of a term.
    let degree (polynomial: Polynomial) : int =
        polynomial.Terms |> List.fold (fun highest (_, (x, y, z)) -> max highest (x + y + z)) 0

    /// The value at a point.
    let valueAt (point: Point) (polynomial: Polynomial) : float =
        polynomial.Terms
        |> List.sumBy (fun (factor, (x, y, z)) -> factor * pown point.X x * pown point.Y y * pown point.Z z)

    /// The derivative of some orders along x, y and z: `(1, 1, 0)` gives ∂²/∂x∂y.
    let derivative (x: int, y: int, z: int) (polynomial: Polynomial) : Polynomial =
        if min x (min y z) < 0 then
            invalidArg "orders" $"The orders are ({x}, {y}, {z}); none may be negative."

        let falling (power: int) (order: int) =
            List.fold (fun product k -> product * float k) 1.0 [ power - order + 1 .. power ]

        let terms =
            [ for factor, (a, b, c) in polynomial.Terms do
                  if a >= x && b >= y && c >= z then
                      factor * falling a x * falling b y * falling c z, (a - x, b - y, c - z) ]

        { Terms = terms }
