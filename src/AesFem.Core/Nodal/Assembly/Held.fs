namespace AesFem.Core

open System

/// Puts supports into rows of blocks. With Π the projection onto a node's free directions, A becomes Π A Π + s (I − Π),
/// s being the size of its diagonal. So no block changes its shape, and no node needs axes of its own.
module internal Held =
    let inline private blockAt (entry: int) (matrix: BlockMatrix) : int = entry * matrix.Size

    /// The mean of a diagonal block's diagonal.
    let private sizeOf (entry: int) (matrix: BlockMatrix) : float =
        let d = matrix.Size
        let column (b: int) = Nodal.at d (blockAt entry matrix + b) matrix.Blocks.Values
        abs ((column 0).X + (column 1).Y + (column (d - 1)).Z) / float d

    /// B ← B + tensor
    let private addTo (entry: int) (tensor: Tensor) (matrix: BlockMatrix) : unit =
        for b in 0 .. matrix.Size - 1 do
            Nodal.add matrix.Size (blockAt entry matrix + b) (Tensor.apply tensor (Point.axis b)) matrix.Blocks.Values

    /// B ← left B right
    let private project (left: Tensor) (right: Tensor) (entry: int) (matrix: BlockMatrix) : unit =
        let d, values, first = matrix.Size, matrix.Blocks.Values, blockAt entry matrix

        let inline column (b: int) =
            if b < d then Tensor.apply left (Nodal.at d (first + b) values) else Point.origin ()

        let x, y, z = column 0, column 1, column 2

        for b in 0 .. d - 1 do
            let weights = Tensor.apply right (Point.axis b)
            Nodal.set d (first + b) (weights.X * x + weights.Y * y + weights.Z * z) values

    /// A copy of the rows of the held nodes. The other rows are empty.
    let rowsOf (workers: Workers) (range: NodeRange) (holds: Hold[]) (matrix: BlockMatrix) : BlockMatrix =
        let blocks, planes = matrix.Blocks, matrix.Size * matrix.Size
        let lengths = Array.zeroCreate<int> blocks.Rows

        for hold in holds do
            if hold.At >= range.First && hold.At < range.Limit then
                lengths[hold.At - range.First] <-
                    blocks.RowStart[hold.At - range.First + 1] - blocks.RowStart[hold.At - range.First]

        let start = Array.scan (+) 0 lengths

        let columns, values =
            Array.zeroCreate (Array.last start), Array.zeroCreate (planes * Array.last start + Simd.Width)

        Workers.ranges workers 4096 blocks.Rows (fun _ first last ->
            for row in first..last do
                Array.Copy(blocks.ColumnIndex, blocks.RowStart[row], columns, start[row], lengths[row])

                Array.Copy(
                    blocks.Values,
                    planes * blocks.RowStart[row],
                    values,
                    planes * start[row],
                    planes * lengths[row]
                ))

        { matrix with
            Blocks = { blocks with RowStart = start; ColumnIndex = columns; Values = values } }

    /// The spring of each pin of a range, as stiff as the pin's own row.
    let springs (range: NodeRange) (pins: (int * Point)[]) (matrix: BlockMatrix) : (int * Tensor)[] =
        [| for node, direction in pins do
               if node >= range.First && node < range.Limit then
                   node,
                   Tensor.scale
                       (sizeOf (BlockMatrix.entryAt (node - range.First) node matrix) matrix)
                       (Tensor.outer direction) |]

    /// Holds the rows of a range, and adds springs to them, in place: the matrix is most of the memory of a solve.
    let apply
        (workers: Workers)
        (range: NodeRange)
        (holds: Hold[])
        (springs: (int * Tensor)[])
        (matrix: BlockMatrix)
        : unit =
        let blocks, holdOf, whole = matrix.Blocks, Array.create matrix.Blocks.Columns -1, Tensor.isotropic 1.0
        holds |> Array.iteri (fun index hold -> holdOf[hold.At] <- index)
        let inline freeAt (node: int) = if holdOf[node] < 0 then whole else holds[holdOf[node]].Free

        for node, spring in springs do
            addTo (BlockMatrix.entryAt (node - range.First) node matrix) spring matrix

        Workers.ranges workers 1024 blocks.Rows (fun _ first last ->
            Jit.optimise ()

            for row in first..last do
                let node = range.First + row
                let diagonal = BlockMatrix.entryAt row node matrix
                let size = sizeOf diagonal matrix

                for entry in blocks.RowStart[row] .. blocks.RowStart[row + 1] - 1 do
                    if holdOf[node] >= 0 || holdOf[blocks.ColumnIndex[entry]] >= 0 then
                        project (freeAt node) (freeAt blocks.ColumnIndex[entry]) entry matrix

                if holdOf[node] >= 0 then
                    addTo diagonal (Tensor.scale size (Tensor.addScaled whole -1.0 (freeAt node))) matrix)
