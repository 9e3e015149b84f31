namespace AesFem.Core

/// Measures of a stress tensor.
[<RequireQualifiedAccess>]
module Stress =
    /// The tension in one direction that distorts as much: √(3/2 s:s), s being the stress less its mean.
    val vonMises: s: Tensor -> float

    val internal components: t: Tensor -> float[]
    val internal ofComponents: t: float[] -> Tensor

    /// The three principal stresses as X, Y and Z, from the most tensile to the most compressive.
    val principal: s: Tensor -> Point
