/// Finds the rows that lie on lines: across squashed cells, a row hangs on its two neighbours along the stiff
/// direction. An error that is smooth along a line costs almost nothing, so there a row's small entries decide what
/// happens to it.
module internal AesFem.Core.Sparse.Lines

open System
open System.Runtime.CompilerServices
open System.Runtime.Intrinsics
open AesFem.Core

/// A row is on a line when its two strongest couplings make up this share of its diagonal.
let private leastShare = 0.9

/// A row's most negative entry, the next one, and the sum of all. The first two are at most zero.
[<Struct>]
type Couplings = { Strongest: float; Second: float; Sum: float }

[<MethodImpl(MethodImplOptions.AggressiveInlining)>]
let couplings (matrix: SparseMatrix) (row: int) : Couplings =
    let values, limit = matrix.Values, matrix.RowStart[row + 1]
    let mutable entry = matrix.RowStart[row]
    let mutable lowest = Vector256<float>.Zero
    let mutable next = Vector256<float>.Zero
    let mutable sums = Vector256<float>.Zero

    while entry + 4 <= limit do
        let four: Vector256<float> = readFour values entry
        next <- Vector256.MinNative(next, Vector256.MaxNative(lowest, four))
        lowest <- Vector256.MinNative(lowest, four)
        sums <- sums + four
        entry <- entry + 4

    let low = Vector128.MinNative(lowest.GetLower(), lowest.GetUpper())

    let high =
        Vector128.MinNative(
            Vector128.MaxNative(lowest.GetLower(), lowest.GetUpper()),
            Vector128.MinNative(next.GetLower(), next.GetUpper())
        )

    let mutable strongest = Double.MinNative(low[0], low[1])
    let mutable second = Double.MinNative(Double.MaxNative(low[0], low[1]), Double.MinNative(high[0], high[1]))
    let mutable sum = Vector256.Sum sums

    for rest in entry .. limit - 1 do
        second <- Double.MinNative(second, Double.MaxNative(strongest, read values rest))
        strongest <- Double.MinNative(strongest, read values rest)
        sum <- sum + read values rest

    { Strongest = strongest; Second = second; Sum = sum }

let private isOnLine (diagonal: float) (row: Couplings) : bool = -(row.Strongest + row.Second) > leastShare * diagonal

/// Sets the diagonal to zero in the rows that are on lines.
let clearOnLines (workers: Workers) (matrix: SparseMatrix) (diagonal: float[]) : unit =
    Workers.ranges workers (SparseMatrix.blockSize matrix) matrix.Rows (fun _ first last ->
        Jit.optimise ()

        for row in first..last do
            if isOnLine diagonal[row] (couplings matrix row) then
                diagonal[row] <- 0.0)
