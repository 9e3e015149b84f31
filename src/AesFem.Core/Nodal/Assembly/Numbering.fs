namespace AesFem.Core

open System

/// Numbers the unknowns of a distributed mesh over all the ranks. A rank's matrix has a column for each unknown of its
/// subdomain, and takes the numbers of the whole only while the solver works on it.
module internal Numbering =
    /// The number over all the ranks of each of a subdomain's unknowns. They ascend, so rows stay sorted.
    let private numbers (first: int) (constraints: Constraints) : int[] =
        let mesh, byNode = constraints.Mesh, Array.zeroCreate<float> constraints.Known.Length

        Constraints.nodesIn mesh.OwnNodes true constraints
        |> Array.iteri (fun row node -> byNode[node] <- float (first + row))

        Across.complete mesh.Subdomain byNode |> ignore

        Constraints.nodesIn { First = 0; Limit = byNode.Length } true constraints
        |> Array.map (fun node -> int byNode[node])

    let private renumbered (numbers: int[]) (own: NodeRange) (shift: int) (rows: SparseMatrix) (work: unit -> 'T) : 'T =
        Jit.optimise ()
        let columns, entries = rows.ColumnIndex, SparseMatrix.entryCount rows

        for entry in 0 .. entries - 1 do
            columns[entry] <- numbers[columns[entry]]

        let restore () =
            Jit.optimise ()

            for entry in 0 .. entries - 1 do
                let column = columns[entry]
                columns[entry] <- if own.Has column then column - shift else Array.BinarySearch(numbers, column)

        try
            work ()
        finally
            restore ()

    /// A solver for this process's free rows. `prepare` takes the number of the first, and the rows over all the
    /// unknowns.
    let solver
        (constraints: Constraints)
        (range: NodeRange)
        (rows: SparseMatrix)
        (prepare: int -> SparseMatrix -> IRowSolver)
        : IRowSolver =
        let before = range.First - MemoryExtensions.Count(ReadOnlySpan(constraints.UnknownOf, 0, range.First), -1)

        match constraints.Mesh.Subdomain with
        | Some own as subdomain when own.Team.Size > 1 ->
            let first, total = Across.before subdomain rows.Rows, Across.sum subdomain (float rows.Rows)
            let numbers, mine = numbers first constraints, { First = first; Limit = first + rows.Rows }
            let within (work: unit -> 'T) = renumbered numbers mine (first - before) rows work
            let inner = within (fun () -> prepare first { rows with Columns = Checked.int total })

            { new IRowSolver with
                member _.Solve(tolerance, load) = within (fun () -> inner.Solve(tolerance, load))
                member _.Correct(tolerance, load) = within (fun () -> inner.Correct(tolerance, load)) }
        | _ -> prepare before rows
