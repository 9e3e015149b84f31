namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A part on which any constant may be added to the field. One of its unknowns is pinned.
[<NoEquality; NoComparison>]
type internal Mode =
    {
        Part: int
        Pin: int
        /// ∫B for each of its unknowns.
        Volumes: (int * float)[]
    }

/// A part with no level has a solution only if what enters it sums to zero. An even source is taken off each, so that
/// its pin carries nothing, and the field is shifted to a mean of zero.
module internal NullSpace =
    /// The loads, less an even source on each part that has this total.
    let private without (modes: Mode[]) (totals: float[]) (loads: Residual) : Residual =
        let rows = Array.copy loads.Rows

        for mode, total in Array.zip modes totals do
            let density = total / Array.sumBy snd mode.Volumes

            mode.Volumes
            |> Array.iter (fun (unknown, volume) -> rows[unknown] <- rows[unknown] + density * volume)

        { loads with Rows = rows }

    /// The net inflow of each part. Without symmetry some of it is carried away, and a second solve shows how much.
    let private inflows (setting: Setting) (modes: Mode[]) (loads: Residual) (start: Field) : float[] * Iterate option =
        let sumOver (rows: float[]) (mode: Mode) = mode.Volumes |> Array.sumBy (fun (unknown, _) -> rows[unknown])

        if Model.isSymmetric setting.Sites.Model then
            modes |> Array.map (fun mode -> -(sumOver loads.Rows mode)), None
        else
            let pinned = Newton.solve setting loads None start
            let trial = if pinned.Residual.Scale > 0.0 then pinned.Residual.Scale else 1.0

            let drained =
                Newton.solve setting (without modes (Array.create modes.Length trial) loads) (Some pinned) pinned.Field

            let inflow (mode: Mode) =
                let before, after = pinned.Residual.Rows[mode.Pin], drained.Residual.Rows[mode.Pin]
                trial * before / (before - after)

            Array.map inflow modes, Some drained

    /// The solution, and the net inflow that was taken off each part. `check` sees those first, and may refuse them.
    let solve
        (setting: Setting)
        (modes: Mode[])
        (check: float[] -> unit)
        (loads: Residual)
        (start: Field)
        : Iterate * Residual * float[] =
        let nets, earlier = inflows setting modes loads start
        check nets
        let balanced = without modes nets loads
        Newton.solve setting balanced earlier start, balanced, nets

    let centre (workers: Workers) (modes: Mode[]) (field: Field) : Field =
        let shifts = Array.zeroCreate<float> field.Values.Length

        for mode in modes do
            let mean = (Quantity.mean mode.Part mode.Volumes field).Value
            mode.Volumes |> Array.iter (fun (unknown, _) -> shifts[unknown] <- -mean)

        Field.add workers (fun unknown -> shifts[unknown]) field
