namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// What the conditions on a group of points or lines do to a model.
[<NoEquality; NoComparison>]
type internal Marked =
    {
        Spot: Spot
        Pieces: Piece[]
        /// At a time, the load on each function of each piece. There are none for a value.
        Loads: float -> float[][]
        /// The coefficients that it fixes.
        Held: (Piece * int)[]
        Targets: Target[]
    }

/// Conditions on points and lines.
module internal AtMarks =
    /// A function that is below this at a point has too little say there to hold its value.
    let private leastSay = 0.01

    /// Fixes what is still free on the nodes and edges, and for a point between the nodes the free function that has
    /// the most say there.
    let private hold
        (time: float)
        (datum: Datum<float>)
        (known: float[])
        (space: Space)
        (piece: Piece)
        : (Piece * int)[] * Target[] =
        let numbers = Pieces.coefficients piece space
        let positionAt (along: Point) = (Shape.at piece.Cell (Pieces.placeOn piece along) space.Topology).Position

        if Pieces.isBetween piece space then
            let says = Bernstein.valuesAt piece.Ends[0] space.Basis

            let say, holder =
                Array.map2 (fun say own -> (if FixedValues.isFree known own then say else 0.0), own) says numbers
                |> Array.max

            if say < leastSay then
                [||], [||]
            else
                let wanted (time: float) = Datum.atState (positionAt Point.zero) time nan datum
                known[holder] <- wanted time

                [| piece, holder |],
                [| { Holder = holder; Cell = piece.Cell; Place = piece.Ends[0]; Wanted = wanted } |]
        else
            let basis = Bernstein.create (piece.Ends.Length - 1) space.Order
            let values = FixedValues.interpolate (basis, lazy (Bernstein.interpolation basis)) positionAt time datum
            let free = Array.zip numbers values |> Array.filter (fst >> FixedValues.isFree known)
            free |> Array.iter (fun (coefficient, value) -> known[coefficient] <- value)
            free |> Array.map (fun (coefficient, _) -> piece, coefficient), [||]

    /// Its values go into `known`, which holds those of the boundaries.
    let resolve (time: float) (known: float[]) (space: Space) (spot: Spot) : Marked =
        let pieces = Pieces.ofMark spot.Mark space
        let marked = { Spot = spot; Pieces = pieces; Loads = (fun _ -> [||]); Held = [||]; Targets = [||] }
        let check (what: DatumKind) = Checked.finite (Subjects.atMark spot.Name what) space.Mesh.Frame

        match spot.Conditions with
        | [ Value datum ] ->
            let held, targets = pieces |> Array.map (hold time (check DatumKind.Value datum) known space) |> Array.unzip
            { marked with Held = Array.concat held; Targets = Array.concat targets }
        | conditions ->
            let loads (now: float) (condition: BoundaryCondition) =
                let amount =
                    check (if condition.IsFlow then DatumKind.Flow else DatumKind.Flux) (Conditions.data condition).Head

                Pieces.loads condition.IsFlow (fun position -> Datum.atState position now nan amount) pieces space

            { marked with
                Loads = fun now -> conditions |> List.map (loads now) |> List.reduce (Array.map2 (Array.map2 (+))) }
