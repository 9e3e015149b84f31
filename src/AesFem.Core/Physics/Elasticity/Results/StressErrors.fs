namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What is known of a solution's error before any number is read.
[<NoEquality; NoComparison>]
type internal StressErrors =
    {
        Solved: SolvedBody
        Pairs: Pair<SolvedBody> list
        Shares: float[]
        /// What its own cell adds to the error of von Mises stress, by cell and by point; of any stress; and of a
        /// displacement.
        InCells: float[]
        Shear: float[]
        Whole: float[]
        Moved: float[]
        /// The loads at points and on lines that no support takes up.
        Poles: Site[]
        IsCorner: int -> bool
    }

/// The parts of the bars of a stress solution's numbers.
module internal StressErrors =
    /// The share of its change that its own cell adds to the error of a stress: little, since the mean over the cells
    /// is far smoother; but several times it where the change is this share of the stress itself, as in a notch that
    /// the cells miss.
    let private resolvedShare, unresolvedShare, unresolved = 0.5, 3.0, 0.4

    let gather
        (hierarchy: Hierarchy)
        (change: Change)
        (sharpness: float, poles: Site[], distances: float[])
        (pairs: Pair<SolvedBody> list)
        (solved: SolvedBody)
        : StressErrors =
        let points, space, count = solved.Deformation.Points, solved.Space, solved.Deformation.Points.Basis.Count
        let delta, stresses = Deformation(points, Field.create change.Delta space, false), solved.Deformation.Stresses

        let volumes =
            Array.init change.Rates.Length (fun cell -> abs (Topology.straightVolume cell space.Topology) + 1e-300)

        let factors, inCells =
            Workers.init points.Workers volumes.Length (fun cell ->
                let mutable most = 0.0
                let mutable size = 1e-300

                // Where a curved cell is pinched, its own stress has next to no part in the mean.
                for slot in cell * count .. cell * count + count - 1 do
                    let struct (volume, stress) = delta.Raw slot
                    most <- max most (min 1.0 (2.0 * volume / volumes[cell]) * Stress.vonMises stress)
                    size <- max size (Stress.vonMises stresses[points.OfSlot[slot]])

                let factor =
                    resolvedShare * change.LocalRemainders[cell]
                    + unresolvedShare * pown (min 1.0 (most / (unresolved * size))) 2

                factor, factor * most)
            |> Array.unzip

        let mean (ofCell: float[]) (point: int) =
            let cells = Table.row point points.Slots |> Array.map (fun slot -> slot / count) in

            Array.sumBy (fun cell -> volumes[cell] * ofCell[cell]) cells
            / Array.sumBy (fun cell -> volumes[cell]) cells

        let shear, pressures, (_, moved) =
            Workers.init points.Workers points.Count (mean inCells), delta.Stresses, Estimate.local hierarchy change

        { Solved = solved
          Pairs = pairs
          Shares = Poles.faded distances space.Topology (Estimate.leftover change)
          InCells = inCells
          Shear = shear
          Whole =
            Workers.init points.Workers points.Count (fun point ->
                shear[point] + mean factors point * abs (Tensor.mean 3 pressures[point]))
          Moved =
            Workers.init points.Workers points.Count (fun point ->
                let slot = points.Slots.Items[points.Slots.Start[point]]

                Simd.dotOf
                    points.Values[slot % count]
                    (Space.ofCell (slot / count) space |> Array.map (fun own -> moved[own])))
          Poles = poles
          IsCorner = Corners.finder sharpness solved.Body }

    /// The parts of the bars of some numbers that each of a pair's solutions gives.
    let ofReadings
        (pairs: Pair<SolvedBody> list)
        (usual: Cause)
        (read: SolvedBody -> float[])
        : int -> (float * Cause) list =
        let known = Collections.Generic.Dictionary<SolvedBody, float[]>(HashIdentity.Reference)

        let readOnce (own: SolvedBody) =
            (if not (known.ContainsKey own) then known[own] <- read own)
            known[own]

        let gaps =
            [ for pair in pairs ->
                  pair.Cause,
                  Array.map2
                      (fun first second -> pair.Factor * abs (first - second))
                      (readOnce pair.First.Value)
                      (readOnce pair.Second.Value) ]

        let groups, others = gaps |> List.partition (fst >> Option.isNone)

        fun index ->
            (groups |> List.sumBy (fun (_, own) -> own[index]), usual)
            :: [ for cause, own in others -> own[index], cause.Value ]

    /// The same for numbers at a place in a cell, which one rank has.
    let atPlace
        (errors: StressErrors)
        (isStress: bool)
        (cell: int, place: Point)
        (count: int)
        (read: SolvedBody -> float[])
        : int -> (float * Cause) list =
        let space = errors.Solved.Space

        let deformation, points = errors.Solved.Deformation, errors.Solved.Deformation.Points

        // A displacement is the response to a force.
        let forces () =
            let moved = Field.vectorAt cell place errors.Solved.State.Field
            let force = moved + 0.3 * Point.length moved * Point.create 1.0 1.0 1.0

            Array.zip
                (Space.ofCell cell space)
                (Bernstein.valuesAt place space.Basis |> Array.map (fun value -> value * force))

        // A stress is the response to a stretch of all the cells that its mean is taken over.
        let stretches () =
            let stress, perCell = deformation.StressIn(cell, place), points.Basis.Count
            let mapAt (slot: int) = Shape.at (slot / perCell) points.Places[slot % perCell] space.Topology

            [| for index, weight in Array.indexed (points.Weights place) do
                   let slots = Table.row points.OfSlot[cell * perCell + index] points.Slots
                   let share = weight / (Array.sumBy (fun slot -> abs (mapAt slot).Volume) slots + 1e-300)

                   for slot in slots do
                       let moments =
                           Bernstein.gradientsAt points.Places[slot % perCell] (mapAt slot).Vectors space.Basis

                       let pulls = moments |> Array.map (fun moment -> share * Tensor.apply stress moment)
                       yield! Array.zip (Space.ofCell (slot / perCell) space) pulls |]

        let adjoint () =
            { Gradient =
                [| for coefficient, pull in (if isStress then stretches () else forces ()) do
                       for axis in 0 .. space.Components - 1 ->
                           space.Components * coefficient + axis, Point.along axis pull |]
              Lift = [||] }

        ofReadings errors.Pairs (Cause.Weighed(adjoint, errors.Shares)) (fun each ->
            Across.sums space.Subdomain (if cell < 0 then Array.zeroCreate count else read each))
