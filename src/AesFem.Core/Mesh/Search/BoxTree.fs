namespace AesFem.Core

open System

/// A tree of boxes over runs of items: the root is box 1, the children of box i are 2i and 2i + 1. It needs no sorting,
/// because cells and facets already lie along a space-filling curve.
[<NoEquality; NoComparison>]
type internal BoxTree = { Count: int; Run: int; Leaves: int; Low: Point[]; High: Point[] }

module internal BoxTree =
    /// The box around a simplex, wider on every side by a margin that may depend on its size.
    let inline around ([<InlineIfLambda>] margin: float -> float) (s: Simplex) : struct (Point * Point) =
        let low = Point.lower (Point.lower s.A s.B) (Point.lower s.C s.D)
        let high = Point.upper (Point.upper s.A s.B) (Point.upper s.C s.D)
        let extra = margin (Point.largest (high - low)) * Point.create 1.0 1.0 1.0
        struct (low - extra, high + extra)

    /// `run` items share a leaf.
    let inline create (run: int) (count: int) ([<InlineIfLambda>] boxOf: int -> struct (Point * Point)) : BoxTree =
        let leaves = int (Numerics.BitOperations.RoundUpToPowerOf2(uint32 (count / run + 1)))
        let low = Array.create (2 * leaves) (Point.create infinity infinity infinity)
        let high = Array.create (2 * leaves) (-1.0 * low[0])

        for item in 0 .. count - 1 do
            let struct (lowest, highest) = boxOf item
            let leaf = leaves + item / run
            low[leaf] <- Point.lower low[leaf] lowest
            high[leaf] <- Point.upper high[leaf] highest

        for box in leaves - 1 .. -1 .. 1 do
            low[box] <- Point.lower low[2 * box] low[2 * box + 1]
            high[box] <- Point.upper high[2 * box] high[2 * box + 1]

        { Count = count; Run = run; Leaves = leaves; Low = low; High = high }

    let private overLeaf (box: int) (tree: BoxTree) (action: int -> unit) : unit =
        let first = (box - tree.Leaves) * tree.Run

        for item in first .. min (first + tree.Run) tree.Count - 1 do
            action item

    /// Visits, in ascending order, the items of every leaf that meets a box.
    let iter (low: Point) (high: Point) (tree: BoxTree) (action: int -> unit) : unit =
        let rec visit (box: int) =
            let above, below = high - tree.Low[box], tree.High[box] - low

            if min above.X (min above.Y above.Z) >= 0.0 && min below.X (min below.Y below.Z) >= 0.0 then
                if box < tree.Leaves then
                    visit (2 * box)
                    visit (2 * box + 1)
                else
                    overLeaf box tree action

        visit 1

    /// The least distance from a point to an item, or `limit` if none is nearer.
    let nearest (point: Point) (distance: int -> float) (limit: float) (tree: BoxTree) : float =
        let best = ref limit

        let outside (box: int) =
            Point.length (Point.upper Point.zero (Point.upper (tree.Low[box] - point) (point - tree.High[box])))

        let rec visit (box: int) =
            if outside box < best.Value then
                if box < tree.Leaves then
                    let nearer = if outside (2 * box) <= outside (2 * box + 1) then 2 * box else 2 * box + 1
                    visit nearer
                    visit (nearer ^^^ 1)
                else
                    overLeaf box tree (fun item -> best.Value <- min best.Value (distance item))

        visit 1
        best.Value
