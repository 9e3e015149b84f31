/// The bars of least and greatest values. The true extreme is no higher than the highest that any place may reach, also
/// one that reads lower, and no lower than the highest that some place is sure to.
module internal AesFem.Core.Cells.HeatExtremes

open System
open AesFem.Core
open AesFem.Core.Cells

/// A cell answers for up to this many times what it adds by itself, since most of the rest comes from nearby.
let private mostShared = 2.0

let private limits (errors: HeatErrors) (sign: float) : float[] * float[] =
    errors.Limits[if sign > 0.0 then 1 else 0].Value

/// The parts of the bar of the greatest value at some coefficients, or with the sign -1 the least. `ceiling` is the
/// highest that a peak can be at each.
let private among
    (errors: HeatErrors)
    (coefficients: int[], ceiling: int -> float)
    (sign: float)
    (value: float)
    : (float * Cause) list =
    let space, height = errors.Solved.Space, sign * value
    let level (own: int) = sign * errors.Lattice[own]
    let _, locals = limits errors sign
    let spread (own: int) = errors.Spread[own] - errors.AtCoefficients[own] + locals[own]
    let reach (own: int) = min (level own + (if errors.IsTrusted[own] then spread own else 0.0)) (ceiling own)

    /// The coefficient at which something is highest, and on any rank: that height, the spread, and the spread's parts.
    let best (heightAt: int -> float) =
        if coefficients.Length = 0 then
            -1, Across.best space.Subdomain (Array.create (3 + errors.Sizes.Length) nan)
        else
            let own = Array.maxBy heightAt coefficients

            own,
            Across.best
                space.Subdomain
                [| heightAt own
                   spread own
                   locals[own]
                   for sizes in errors.Sizes do
                       sizes[own] |]

    let (top, atTop), (furthest, atFurthest) = best level, best reach
    let sure = best (fun own -> level own - errors.Spread[own]) |> snd |> Array.head

    let below, above =
        min atTop[1] (height - sure), max (atFurthest[0] - height) (min atTop[1] (atFurthest[0] - atTop[0]))

    let bar, parts, place = if above > below then above, atFurthest, furthest else below, atTop, top
    let scale = if parts[1] > 0.0 then bar / parts[1] else 0.0
    let weighed = Cause.Weighed((fun () -> { Gradient = [| place, 1.0 |]; Lift = [||] }), errors.Shares)

    // A place that reads lower may be off by that much more.
    let candidates (allowed: float) =
        let weights = Array.zeroCreate<float> space.Coefficients

        for own in coefficients do
            if errors.IsTrusted[own] && (own = top && below > 0.6 * allowed || reach own > height + 0.6 * allowed) then
                weights[own] <-
                    allowed / (allowed + height - level own) * min mostShared (spread own / (locals[own] + 1e-300))

        [| for cell in 0 .. errors.InCells.Length - 1 do
               let mutable most = 0.0

               for index in 0 .. space.Basis.Count - 1 do
                   let own = Space.coefficient cell index space
                   most <- max most (weights[own] * min errors.InCells[cell] (2.0 * locals[own]))

               if most > 0.0 then cell, most |]

    (scale * parts[2], Cause.Local candidates)
    :: (errors.Pairs
        |> List.mapi (fun index (cause, _) -> scale * parts[3 + index], defaultArg cause weighed))

/// Those of this rank's coefficients that some items have, each once.
let private gathered (space: Space) (coefficientsOf: int -> int[]) (items: int[]) : int[] =
    let isHeld = Array.zeroCreate<bool> space.Coefficients
    items |> Array.iter (coefficientsOf >> Array.iter (fun own -> isHeld[own] <- true))

    [| for own in space.Own.First .. space.Own.Limit - 1 do
           if isHeld[own] then own |]

/// In some cells, which are in ascending order. Where they border on others, those may feed them.
let inCells (errors: HeatErrors) (cells: int[]) (sign: float) (value: float) : (float * Cause) list =
    let space, ceilings = errors.Solved.Space, Array.copy (fst (limits errors sign))

    let isOutside (cell: int) = Array.BinarySearch(cells, cell) < 0

    let lift (cell: int) =
        for index in 0 .. space.Basis.Count - 1 do
            ceilings[Space.coefficient cell index space] <- infinity

    for cell in 0 .. Mesh.cellCount space.Mesh - 1 do
        if isOutside cell then lift cell

    for first, second in errors.Solved.State.Setting.Sites.Pairs |> Array.map _.ToTuple() do
        if isOutside first <> isOutside second then
            List.iter lift [ first; second ]

    among errors (gathered space (fun cell -> Space.ofCell cell space) cells, Array.get ceilings) sign value

/// On some facets, where the field passes no peak that the whole may have.
let onFacets (errors: HeatErrors) (facets: int[]) (sign: float) (value: float) : (float * Cause) list =
    let space, (ceilings, locals) = errors.Solved.Space, limits errors sign
    let mutable most = -infinity

    for own in space.Own.First .. space.Own.Limit - 1 do
        most <-
            max
                most
                (if errors.IsTrusted[own] then
                     min
                         ceilings[own]
                         (sign * errors.Lattice[own] + errors.Spread[own] - errors.AtCoefficients[own] + locals[own])
                 else
                     ceilings[own])

    let whole = Across.largest space.Subdomain most
    among errors (gathered space (fun facet -> Space.ofFacet facet space) facets, fun _ -> whole) sign value
