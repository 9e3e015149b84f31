namespace AesFem.Core

open System.Numerics
open Microsoft.FSharp.NativeInterop

/// Which of 64 consecutive columns a row has.
[<Struct>]
type internal ColumnMask = { Bits: uint64; Word: int }

/// Sums the contributions to one row. A bit for each column brings them out in order without sorting them.
[<Sealed>]
type internal RowSum(width: int) =
    let sums = Array.zeroCreate<float> width
    let bits = Array.zeroCreate<uint64> (width / 64 + 1)
    let words = Array.zeroCreate<int> (bits.Length + 1)
    let mutable wordCount = 0

    /// Notes the nodes of some pieces as columns, and returns how many masks the row then has.
    member _.Mark(columns: int[], count: int, pieces: Pieces) : int =
        Jit.optimise ()
        let bits, words = bits, words
        let mutable used = wordCount

        for k in 0 .. count - 1 do
            let column = Pieces.owner columns[k] pieces
            let word = bits[column >>> 6]
            bits[column >>> 6] <- word ||| (1UL <<< column)
            words[used] <- column >>> 6
            used <- used + (BitOperations.TrailingZeroCount word >>> 6)

        wordCount <- used
        used

    /// Moves the marks out.
    member _.MoveMarks(masks: nativeptr<ColumnMask>) : unit =
        for index in 0 .. wordCount - 1 do
            NativePtr.set masks index { Bits = bits[words[index]]; Word = words[index] }
            bits[words[index]] <- 0UL

        wordCount <- 0

    /// Adds entries whose columns have these masks.
    member _.Add
        (masks: nativeptr<ColumnMask>, maskCount: int, columns: nativeptr<int>, values: Doubles, count: int)
        : unit =
        Jit.optimise ()
        let bits, words = bits, words
        let mutable used = wordCount

        for index in 0 .. maskCount - 1 do
            let mask = NativePtr.get masks index
            let word = bits[mask.Word]
            bits[mask.Word] <- word ||| mask.Bits
            words[used] <- mask.Word
            used <- used + (BitOperations.TrailingZeroCount word >>> 6)

        wordCount <- used
        use totals = fixed sums

        for k in 0 .. count - 1 do
            Simd.add totals (NativePtr.get columns k) (Simd.get values k)

    /// Adds one row of a share.
    member this.Add(share: inref<Share>, row: int, pieces: Pieces) : unit =
        Jit.optimise ()
        this.Mark(share.Columns, share.Count, pieces) |> ignore

        for k in 0 .. share.Count - 1 do
            let column = Pieces.owner share.Columns[k] pieces
            sums[column] <- sums[column] + Simd.get share.Entries (k * share.Spacing + row)

    /// Moves the row to a buffer, with each column renumbered. A column numbered -1 has a known value: it is left
    /// out, and the sum of entry × value over those is returned. With no numbers, columns stay as they are.
    member _.Flush(numbers: int[], known: float[], target: RowBlock) : float =
        Jit.optimise ()
        let sums, bits, words = sums, bits, words

        for next in 1 .. wordCount - 1 do
            let word = words[next]
            let mutable place = next

            while place > 0 && words[place - 1] > word do
                words[place] <- words[place - 1]
                place <- place - 1

            words[place] <- word

        let mutable length = 0

        for index in 0 .. wordCount - 1 do
            length <- length + BitOperations.PopCount bits[words[index]]

        target.Reserve length
        let columns, values = target.Columns, target.Values
        let mutable count = target.Count
        let mutable total = 0.0

        for index in 0 .. wordCount - 1 do
            let first = words[index] <<< 6
            let mutable word = bits[words[index]]
            bits[words[index]] <- 0UL

            while word <> 0UL do
                let column = first + BitOperations.TrailingZeroCount word
                let number = if numbers.Length = 0 then column else numbers[column]

                if number >= 0 then
                    columns[count] <- number
                    values[count] <- sums[column]
                    count <- count + 1
                else
                    total <- total + sums[column] * known[column]

                sums[column] <- 0.0
                word <- word &&& (word - 1UL)

        target.EndRow(count, target.Count + length - count)
        wordCount <- 0
        total
