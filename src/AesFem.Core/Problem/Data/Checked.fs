namespace AesFem.Core

open System

/// Wraps the user's data so that they take positions in the mesh's frame, and refuse values that make no sense.
module internal Checked =
    let private number (value: float) : string = FormattableString.Invariant $"{value:g6}"

    /// Where a datum is asked. The time and the value are NaN where they play no part.
    [<Struct>]
    type private Site = { Position: Point; Time: float; Level: float }

    let private refuse (what: Subject) (shown: string) (place: Site voption) (rule: string) : 'T =
        let where =
            match place with
            | ValueSome site ->
                let time = if Double.IsNaN site.Time then "" else $" when t = {number site.Time}"

                $" at {site.Position}{time}"
                + (if Double.IsNaN site.Level then "" else $", for u = {number site.Level}")
            | ValueNone -> ""

        Subjects.refuse what $"{what} is {shown}{where}; it must be {rule}."

    let inline private wrap
        (frame: Frame)
        (datum: Datum<'T>)
        ([<InlineIfLambda>] accept: 'T -> Site voption -> 'U)
        : Datum<'U> =
        match datum with
        | Constant value -> Constant(accept value ValueNone)
        | OfState law ->
            let at, readsValue = law.At, law.Outline.Reads.HasFlag Dependence.Value

            let accepted =
                Func<_, _, _, _>(fun local time level ->
                    let position = Frame.toSpace frame local
                    let site = { Position = position; Time = time; Level = if readsValue then level else nan }
                    accept (at.Invoke(position, time, level)) (ValueSome site))

            OfState { At = accepted; Outline = law.Outline }
        | Varying value ->
            Varying(fun local ->
                let position = Frame.toSpace frame local
                accept (value position) (ValueSome { Position = position; Time = nan; Level = nan }))

    /// A datum that still takes positions in space. What is not finite is left to the other checks.
    let between (what: Subject) (least: float, greatest: float) (rule: string) (datum: Datum<float>) : Datum<float> =
        wrap Frame.identity datum (fun value place ->
            if value < least || value > greatest then refuse what (number value) place rule else value)

    let finite (what: Subject) (frame: Frame) (datum: Datum<float>) : Datum<float> =
        wrap frame datum (fun value place ->
            if Double.IsFinite value then value else refuse what (number value) place "finite")

    let notNegative (what: Subject) (frame: Frame) (datum: Datum<float>) : Datum<float> =
        wrap frame datum (fun value place ->
            if Double.IsFinite value && value >= 0.0 then
                value
            else
                refuse what (number value) place "finite, and zero or positive")

    /// A finite number that passes a test, which `rule` puts in words.
    let within
        (what: Subject)
        (rule: string)
        (test: float -> bool)
        (frame: Frame)
        (datum: Datum<float>)
        : Datum<float> =
        wrap frame datum (fun value place ->
            if Double.IsFinite value && test value then
                value
            else
                refuse what (number value) place rule)

    /// A vector in space, or along a mesh that is parallel to the xy plane.
    let vector (what: Subject) (dimension: int) (frame: Frame) (datum: Datum<Point>) : Datum<Point> =
        wrap frame datum (fun value place ->
            if not (Point.isFinite value) then
                refuse what (value.ToString()) place "finite"
            elif dimension = 2 && value.Z <> 0.0 then
                refuse what (value.ToString()) place "along the mesh's plane"
            else
                value)

    let diffusion (what: Subject) (frame: Frame) (datum: Datum<float>) : Datum<Tensor> =
        wrap frame datum (fun value place ->
            if Double.IsFinite value && value > 0.0 then
                Tensor.isotropic value
            else
                refuse what (number value) place "positive and finite")

    let diffusionTensor (what: Subject) (dimension: int) (frame: Frame) (datum: Datum<Tensor>) : Datum<Tensor> =
        wrap frame datum (fun given place ->
            let t =
                if frame.IsIdentity || given.ZZ = 0.0 then
                    given
                else
                    let first = Frame.vectorToLocal frame (Tensor.apply given frame.First)
                    let second = Frame.vectorToLocal frame (Tensor.apply given frame.Second)
                    { given with XX = first.X; XY = first.Y; YY = second.Y }

            if Double.IsFinite(t.XX + t.YY + t.ZZ + t.XY + t.XZ + t.YZ) && Tensor.isPositiveDefinite dimension t then
                if dimension = 2 then { t with ZZ = 0.0; XZ = 0.0; YZ = 0.0 } else t
            else
                let rows = [ [ t.XX; t.XY; t.XZ ]; [ t.XY; t.YY; t.YZ ]; [ t.XZ; t.YZ; t.ZZ ] ]
                let bracket (items: string list) = "[" + String.concat ", " (List.take dimension items) + "]"

                refuse
                    what
                    (rows |> List.map (List.map number >> bracket) |> bracket)
                    place
                    "positive definite and finite")

    /// On a mesh outside the xy plane, a velocity across the plane most likely has its components in the wrong places.
    let velocity (what: Subject) (dimension: int) (frame: Frame) (datum: Datum<Point>) : Datum<Point> =
        wrap frame datum (fun value place ->
            if not (Point.isFinite value) then
                refuse what (value.ToString()) place "finite"
            elif not (Frame.isLevel frame) && abs (Point.dot value frame.Normal) > 1e-3 * Point.length value then
                refuse what (value.ToString()) place $"along the mesh's plane, whose normal is {frame.Normal}"
            elif dimension = 2 then
                { Frame.vectorToLocal frame value with Z = 0.0 }
            else
                value)
