namespace AesFem.Core

open System

[<NoEquality; NoComparison>]
type internal Assembled =
    { Space: Space; Operator: Operator; Loads: float[]; Sources: float[]; Stiffness: float[] }

module internal Assembled =
    /// Fits that each pass the guard can still add up to a nearly singular system, as in a wall with one layer of nodes
    /// too few. Some row's diagonal is then under this share of Σ|row|, over the fit's terms; a grid's has 4 to 6.
    let private leastDominance = 3.0

    /// Whether any process has a row with so small a diagonal.
    let private hasWeakRow
        (communicator: ICommunicator)
        (workers: Workers)
        (constraints: Constraints)
        (operator: Operator)
        (space: Space)
        : bool =
        let matrix, nodes = operator.Free, Constraints.nodesIn operator.Range true constraints
        let least = leastDominance / float (Monomials.create (Mesh.dimension space.Mesh) space.Degree).Count

        let isWeak (row: int) =
            let own = constraints.UnknownOf[nodes[row]]
            let mutable diagonal = 0.0
            let mutable size = 0.0

            for entry in matrix.RowStart[row] .. matrix.RowStart[row + 1] - 1 do
                size <- size + abs matrix.Values[entry]

                if matrix.ColumnIndex[entry] = own then
                    diagonal <- matrix.Values[entry]

            diagonal < least * size

        let here = Workers.init workers nodes.Length isWeak |> Array.contains true
        (Communicator.summed communicator [| (if here then 1.0 else 0.0) |])[0] > 0.0

    /// The space with the fits that a scheme chose for it.
    let private fitted
        (communicator: ICommunicator)
        (isWeak: unit -> bool)
        (scheme: Scheme)
        (summed: Summed)
        (quality: FitQuality[])
        (space: Space)
        : Space =
        let own, subdomain = space.OwnSplitNodes, space.Mesh.Subdomain

        let doubtful =
            [| for splitNode in own.First .. own.Limit - 1 do
                   if quality[splitNode] = FitQuality.Doubtful then
                       SplitNodes.owner splitNode space.SplitNodes |]
            |> Array.distinct

        let fits (settings: FitSettings) =
            { Settings = settings
              Counts = Communicator.joined space communicator float int summed.Counts
              Degrees = Communicator.joined space communicator float byte summed.Degrees
              Kept = scheme.Kept
              Spreads = scheme.Spreads
              IsStrained =
                Across.any subdomain (MemoryExtensions.ContainsAnyExcept(ReadOnlySpan quality, FitQuality.Sound))
                || (scheme.Spreads && settings.Degree > 2 && isWeak ()) }

        let first = Array.tryHead doubtful |> Option.map (Array.get space.Mesh.Positions) |> Across.first subdomain

        { space with
            Fits = Option.map fits scheme.Fit
            Warnings =
                Option.toList (
                    scheme.Warn (Across.count subdomain doubtful.Length) (defaultArg first space.Mesh.Positions[0])
                ) }

    let rec create
        (communicator: ICommunicator)
        (options: Options)
        (constraints: Constraints)
        (scheme: Scheme)
        (space: Space)
        : Assembled =
        let range = Communicator.range space.Mesh communicator
        let own, count = space.OwnSplitNodes, Across.count space.Mesh.Subdomain
        let patience = if scheme.Fallback.IsSome then count own.Count / 100 else Int32.MaxValue
        let assembler = Assembler(options.Workers, space.SplitNodes, scheme, constraints, range)
        let summed = assembler.Run(patience, options.Progress Stage.Assembling)

        let quality =
            if space.Fits.IsSome then
                summed.Quality
            else
                Communicator.joined
                    space
                    communicator
                    (byte >> float)
                    (byte >> LanguagePrimitives.EnumOfValue)
                    summed.Quality

        match scheme.Fallback with
        | Some fallback when
            count (MemoryExtensions.Count(ReadOnlySpan(quality, own.First, own.Count), FitQuality.Doubtful)) > patience
            ->
            create communicator options constraints fallback space
        | _ ->
            let isWeak () = hasWeakRow communicator options.Workers constraints summed.Operator space

            { Space =
                if space.Fits.IsSome then
                    space
                else
                    fitted communicator isWeak scheme summed quality space
              Operator = summed.Operator
              Loads = summed.Loads
              Sources = summed.Sources
              Stiffness = scheme.Stiffness }
