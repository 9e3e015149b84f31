namespace AesFem.Core

open System

/// A stretch of u that ends at `Level`, with the integral up to there and the integrand there.
[<Struct>]
type internal Panel = { Level: float; Total: float; Slope: float }

/// ∫ f du from a base value, for a datum f that depends on u, as the enthalpy is that of a capacity. It is tabulated as
/// cubics, outwards from the base as far as it is asked, since f may have no meaning beyond. The table does not depend
/// on the order of the questions. An f that also depends on position is integrated anew each time.
/// `span` is about the range of u.
[<Sealed>]
type internal Antiderivative(law: Law<float>, basis: float, span: float) =
    /// Of the integral over the span.
    [<Literal>]
    static let Tolerance = 1e-12

    /// The table grows by stretches of this many panels, which start at this share of the span and double in width
    /// after so many. A peak narrower than a quarter of a panel may be missed.
    static let panelsInStretch, firstStretch, doubling = 16, 1.0 / 64.0, 64.0

    /// Halvings in one stretch, which bound the work on an f that is noise.
    [<Literal>]
    static let MostHalvings = 20_000

    let varies, gate = law.Outline.Reads.HasFlag Dependence.Position, obj ()
    let mutable panels: Panel[] = [||]

    /// Downwards and upwards: the stretches so far, and whether f has refused the next.
    let stretches, isClosed = [| 0; 0 |], [| false; false |]

    /// Walks from `start` to a level, in either direction, and gives `emit` the end of each panel.
    let walk (place: Point) (start: Panel) (finish: float) (emit: Panel -> unit) : Panel =
        let at (level: float) = law.At.Invoke(place, nan, level)
        let corners, count, allowed = law.Outline.Values, panelsInStretch, Tolerance * abs start.Slope * span
        let halvings = ref 0

        let rec cross (from: Panel) (middle: float) (level: float) (slope: float) : Panel =
            let width, centre = level - from.Level, 0.5 * (from.Level + level)
            let first, third = at (from.Level + 0.25 * width), at (from.Level + 0.75 * width)
            let left = width * (from.Slope + 4.0 * first + middle) / 12.0
            let right = width * (middle + 4.0 * third + slope) / 12.0
            let bySimpson = width * (from.Slope + 4.0 * middle + slope) / 6.0
            let byCubic = 0.5 * (left + right) + width * (from.Slope - slope) / 8.0

            if
                abs (left - byCubic) + abs (left + right - bySimpson) <= allowed + Tolerance * abs bySimpson
                || halvings.Value >= MostHalvings
                || centre = level
                || centre = from.Level
            then
                let panel = { Level = level; Total = from.Total + left + right; Slope = slope }
                emit panel
                panel
            else
                halvings.Value <- halvings.Value + 1
                cross (cross from first centre middle) third level slope

        let inside = corners |> Array.filter (fun corner -> (corner - start.Level) * (finish - corner) > 0.0)

        let even =
            Array.init count (fun k ->
                if k = count - 1 then
                    finish
                else
                    Double.Lerp(start.Level, finish, float (k + 1) / float count))

        let ends =
            if inside.Length = 0 then
                even
            else
                Array.append inside even |> Array.sortBy (fun level -> abs (level - start.Level))

        (start, ends)
        ||> Array.fold (fun from level ->
            if level = from.Level then
                from
            else
                cross from (at (0.5 * (from.Level + level))) level (at level))

    let first (place: Point) : Panel = { Level = basis; Total = 0.0; Slope = law.At.Invoke(place, nan, basis) }

    /// The table, grown to a level as far as f allows.
    let cover (place: Point) (level: float) : Panel[] =
        lock gate (fun () ->
            let side, sign = if level < basis then 0, -1.0 else 1, 1.0
            let found = ResizeArray(if panels.Length = 0 then [| first place |] else panels)
            if side = 0 then found.Reverse()

            while not isClosed[side] && sign * (level - found[found.Count - 1].Level) > 0.0 do
                let edge, count = found[found.Count - 1], found.Count
                let width = firstStretch * span * 2.0 ** (float stretches[side] / doubling)
                stretches[side] <- stretches[side] + 1

                try
                    walk place edge (edge.Level + sign * width) found.Add |> ignore
                with :? ProblemException ->
                    found.RemoveRange(count, found.Count - count)
                    isClosed[side] <- true

            if side = 0 then found.Reverse()
            panels <- found.ToArray()
            panels)

    /// The integral up to a level.
    member _.At(place: Point, level: float) : float =
        Jit.optimise ()

        let inline holds (table: Panel[]) =
            table.Length > 1 && level >= table[0].Level && level <= (Array.last table).Level

        let known = panels

        let table =
            if varies || holds known || not (abs (level - basis) < 1e6 * span) then
                known
            else
                cover place level

        if holds table then
            let mutable low = 0
            let mutable count = table.Length - 1

            while count > 1 do
                let half = count >>> 1
                low <- low + half * Convert.ToInt32(table[low + half].Level <= level)
                count <- count - half

            let a, b = table[low], table[low + 1]
            let width = b.Level - a.Level
            let s, mean = (level - a.Level) / width, (b.Total - a.Total) / width
            let second, third = 3.0 * mean - 2.0 * a.Slope - b.Slope, a.Slope + b.Slope - 2.0 * mean
            a.Total + width * s * (a.Slope + s * (second + s * third))
        elif table.Length > 0 && abs (level - basis) < 1e6 * span then
            (walk place (if level < basis then table[0] else Array.last table) level ignore).Total
        else
            (walk place (first place) level ignore).Total
