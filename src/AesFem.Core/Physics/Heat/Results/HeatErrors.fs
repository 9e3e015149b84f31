namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// What is known of a solution's error before any number is read.
[<NoEquality; NoComparison>]
type internal HeatErrors =
    {
        Solved: SolvedHeat
        /// For each cause, the pairs of solutions that show it, each with its factor and the difference of its fields.
        Pairs: (Cause option * (float * Lazy<HeatReadings> * Lazy<HeatReadings> * float[]) list) list
        /// The cells' shares of the error, where no adjoint is at hand.
        Shares: float[]
        /// What its own cell adds to a value, by cell and by coefficient.
        InCells: float[]
        AtCoefficients: float[]
        /// For each cause, the sum of the sizes of its pairs' differences; and the whole bar of each coefficient.
        Sizes: float[] list
        Spread: float[]
        /// The value where each coefficient's function peaks, and whether no jump or pole is near there.
        Lattice: float[]
        IsTrusted: bool[]
        /// For the least value and for the greatest: the ceilings of `MaximumPrinciple`, and `AtCoefficients` with its
        /// rims.
        Limits: Lazy<float[] * float[]>[]
    }

/// The parts of the bars of a heat solution's numbers.
module internal HeatErrors =
    let onItsOwn (solved: SolvedHeat) : View =
        { Shown = solved.Space.Mesh; Solved = solved.Space.Topology; Whole = None }

    /// The parts of the bar of a number that each of a pair's solutions gives.
    let ofReading
        (errors: HeatErrors)
        (adjoint: (unit -> Adjoint) option)
        (read: HeatReadings -> float)
        : Lazy<(float * Cause) list> =
        let usual = adjoint |> Option.fold (fun _ own -> Cause.Weighed(own, errors.Shares)) (Cause.Cells errors.Shares)
        let known = Dictionary<HeatReadings, float>(HashIdentity.Reference)

        let readOnce (own: Lazy<HeatReadings>) =
            if not (known.ContainsKey own.Value) then
                known[own.Value] <- read own.Value

            known[own.Value]

        lazy
            [ for cause, pairs in errors.Pairs ->
                  pairs
                  |> List.sumBy (fun (factor, first, second, _) -> factor * abs (readOnce first - readOnce second)),
                  defaultArg cause usual ]

    /// The mean over some cells or facets, as an adjoint's load.
    let meanOver (coefficients: int -> int[]) (size: int -> float) (items: int[]) () : Adjoint =
        { Gradient = items |> Array.collect (fun item -> coefficients item |> Array.map (fun own -> own, size item))
          Lift = [||] }

    let atProbe (errors: HeatErrors) (position: Point) : (float * Cause) list =
        let space = errors.Solved.Space

        let read (cell: int) (place: Point) (_: Point) =
            let values, coefficients = Bernstein.valuesAt place space.Basis, Space.ofCell cell space
            let at (field: float[]) = abs (Simd.dotOf values (coefficients |> Array.map (fun own -> field[own])))

            [| float cell
               place.X
               place.Y
               place.Z
               at errors.AtCoefficients
               yield! errors.Pairs |> List.map (snd >> List.sumBy (fun (_, _, _, gap) -> at gap)) |]

        match View.tryRead (onItsOwn errors.Solved) position read with
        | None -> [ infinity, Cause.Fixed ]
        | Some found ->
            let cell = int found[0]

            let adjoint () =
                { Gradient =
                    Array.zip (Space.ofCell cell space) (Bernstein.valuesAt (Point.ofArray found[1..]) space.Basis)
                  Lift = [||] }

            (found[4], Cause.Weighed(adjoint, errors.Shares))
            :: (errors.Pairs
                |> List.mapi (fun index (cause, _) ->
                    found[5 + index], defaultArg cause (Cause.Weighed(adjoint, errors.Shares))))

    /// `singular` are the nodes at jumps and poles, and `distances` those of `Poles`.
    let gather
        (hierarchy: Hierarchy)
        (change: Change)
        (singular: int[], distances: float[])
        (pairs: Pair<SolvedHeat> list)
        (first: HeatReadings)
        : HeatErrors =
        let solved, readings = first.Solved, Dictionary<SolvedHeat, HeatReadings>(HashIdentity.Reference)
        let space = solved.Space
        readings[solved] <- first

        let readingsOf (own: Lazy<SolvedHeat>) =
            readings.TryAdd(own.Value, first.Of own.Value) |> ignore
            lazy readings[own.Value]

        let raised (own: SolvedHeat) =
            if own.Space.Order = space.Order then
                own.Field.Values
            else
                Elevation.raise solved.Workers (Elevation.between own.Space space) own.Field.Values

        let gap (pair: Pair<SolvedHeat>) =
            Array.map2
                (fun first second -> pair.Factor * (first - second))
                (raised pair.First.Value)
                (raised pair.Second.Value)

        let groups, others = pairs |> List.partition _.Cause.IsNone

        let byCause =
            [ for cause, own in (None, groups) :: [ for pair in others -> pair.Cause, [ pair ] ] ->
                  cause, [ for pair in own -> pair.Factor, readingsOf pair.First, readingsOf pair.Second, gap pair ] ]

        let lattice = Elevation.onLattice solved.Workers (hierarchy.Elevation 0)

        let sizes =
            [ for _, own in byCause ->
                  Unknowns.combine
                      (Array.zeroCreate space.Unknowns)
                      [ for _, _, _, gap in own -> 1.0, lattice gap |> Array.map abs ] ]

        let inCells, atCoefficients = Estimate.local hierarchy change

        let isTrusted, widen =
            Array.create space.Unknowns true,
            Array.collect (fun node -> Array.append [| node |] (Table.row node space.Topology.Neighbours))
            >> Array.distinct

        for cell in widen singular |> Array.collect (fun node -> Topology.cellsAt node space.Topology) do
            Space.ofCell cell space |> Array.iter (fun own -> isTrusted[own] <- false)

        let limits (sign: float) =
            let locals = Array.copy atCoefficients

            MaximumPrinciple.rims sign solved
            |> List.iter (fun (own, cell) -> locals[own] <- max locals[own] inCells[cell])

            MaximumPrinciple.ceilings sign solved, locals

        { Solved = solved
          Pairs = byCause
          Shares = Poles.faded distances space.Topology (Estimate.leftover change)
          InCells = inCells
          AtCoefficients = atCoefficients
          Sizes = sizes
          Spread = Unknowns.combine atCoefficients [ for own in sizes -> 1.0, own ]
          Lattice = lattice solved.Field.Values
          IsTrusted = isTrusted
          Limits = [| for sign in [ -1.0; 1.0 ] -> lazy (limits sign) |] }
