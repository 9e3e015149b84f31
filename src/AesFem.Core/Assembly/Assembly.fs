namespace AesFem.Core

open System

/// One process's rows, with what the whole team knows about them.
[<NoEquality; NoComparison>]
type internal Assembled =
    {
        Scheme: Scheme
        Range: NodeRange
        /// The number of each node's unknown, or -1 where its value is known.
        UnknownOf: int[]
        Unknowns: int
        Rows: Rows
        /// Whether any piece is less than sound.
        IsStrained: bool
        Warnings: Warning list
    }

/// Matrix × unknowns = load. Nodes with a fixed value have no unknown: their part is in the load.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type LinearSystem =
    internal
        {
            Matrix: SparseMatrix
            Load: float[]
            /// The node of each unknown, ascending.
            Nodes: int[]
            /// The value of each node, or NaN where it is free.
            Fixed: float[]
            IsSymmetric: bool
            Warnings: Warning list
        }

    member private this.Display = this.ToString()

    /// The size.
    override this.ToString() : string =
        $"Linear system of {this.Nodes.Length} unknowns and {SparseMatrix.entryCount this.Matrix} entries"

/// Turns a problem into a linear system.
[<RequireQualifiedAccess>]
module Assembly =
    /// The table of methods.
    let private schemeOf (options: Options) (model: Model) : Scheme =
        match options.Method with
        | Method.Aes -> Aes.scheme options.Workers options.Degree model
        | Method.Aes1 -> AesPaper.first model
        | Method.Aes2 -> AesPaper.second model
        | Method.Gfd -> Gfd.scheme model
        | Method.Fem -> Fem.scheme model

    let internal model (options: Options) (problem: Problem) : Model =
        Options.check options
        Model.create options.Workers options.Degree problem

    /// Assembles this process's rows. `known` has the value of each node that gets no unknown, and NaN elsewhere.
    let internal rows (team: ITeam) (options: Options) (known: float[]) (model: Model) : Assembled =
        let range = Team.range known.Length team
        let unknownOf = Array.create known.Length -1
        let mutable unknowns = 0

        for node in 0 .. known.Length - 1 do
            if Double.IsNaN known[node] then
                unknownOf[node] <- unknowns
                unknowns <- unknowns + 1

        let unknowns = unknowns

        let rec attempt (scheme: Scheme) =
            let patience = if scheme.Fallback.IsSome then Pieces.count model.Pieces / 100 else Int32.MaxValue
            let assembler = Assembler(options.Workers, model, scheme, unknownOf, known, range)
            let rows = assembler.Run(unknowns, patience, options.Progress Stage.Assembling)
            let trust = rows.Trust |> Team.joined team (byte >> float) (byte >> LanguagePrimitives.EnumOfValue)
            let doubts = MemoryExtensions.Count(ReadOnlySpan trust, Trust.Doubtful)

            match scheme.Fallback with
            | Some fallback when doubts > patience -> attempt fallback
            | _ ->
                let warning = scheme.Warn doubts (Model.placeOf (max 0 (Array.IndexOf(trust, Trust.Doubtful))) model)

                { Scheme = scheme
                  Range = range
                  UnknownOf = unknownOf
                  Unknowns = unknowns
                  Rows = rows
                  IsStrained = MemoryExtensions.ContainsAnyExcept(ReadOnlySpan trust, Trust.Sound)
                  Warnings = model.Warnings @ Option.toList warning }

        attempt (schemeOf options model)

    /// The matrix and the load, with the unknowns in the order of the mesh's nodes. A part with no fixed level leaves
    /// the matrix singular.
    let assemble (options: Options) (problem: Problem) : LinearSystem =
        let model = model options problem
        let assembled = rows (Team.alone options) options model.Fixed model
        let mesh, inner = problem.Mesh, assembled.Rows.Matrix
        let unknownAt (node: int) = assembled.UnknownOf[mesh.NodeOf[node]]
        let nodes = Array.init (Mesh.nodeCount mesh) id |> Array.filter (fun node -> unknownAt node >= 0)
        let order = Array.map unknownAt nodes
        let numbers = Locality.inverse order
        let rowStart = order |> Array.scan (fun start row -> start + inner.RowStart[row + 1] - inner.RowStart[row]) 0
        let columns = Array.zeroCreate<int> rowStart[order.Length]
        let values = Array.zeroCreate<float> columns.Length

        Workers.ranges options.Workers 1024 order.Length (fun _ first last ->
            for row in first..last do
                let source, count = inner.RowStart[order[row]], rowStart[row + 1] - rowStart[row]

                for k in 0 .. count - 1 do
                    columns[rowStart[row] + k] <- numbers[inner.ColumnIndex[source + k]]
                    values[rowStart[row] + k] <- inner.Values[source + k]

                Array.Sort(columns, values, rowStart[row], count))

        { Matrix = { inner with RowStart = rowStart; ColumnIndex = columns; Values = values }
          Load = order |> Array.map (fun row -> assembled.Rows.Load[row])
          Nodes = nodes
          Fixed = mesh.NodeOf |> Array.map (fun node -> model.Fixed[node])
          IsSymmetric = assembled.Scheme.IsSymmetric
          Warnings = assembled.Warnings }

/// Reads an assembled system.
[<RequireQualifiedAccess>]
module LinearSystem =
    /// A row and a column for each unknown.
    let matrix (system: LinearSystem) : SparseMatrix = system.Matrix

    /// The right-hand side.
    let load (system: LinearSystem) : float[] = Array.copy system.Load

    /// The node of each unknown, ascending.
    let nodes (system: LinearSystem) : int[] = Array.copy system.Nodes

    /// A node's row, as the nodes it couples to and their entries. A node with a fixed value has none.
    let row (node: int) (system: LinearSystem) : (int * float)[] =
        match Array.BinarySearch(system.Nodes, node) with
        | unknown when unknown < 0 -> [||]
        | unknown ->
            SparseMatrix.row unknown system.Matrix
            |> Array.map (fun (column, entry) -> system.Nodes[column], entry)

    /// The value at every node, from the unknowns and the fixed values.
    let nodalValues (unknowns: float[]) (system: LinearSystem) : float[] =
        let values = Array.copy system.Fixed
        Array.iter2 (fun node value -> values[node] <- value) system.Nodes unknowns
        values
