namespace AesFem.Core.Cells

open System
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// First guesses at a steady state.
module internal Guess =
    /// An iterate whose misfit is below this share needs no better guess. A field that loses all but this share of its
    /// length to the others adds nothing to them.
    let private nearEnough, dependent = 1e-4, 1e-9

    /// The best blend of an iterate and some other fields for a linear model on one rank, by Galerkin's method. The
    /// solutions of a sweep lie near a space of few dimensions, so the last ones nearly give the next.
    let among (equations: Equations) (fields: float[] list) (start: Iterate) : Iterate =
        let space, rowOf, ways = start.Field.Space, equations.Setting.Free.RowOf, ResizeArray<float[]>()
        let dot, size = Unknowns.dot space, Unknowns.largest space start.Field.Values

        let moved (change: float[]) =
            Equations.require (
                Equations.evaluate equations (Field.plus equations.Setting.Workers size change start.Field)
            )

        for field in (if start.Share > nearEnough then fields else []) do
            let way =
                field
                |> Array.mapi (fun own value -> if rowOf[own] < 0 then 0.0 else value - start.Field.Values[own])

            let whole = sqrt (dot way way)
            GramSchmidt.remove (ways, ways) way |> ignore
            let left = sqrt (dot way way)

            if left > dependent * whole then
                ways.Add(way |> Array.map (fun own -> own / left))

        if ways.Count = 0 || size = 0.0 then
            start
        else
            let changes = [| for way in ways -> Unknowns.combine (moved way).Rows [ -1.0, start.Rows ] |]
            let matrix = Matrix<float>.Build.Dense(ways.Count, ways.Count, fun i j -> dot ways[i] changes[j])
            let shares = matrix.Solve(Vector<float>.Build.Dense(ways.Count, fun i -> -dot ways[i] start.Rows)).ToArray()
            let blend = Unknowns.combine (Array.zeroCreate space.Unknowns) (List.ofSeq (Seq.zip shares ways))

            if Array.forall Double.IsFinite shares then
                List.minBy _.Misfit [ start; moved blend ]
            else
                start

    /// For a nonlinear scalar field, a level for each part. Where no value is fixed, it is the one at which the part loses what it gains: radiation
    /// and free convection have no slope at their ambient for Newton's method to follow. `partOf` is by unknown, and
    /// `reach` is how far from the typical value to look first.
    let levels (equations: Equations) (parts: int, partOf: int[]) (typical: float, reach: float) : float[] =
        let setting, space = equations.Setting, equations.Setting.Space
        let holds, own = Array.zeroCreate<bool> parts, space.Own

        let exchanges =
            Sites.select
                (fun term ->
                    not (term.Conserves || term.IsStorage || term.Partners.Length > 0)
                    && (term.ReadsTime || not term.Linearity.IsConstant))
                setting.Sites

        let even = { equations with Setting = { setting with Changing = lazy exchanges } }

        for unknown in own.First .. own.Limit - 1 do
            if setting.Free.RowOf[unknown] < 0 then
                holds[partOf[unknown]] <- true

        let nets (levels: float[]) =
            match Equations.evaluate even (Field.create (partOf |> Array.map (fun part -> levels[part])) space) with
            | Error _ -> Array.create parts nan
            | Ok at ->
                let sums = Array.zeroCreate<float> parts

                for unknown in own.First .. own.Limit - 1 do
                    sums[partOf[unknown]] <- sums[partOf[unknown]] + at.Rows[unknown]

                Across.sums space.Subdomain sums

        let isHeld, near, far = Across.anyOf space.Subdomain holds, Array.create parts typical, Array.create parts nan
        let first = if Array.contains false isHeld then nets near else Array.zeroCreate parts
        let loose = Array.init parts id |> Array.filter (fun part -> not isHeld[part] && abs first[part] > 0.0)
        let isOpen (part: int) = not (abs (far[part] - near[part]) <= 0.1 * abs (far[part] - typical))
        let mutable tries = 0

        // Goes ever further until the balance changes sign, and then halves the gap.
        while tries < 40 && Array.exists isOpen loose do
            let tried, stride = Array.copy near, reach * pown 2.0 tries
            tries <- tries + 1

            for part in loose do
                tried[part] <-
                    if Double.IsNaN far[part] then
                        typical - Double.CopySign(stride, first[part])
                    else
                        0.5 * (near[part] + far[part])

            let found = nets tried

            for part in loose do
                if found[part] * first[part] > 0.0 then
                    near[part] <- tried[part]
                else
                    far[part] <- tried[part]

        Array.map2 (fun near far -> if Double.IsNaN far then typical else near) near far

    /// The fixed values, and elsewhere the solution of the model as it is at a smooth field that need not have them.
    /// With it comes the Jacobian there. Setting the values alone would leave a layer that Newton's method handles
    /// badly.
    let linearised (equations: Equations) (smooth: Field) : Iterate * Kept option =
        let setting, workers, small = equations.Setting, equations.Setting.Workers, 1e-6
        let held = Model.holding equations.Instant.Time setting.Model smooth
        let jump = Unknowns.combine held.Values [ -1.0, smooth.Values ]

        let predicted () =
            match
                Equations.evaluate equations smooth, Equations.evaluate equations (Field.plus workers small jump smooth)
            with
            | Ok level, Ok nudged ->
                let linear = Linear.create setting equations.Instant smooth
                let load = Array.map2 (fun own moved -> -own - (moved - own) / small) level.Rows nudged.Rows

                Equations.evaluate
                    equations
                    (Field.plus workers 1.0 (Linear.solve setting 1e-4 linear [| load |]).[0] held)
                |> Result.toOption
                |> Option.map (fun at -> at, Some { Linear = linear; Weight = 0.0; IsExact = false })
            | _ -> None

        match
            Equations.evaluate equations held, (if Unknowns.largest smooth.Space jump > 0.0 then predicted () else None)
        with
        | Ok plain, Some(at, _) when not (at.Misfit < plain.Misfit) -> plain, None
        | _, Some found -> found
        | plain, None -> Equations.require plain, None
