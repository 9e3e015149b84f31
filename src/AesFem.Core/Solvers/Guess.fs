namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// First guesses at the steady state of a nonlinear model of a scalar field.
module internal Guess =
    /// A level for each part. Where no value is fixed, it is the one at which the part loses what it gains: radiation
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
