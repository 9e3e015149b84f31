namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module Stress =
    let vonMises (s: Tensor) : float =
        let a, b, c = s.XX - s.YY, s.YY - s.ZZ, s.ZZ - s.XX
        sqrt (0.5 * (a * a + b * b + c * c) + 3.0 * (s.XY * s.XY + s.XZ * s.XZ + s.YZ * s.YZ))

    let internal components (t: Tensor) : float[] = [| t.XX; t.YY; t.ZZ; t.XY; t.XZ; t.YZ |]

    let internal ofComponents (t: float[]) : Tensor =
        { XX = t[0]; YY = t[1]; ZZ = t[2]; XY = t[3]; XZ = t[4]; YZ = t[5] }

    let principal (s: Tensor) : Point =
        let mean, radius = Tensor.mean 3 s, vonMises s / 3.0

        if radius > 0.0 then
            // The roots of the characteristic cubic, in their trigonometric form.
            let b = Tensor.scale (1.0 / radius) (Tensor.addScaled s -mean (Tensor.isotropic 1.0))
            let column (axis: int) = Tensor.apply b (Point.axis axis)

            let angle =
                acos (Math.Clamp(0.5 * Point.dot (column 0) (Point.cross (column 1) (column 2)), -1.0, 1.0)) / 3.0

            let root (turn: float) = mean + 2.0 * radius * cos (angle + turn * 2.0 * Math.PI / 3.0)
            Point.create (root 0.0) (root 2.0) (root 1.0)
        else
            Point.create mean mean mean
