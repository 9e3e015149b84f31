namespace AesFem.Core

open System
open MathNet.Numerics.LinearAlgebra

/// Least squares within bounds: Gauss-Newton steps, damped as by Levenberg to stay in a trust region, with Broyden's
/// update of the Jacobian between finite differences. For one constant that is the secant method.
module internal GaussNewton =
    /// Steps are measured in the constants' own sizes. None is longer than the first; one below the second is the last.
    let private longest, shortest = 10.0, 1e-8

    /// The step of a difference is the square root of the noise, within these limits.
    let private finest, coarsest = 1e-5, 0.05

    /// A direction whose singular value is below this share of the largest is not determined by the conditions.
    let private rankLimit = 1e-9

    /// A step that promises less than this share of the sum of squares is not worth its solve.
    let private leastGain = 1e-12

    let private vector (values: float[]) : Vector<float> = CreateVector.DenseOfArray values

    /// Each column is a difference towards the further bound, or else towards the other; or zero if neither serves.
    let private jacobian (trials: Trials) (at: Tried) : Matrix<float> =
        let share = Math.Clamp(sqrt (Array.max at.Misfit.Noise), finest, coarsest)

        let column (index: int) (own: Varied) =
            let value = at.Values[index]
            let step = share * trials.SizeOf(index, value)

            (if own.Upper - value >= value - own.Lower then [ step; -step ] else [ -step; step ])
            |> List.map (fun step -> Math.Clamp(value + step, own.Lower, own.Upper))
            |> List.filter (fun moved -> abs (moved - value) > 0.0)
            |> List.tryPick (fun moved -> trials.Try(Array.updateAt index moved at.Values))
            |> Option.map (fun near ->
                (vector near.Misfit.Misses - vector at.Misfit.Misses) / (near.Values[index] - value))
            |> Option.defaultValue (CreateVector.Dense<float> at.Misfit.Misses.Length)

        CreateMatrix.DenseOfColumnVectors(Array.mapi column trials.Varied)

    /// The least-squares step, damped until it is no longer than the radius.
    let private damped (radius: float) (slopes: Matrix<float>) (misses: Vector<float>) : Vector<float> =
        let svd = slopes.Svd true
        let along = svd.U.TransposeThisAndMultiply misses
        let least = rankLimit * svd.S[0]

        let stepWith (damping: float) =
            Array.init slopes.ColumnCount (fun index ->
                let value = if index < svd.S.Count then svd.S[index] else 0.0
                if value > least then -along[index] * value / (value * value + damping) else 0.0)
            |> vector

        let rec shorten (damping: float) =
            let step = stepWith damping

            if step.L2Norm() > radius then
                shorten (max (2.0 * damping) (max (least * least) Double.Epsilon))
            else
                step

        svd.VT.TransposeThisAndMultiply(shorten 0.0)

    /// 0 for each constant that the descent presses against its bound, and 1 for the others.
    let private freedom (trials: Trials) (at: Tried) (gradient: Vector<float>) : Vector<float> =
        trials.Varied
        |> Array.mapi (fun index own ->
            let value, push = at.Values[index], -gradient[index]

            if (value <= own.Lower && push < 0.0) || (value >= own.Upper && push > 0.0) then
                0.0
            else
                1.0)
        |> vector

    /// Descends until the trials are over, `isEnough` holds, or no step gains. True if it came to rest at a least sum
    /// of squares on which every constant bears.
    let descend (trials: Trials) (isEnough: unit -> bool) (start: Tried) : bool =
        let rec afresh (at: Tried) (radius: float) =
            if trials.IsOver || isEnough () then false else from at (jacobian trials at) true radius

        and from (at: Tried) (slopes: Matrix<float>) (isFresh: bool) (radius: float) =
            let misses = vector at.Misfit.Misses
            let sizes = at.Values |> Array.mapi (fun index value -> trials.SizeOf(index, value)) |> vector
            let free = sizes.PointwiseMultiply(freedom trials at (slopes.TransposeThisAndMultiply misses))
            let step = damped radius (slopes * CreateMatrix.DenseOfDiagonalVector free) misses
            let promised = at.Cost - pown ((misses + slopes * step.PointwiseMultiply free).L2Norm()) 2
            let length = step.L2Norm()

            if trials.IsOver || isEnough () then
                false
            elif not (length > shortest && promised > leastGain * at.Cost) then
                // Only a Jacobian that is fresh can tell that there is no more to gain.
                if isFresh then slopes.ColumnNorms(2.0).Minimum() > 0.0 else afresh at longest
            else
                match trials.Try((vector at.Values + step.PointwiseMultiply free).ToArray()) with
                | Some next when next.Cost < at.Cost ->
                    let moved = vector next.Values - vector at.Values
                    let surprise = vector next.Misfit.Misses - misses - slopes * moved
                    let weights = moved.PointwiseDivide(sizes.PointwiseMultiply sizes)
                    let updated = slopes + surprise.OuterProduct weights / weights.DotProduct moved
                    from next updated false (min longest (max radius (4.0 * length)))
                | Some _ when not isFresh -> afresh at radius
                | _ -> from at slopes isFresh (length / 4.0)

        afresh start longest
