namespace AesFem.Core

open System

[<NoEquality; NoComparison>]
type internal Assembled =
    { Space: Space
      Operator: Operator
      Loads: float[]
      Sources: float[]
      Guide: Lazy<SparseMatrix> option }

module internal Assembled =
    /// The space with the fits that a scheme chose for it.
    let private fitted (team: ITeam) (scheme: Scheme) (summed: Summed) (quality: FitQuality[]) (space: Space) : Space =
        let own, subdomain = space.OwnSplitNodes, space.Mesh.Subdomain

        let doubtful =
            [| for splitNode in own.First .. own.Limit - 1 do
                   if quality[splitNode] = FitQuality.Doubtful then
                       SplitNodes.owner splitNode space.SplitNodes |]
            |> Array.distinct

        let fits (settings: FitSettings) =
            { Settings = settings
              Counts = SplitValues.joined space team float int summed.Counts
              Degrees = SplitValues.joined space team float byte summed.Degrees
              Kept = scheme.Kept
              Spreads = scheme.Spreads
              IsStrained =
                Across.any subdomain (MemoryExtensions.ContainsAnyExcept(ReadOnlySpan quality, FitQuality.Sound)) }

        let first = Array.tryHead doubtful |> Option.map (Array.get space.Mesh.Positions) |> Across.first subdomain

        { space with
            Fits = Option.map fits scheme.Fit
            Warnings =
                Option.toList (
                    scheme.Warn (Across.count subdomain doubtful.Length) (defaultArg first space.Mesh.Positions[0])
                ) }

    let rec create
        (team: ITeam)
        (options: Options)
        (constraints: Constraints)
        (scheme: Scheme)
        (space: Space)
        : Assembled =
        let range = Ranks.range space.Mesh team
        let own, count = space.OwnSplitNodes, Across.count space.Mesh.Subdomain
        let patience = if scheme.Fallback.IsSome then count own.Count / 100 else Int32.MaxValue
        let assembler = Assembler(options.Workers, space.SplitNodes, scheme, constraints, range)
        let summed = assembler.Run(patience, options.Progress Stage.Assembling)

        let quality =
            if space.Fits.IsSome then
                summed.Quality
            else
                SplitValues.joined space team (byte >> float) (byte >> LanguagePrimitives.EnumOfValue) summed.Quality

        match scheme.Fallback with
        | Some fallback when
            count (MemoryExtensions.Count(ReadOnlySpan(quality, own.First, own.Count), FitQuality.Doubtful)) > patience
            ->
            create team options constraints fallback space
        | _ ->
            let stiffness, operator = scheme.Stiffness, summed.Operator
            let guide = lazy (Guide.create options.Workers stiffness space.SplitNodes constraints operator)

            { Space = if space.Fits.IsSome then space else fitted team scheme summed quality space
              Operator = operator
              Loads = summed.Loads
              Sources = summed.Sources
              Guide = if stiffness.Length > 0 then Some guide else None }
