namespace AesFem.Core

open System

[<RequireQualifiedAccess>]
module Dependent =
    let private plain (reads: Dependence) : Outline =
        { Reads = reads
          Times = [||]
          Values = [||]
          HasTimeFormula = reads.HasFlag Dependence.Time }

    let internal outline (datum: Datum<'T>) : Outline =
        match datum with
        | Constant _ -> plain (enum 0)
        | Varying _ -> plain Dependence.Position
        | OfState law -> law.Outline

    let reads (any: Dependence) (datum: Datum<'T>) : bool = (outline datum).Reads &&& any <> enum 0

    let internal sampler (datum: Datum<'T>) : Func<Point, float, float, 'T> =
        match datum with
        | Constant value -> Func<_, _, _, _>(fun _ _ _ -> value)
        | Varying value -> Func<_, _, _, _>(fun position _ _ -> value position)
        | OfState law -> law.At

    let internal joined (outlines: Outline list) : Outline =
        let corners (times: float[]) = times |> Array.countBy id |> Array.map (fun (time, count) -> time, min count 2)

        { Reads = outlines |> List.fold (fun reads outline -> reads ||| outline.Reads) (enum 0)
          Times =
            outlines
            |> Seq.collect (_.Times >> corners)
            |> Seq.groupBy fst
            |> Seq.collect (fun (time, counts) -> Seq.replicate (snd (Seq.maxBy snd counts)) time)
            |> Seq.sort
            |> Array.ofSeq
          Values = outlines |> Seq.collect _.Values |> Seq.distinct |> Seq.sort |> Array.ofSeq
          HasTimeFormula = outlines |> List.exists _.HasTimeFormula }

    let internal ofOutline (outline: Outline) (at: Func<Point, float, float, 'T>) : Datum<'T> =
        if outline.Reads &&& ~~~Dependence.Position <> enum 0 then
            OfState { At = at; Outline = outline }
        elif outline.Reads = Dependence.Position then
            Varying(fun position -> at.Invoke(position, 0.0, 0.0))
        else
            Constant(at.Invoke(Point.zero, 0.0, 0.0))

    let create (reads: Dependence) (at: Func<Point, float, float, 'T>) : Datum<'T> = ofOutline (plain reads) at

    let onTime (at: float -> 'T) : Datum<'T> = create Dependence.Time (Func<_, _, _, _>(fun _ time _ -> at time))

    let onValue (at: float -> 'T) : Datum<'T> = create Dependence.Value (Func<_, _, _, _>(fun _ _ value -> at value))

    let map2 (join: 'A -> 'B -> 'T) (first: Datum<'A>) (second: Datum<'B>) : Datum<'T> =
        let one, two, both = sampler first, sampler second, OptimizedClosures.FSharpFunc<_, _, _>.Adapt join

        Func<_, _, _, _>(fun position t u -> both.Invoke(one.Invoke(position, t, u), two.Invoke(position, t, u)))
        |> ofOutline (joined [ outline first; outline second ])

    let private checkTable (variable: string) (mayJump: bool) (points: (float * float)[]) : unit =
        let refuse (message: FormattableString) = raise (ProblemException(FormattableString.Invariant message))

        if points.Length = 0 then
            refuse $"the table in {variable} is empty. Give it one point or more."

        for row, (key, value) in Array.indexed points do
            if not (Double.IsFinite key && Double.IsFinite value) then
                refuse $"point {row + 1} of the table in {variable} is not finite."

            if row > 0 && key < fst points[row - 1] then
                let before = fst points[row - 1]
                refuse $"the table is out of order: {variable} = {key} follows {before}. Sort it by {variable}."

            if row > 0 && key = fst points[row - 1] && not mayJump then
                refuse $"the table gives {variable} = {key} twice. For a sudden change, use two points close together."

            if row > 1 && key = fst points[row - 2] then
                refuse $"the table gives {variable} = {key} three times. Two points make a jump."

    /// At a jump it has the earlier value.
    let private interpolate (keys: float[]) (values: float[]) (key: float) : float =
        let found = Array.BinarySearch(keys, key)

        if found >= 0 then
            values[if found > 0 && keys[found - 1] = key then found - 1 else found]
        elif ~~~found = 0 || ~~~found = keys.Length then
            values[max 0 (~~~found - 1)]
        else
            let high = ~~~found
            Double.Lerp(values[high - 1], values[high], (key - keys[high - 1]) / (keys[high] - keys[high - 1]))

    let timeTable (points: seq<float * float>) : Datum<float> =
        let given = Array.ofSeq points
        checkTable "t" true given
        let times, values = Array.unzip given

        Func<_, _, _, _>(fun _ time _ -> interpolate times values time)
        |> ofOutline { plain Dependence.Time with Times = times; HasTimeFormula = false }

    let valueTable (points: seq<float * float>) : Datum<float> =
        let given = Array.ofSeq points
        checkTable "u" false given
        let levels, values = Array.unzip given

        Func<_, _, _, _>(fun _ _ level -> interpolate levels values level)
        |> ofOutline { plain Dependence.Value with Values = levels }

    let internal frozen (time: float) (value: float) (datum: Datum<'T>) : Datum<'T> =
        match datum with
        | OfState law when reads Dependence.Position datum ->
            Varying(fun position -> law.At.Invoke(position, time, value))
        | OfState law -> Constant(law.At.Invoke(Point.zero, time, value))
        | _ -> datum
