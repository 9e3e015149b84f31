namespace AesFem.Core

open System
open System.Numerics
open AesFem.Core.Sparse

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

    /// Notes some columns, and returns how many masks the row then has.
    member _.Mark(columns: ReadOnlySpan<int>) : int =
        Jit.optimise ()
        let bits, words = bits, words
        let mutable used = wordCount

        for column in columns do
            let word = bits[column >>> 6]
            bits[column >>> 6] <- word ||| (1UL <<< column)
            words[used] <- column >>> 6
            used <- used + (BitOperations.TrailingZeroCount word >>> 6)

        wordCount <- used
        used

    /// Moves the marks out.
    member _.MoveMarks(masks: Span<ColumnMask>) : unit =
        for index in 0 .. wordCount - 1 do
            masks[index] <- { Bits = bits[words[index]]; Word = words[index] }
            bits[words[index]] <- 0UL

        wordCount <- 0

    /// Adds entries whose columns have these masks. They start at `values[first]`.
    member _.Add(masks: Span<ColumnMask>, columns: Span<int>, values: float[], first: int) : unit =
        Jit.optimise ()
        let sums, bits, words = sums, bits, words
        let mutable used = wordCount

        for mask in masks do
            let word = read bits mask.Word
            write bits mask.Word (word ||| mask.Bits)
            write words used mask.Word
            used <- used + (BitOperations.TrailingZeroCount word >>> 6)

        wordCount <- used

        for k in 0 .. columns.Length - 1 do
            write sums columns[k] (read sums columns[k] + read values (first + k))

    /// Adds entries that lie `spacing` apart from `values[first]`.
    member this.Add(columns: ReadOnlySpan<int>, values: float[], first: int, spacing: int) : unit =
        Jit.optimise ()
        this.Mark columns |> ignore

        for k in 0 .. columns.Length - 1 do
            sums[columns[k]] <- sums[columns[k]] + values[first + k * spacing]

    /// Puts the words in order, and counts the row's entries.
    member private _.Sort() : int =
        Jit.optimise ()
        let sorted = words
        let mutable length = 0

        for next in 0 .. wordCount - 1 do
            let word = sorted[next]
            let mutable place = next
            length <- length + BitOperations.PopCount bits[word]

            while place > 0 && sorted[place - 1] > word do
                sorted[place] <- sorted[place - 1]
                place <- place - 1

            sorted[place] <- word

        length

    /// Moves the row to `target`, with each column renumbered. Those numbered -1 go to `rest` as they are.
    /// With no numbers, all go to `target` as they are, and `rest` gets no row.
    member this.Flush(numbers: int[], target: RowBlock, rest: RowBlock) : unit =
        Jit.optimise ()
        let sums, bits, words, length = sums, bits, words, this.Sort()
        target.Reserve length
        let columns, values = target.Columns, target.Values
        let mutable count = target.Count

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
                    rest.Add(column, sums[column])

                sums[column] <- 0.0
                word <- word &&& (word - 1UL)

        target.EndRow(count, target.Count + length - count)
        if numbers.Length > 0 then rest.EndRow(rest.Count, 0)
        wordCount <- 0
