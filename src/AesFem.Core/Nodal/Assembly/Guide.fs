namespace AesFem.Core

open System

module internal Guide =
    /// A coupling below this share of the sum of its row's is what rounding left of a right angle.
    let private noise = 1e-14

    let private block = 4096

    let placeOf (splitNode: int) (splitNodes: SplitNodes) : int =
        SplitNodes.owner splitNode splitNodes + splitNodes.Topology.Neighbours.Start[splitNode]

    let room (splitNodes: SplitNodes) : float[] =
        GC.AllocateUninitializedArray(SplitNodes.count splitNodes + Array.last splitNodes.Topology.Neighbours.Start)

    /// Adds to a column of a row that is kept in order from `first` up to `limit`, and gives the new limit.
    let inline private insert (rows: SparseMatrix) (first: int) (limit: int) (column: int) (value: float) : int =
        let columns, values = rows.ColumnIndex, rows.Values
        let mutable place = limit

        while place > first && columns[place - 1] > column do
            place <- place - 1

        if place > first && columns[place - 1] = column then
            values[place - 1] <- values[place - 1] + value
            limit
        else
            for entry in limit .. -1 .. place + 1 do
                columns[entry] <- columns[entry - 1]
                values[entry] <- values[entry - 1]

            columns[place] <- column
            values[place] <- value
            limit + 1

    /// Turns the couplings of some nodes into rows, from the entry `start` on, with their lengths in `RowStart`. Gives
    /// their entries. No row reaches past the couplings that it has read.
    let private fill
        (splitNodes: SplitNodes)
        (unknownOf: int[])
        (operator: Operator)
        (rows: SparseMatrix)
        (start: int)
        (first: int)
        (last: int)
        : int =
        Jit.optimise ()
        let neighbours, stiffness = splitNodes.Topology.Neighbours, rows.Values
        let mutable limit = start

        for node in first..last do
            let row, begun = unknownOf[node], limit

            if row >= 0 then
                let low = neighbours.Start[SplitNodes.first node splitNodes]
                let high = neighbours.Start[SplitNodes.first (node + 1) splitNodes] - 1
                let sum = Sparse.Vectors.total stiffness (node + low) (node + high)
                let mutable dropped = 0.0

                for index in low..high do
                    let column = unknownOf[SplitNodes.owner neighbours.Items[index] splitNodes]
                    let coupling = stiffness[node + index]

                    if abs coupling <= noise * abs sum then
                        dropped <- dropped + coupling
                    elif column >= 0 then
                        limit <- insert rows begun limit column coupling

                // A transfer or a reaction is what the system's own row gives for a constant.
                let lumped = SparseMatrix.rowSum row operator.Free + SparseMatrix.rowSum row operator.Coupling

                limit <- insert rows begun limit row (lumped - sum + dropped)
                rows.RowStart[row + 1] <- limit - begun

        limit - start

    let create
        (workers: Workers)
        (stiffness: float[])
        (splitNodes: SplitNodes)
        (constraints: Constraints)
        (operator: Operator)
        : SparseMatrix =
        let nodes, unknowns = constraints.UnknownOf.Length, operator.Free.Rows
        let roomBefore (node: int) = node + splitNodes.Topology.Neighbours.Start[SplitNodes.first node splitNodes]

        let rows =
            { Rows = unknowns
              Columns = unknowns
              RowStart = Array.zeroCreate (unknowns + 1)
              ColumnIndex = GC.AllocateUninitializedArray(roomBefore nodes)
              Values = stiffness }

        let counts = Array.zeroCreate<int> ((nodes + block - 1) / block)

        Workers.ranges workers block nodes (fun _ first last ->
            counts[first / block] <- fill splitNodes constraints.UnknownOf operator rows (roomBefore first) first last)

        let mutable filled = 0

        for index in 0 .. counts.Length - 1 do
            Array.Copy(rows.ColumnIndex, roomBefore (index * block), rows.ColumnIndex, filled, counts[index])
            Array.Copy(rows.Values, roomBefore (index * block), rows.Values, filled, counts[index])
            filled <- filled + counts[index]

        for row in 1..unknowns do
            rows.RowStart[row] <- rows.RowStart[row] + rows.RowStart[row - 1]

        rows
