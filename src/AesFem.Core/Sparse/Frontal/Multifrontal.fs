namespace AesFem.Core.Sparse

open System
open System.Buffers
open AesFem.Core

/// A = L U, front by front. U is kept transposed, and for Cholesky's method is L itself.
[<NoEquality; NoComparison>]
type internal FrontalFactors = { Fronts: Fronts; Lower: Triangle[]; Upper: Triangle[] }

/// Supernodal Cholesky and LU of a sum of elements, which is never assembled as a whole. LU takes its pivots in order,
/// so its caller must judge the solution by its residual.
module internal Multifrontal =
    let private pool = ArrayPool<float>.Shared

    /// Just under a quarter of one of the collector's regions for large objects.
    let private pieceLength = 1_000_000L

    /// Adds an entry to a triangle, at or left of the diagonal.
    let inline private add (triangle: Triangle) (row: int) (column: int) (value: float) : unit =
        let isPivot = column < 4 * triangle.PivotStrips
        let target = if isPivot then triangle.Panel else triangle.Update

        let index =
            (if isPivot then triangle.PanelAt(row >>> 2) else triangle.UpdateAt(row >>> 2))
            + 4 * column
            + (row &&& 3)

        write target index (read target index + value)

    /// Adds elements to leaves, on one thread.
    [<Sealed>]
    type private Leaves(fronts: Fronts, elements: IElements) =
        let reader, unknowns = elements.Reader(), Array.zeroCreate<int> elements.Widest
        let rowOf = Array.zeroCreate<int> fronts.Slots

        /// An element's rows in the front, ascending, each above its own number in the element.
        let sorted = Array.zeroCreate<int64> elements.Widest

        member private _.Sort(count: int) : int =
            Jit.optimise ()
            let mutable kept = 0

            for own in 0 .. count - 1 do
                if unknowns[own] >= 0 then
                    let key = (int64 rowOf[fronts.SlotOf[unknowns[own]]] <<< 32) ||| int64 own
                    let mutable place = kept

                    while place > 0 && sorted[place - 1] > key do
                        sorted[place] <- sorted[place - 1]
                        place <- place - 1

                    sorted[place] <- key
                    kept <- kept + 1

            kept

        /// Entry (i, j) of the element is at i × down + j × across.
        member private _.Scatter(entries: float[], down: int, across: int, kept: int, triangle: Triangle) : unit =
            Jit.optimise ()
            let sorted, pivots = sorted, int64 (4 * triangle.PivotStrips) <<< 32

            for i in 0 .. kept - 1 do
                let row, start = int (sorted[i] >>> 32), down * int sorted[i]
                let panelRow = triangle.PanelAt(row >>> 2) + (row &&& 3)
                let updateRow = triangle.UpdateAt(row >>> 2) + (row &&& 3)
                let limit = int64 (row + 1) <<< 32
                let mutable j = 0

                while j < kept && read sorted j < min limit pivots do
                    let index = panelRow + 4 * int (read sorted j >>> 32)

                    write
                        triangle.Panel
                        index
                        (read triangle.Panel index + read entries (start + across * int (read sorted j)))

                    j <- j + 1

                while j < kept && read sorted j < limit do
                    let index = updateRow + 4 * int (read sorted j >>> 32)

                    write
                        triangle.Update
                        index
                        (read triangle.Update index + read entries (start + across * int (read sorted j)))

                    j <- j + 1

        member this.Add(front: Front, triangles: Triangle[]) : unit =
            for own in 0 .. front.Pivots - 1 do
                rowOf[front.FirstSlot + own] <- own

            for own in 0 .. front.Updated.Length - 1 do
                rowOf[front.Updated[own]] <- 4 * front.PivotStrips + own

            for element in front.Elements do
                let count = elements.Unknowns(element, unknowns)
                let kept, entries = this.Sort count, reader.Invoke element
                this.Scatter(entries, Elements.stride count, 1, kept, triangles[0])

                if triangles.Length > 1 then
                    this.Scatter(entries, 1, Elements.stride count, kept, triangles[1])

    /// Adds the columns from `left` to `right` of one whole strip of a child's update to four rows of the parent.
    let private addColumns
        (update: float[], source: int)
        (rows: int[])
        (left: int, right: int)
        (target: float[], r0: int, r1: int, r2: int, r3: int)
        =
        Jit.optimise ()

        if r3 = r0 + 3 && r1 = r0 + 1 then
            for column in left .. right - 1 do
                let index = r0 + 4 * read rows column
                let sum: Runtime.Intrinsics.Vector256<float> = readFour target index

                writeFour
                    target
                    index
                    (sum + (readFour update (source + 4 * column): Runtime.Intrinsics.Vector256<float>))
        else
            for column in left .. right - 1 do
                let shift, from = 4 * read rows column, source + 4 * column
                write target (r0 + shift) (read target (r0 + shift) + read update from)
                write target (r1 + shift) (read target (r1 + shift) + read update (from + 1))
                write target (r2 + shift) (read target (r2 + shift) + read update (from + 2))
                write target (r3 + shift) (read target (r3 + shift) + read update (from + 3))

    /// Adds one strip of a child's update to its parent. `pivots` of the child's columns are the parent's pivots.
    let private addStrip (update: float[]) (rows: int[]) (pivots: int) (parent: Triangle) (strip: int) : unit =
        Jit.optimise ()
        let source, top = 8 * strip * (strip + 1), 4 * strip
        let isWhole = top + 4 <= rows.Length

        if isWhole then
            let inline inPanel (own: int) = parent.PanelAt(rows[top + own] >>> 2) + (rows[top + own] &&& 3)
            let inline inUpdate (own: int) = parent.UpdateAt(rows[top + own] >>> 2) + (rows[top + own] &&& 3)

            addColumns
                (update, source)
                rows
                (0, min pivots top)
                (parent.Panel, inPanel 0, inPanel 1, inPanel 2, inPanel 3)

            addColumns
                (update, source)
                rows
                (pivots, top)
                (parent.Update, inUpdate 0, inUpdate 1, inUpdate 2, inUpdate 3)

        for row in top .. min (top + 4) rows.Length - 1 do
            for column in (if isWhole then top else 0) .. row do
                add parent rows[row] rows[column] update[source + 4 * column + (row &&& 3)]

    /// Room for each front's part of a triangular factor. It comes in pieces, which the collector can use again for the
    /// next.
    let private reserve (fronts: Fronts) : Triangle[] =
        let found, starts = Array.zeroCreate<Triangle> fronts.All.Length, fronts.PanelStart
        let mutable first = 0

        while first < found.Length do
            let mutable limit = first + 1

            while limit < found.Length && starts[limit + 1] - starts[first] <= pieceLength do
                limit <- limit + 1

            let piece = uninitialised (int (starts[limit] - starts[first]))

            for index in first .. limit - 1 do
                found[index] <-
                    { Panel = piece
                      Start = int (starts[index] - starts[first])
                      Update = null
                      PivotStrips = fronts.All[index].PivotStrips }

            first <- limit

        found

    /// An empty triangle for a front.
    let private start (factor: Triangle[]) (fronts: Fronts) (index: int) : Triangle =
        let front = fronts.All[index]
        let size = 8 * front.UpdateStrips * (front.UpdateStrips + 1)
        let triangle = { factor[index] with Update = pool.Rent size }
        Array.Clear(triangle.Panel, triangle.Start, int (fronts.PanelStart[index + 1] - fronts.PanelStart[index]))
        Array.Clear(triangle.Update, 0, size)

        for padding in front.Pivots .. 4 * front.PivotStrips - 1 do
            add triangle padding padding 1.0

        triangle

    /// The factors, or else the unknown whose pivot was not positive in Cholesky's method, or zero in LU.
    /// `progress` hears the share that is done, on the calling thread.
    let factor
        (workers: Workers)
        (progress: float -> unit)
        (isSymmetric: bool)
        (fronts: Fronts)
        (elements: IElements)
        : Result<FrontalFactors, int> =
        let factors = Array.init (if isSymmetric then 1 else 2) (fun _ -> reserve fronts)
        let waiting = Array.zeroCreate<Triangle[]> fronts.All.Length
        let leaves, one = Workers.scratch workers (fun () -> Leaves(fronts, elements)), { workers with Threads = 1 }
        let caller, finished = Environment.CurrentManagedThreadId, ref 0L

        let eliminate (worker: int) (isAlone: bool) (index: int) =
            let front, own = fronts.All[index], (if isAlone then workers else one)
            let triangles = factors |> Array.map (fun factor -> start factor fronts index)

            if front.Elements.Length > 0 then
                (leaves worker).Add(front, triangles)

            for struct (child, rows) in front.Children do
                let pivots = Array.BinarySearch(rows, 4 * front.PivotStrips)

                for side in 0 .. triangles.Length - 1 do
                    let update, parent = waiting.[child].[side].Update, triangles[side]

                    Workers.ranges own 16 ((rows.Length + 3) / 4) (fun _ first last ->
                        for strip in first..last do
                            addStrip update rows (if pivots < 0 then ~~~pivots else pivots) parent strip)

                    pool.Return update

                waiting[child] <- null

            try
                DenseFront.eliminate
                    own
                    isSymmetric
                    (front.PivotStrips + front.UpdateStrips)
                    triangles[0]
                    (Array.last triangles)
            with PivotException row ->
                raise (PivotException(front.FirstSlot + row))

            waiting[index] <- triangles
            let share = (fronts.FlopsBefore[index + 1] - fronts.FlopsBefore[index]) / (Fronts.flops fronts + 1.0)
            let total = Threading.Interlocked.Add(&finished.contents, int64 (1e12 * share))

            if Environment.CurrentManagedThreadId = caller && (isAlone || index % 64 = 0) then
                progress (1e-12 * float total)

        // Filling and copying a front costs about as much as this many operations for each entry of the factor.
        let cost (front: int) = fronts.FlopsBefore[front] + 100.0 * float fronts.PanelStart[front]

        try
            Fronts.upward workers cost fronts eliminate
            Ok { Fronts = fronts; Lower = factors[0]; Upper = Array.last factors }
        with PivotException slot ->
            Error(Array.IndexOf(fronts.SlotOf, slot))
