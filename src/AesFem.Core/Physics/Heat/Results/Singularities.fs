namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The places at which a heat solution's numbers grow without end on any mesh.
[<NoEquality; NoComparison>]
type internal Singularities =
    {
        Space: Space
        Jumps: Jump list
        /// The sources at points and on lines that no fixed value takes up, each with the signs of its loads.
        Poles: (Spot * float list)[]
    }

module internal Singularities =
    let poles (solved: SolvedHeat) : (Spot * float list)[] =
        [| for mark in solved.Heat.Marks do
               let felt =
                   [ for piece, loads in Seq.zip mark.Pieces (mark.Loads solved.State.Instant.Time) do
                         for coefficient, load in Array.zip (Pieces.coefficients piece solved.Space) loads do
                             if
                                 abs load > 1e-9 * abs (Array.sum loads)
                                 && solved.State.Setting.Free.RowOf[coefficient] >= 0
                             then
                                 float (sign load) ]

               if not felt.IsEmpty then mark.Spot, List.distinct felt |]

    let nodes (found: Singularities) : int[] =
        let ofPole (spot: Spot, _) = Spots.quadrature spot.Mark found.Space.Mesh |> Array.map (fst >> _.Node)
        Array.append [| for jump in found.Jumps -> jump.Node |] (Array.collect ofPole found.Poles)

    /// Why a value is infinite, if there is a pole that a test chooses.
    let atPole (test: Spot * float list -> bool) (found: Singularities) : string option =
        Array.tryFind test found.Poles
        |> Option.map (fun (spot, _) ->
            $"the source \"{spot.Name}\" has no area, so the value grows without end towards it."
            + " Read values at a distance, or mesh its true size.")

    /// The same for a greatest value, or with the sign -1 a least one, where a test says that a mark lies.
    let atExtreme (sign: float) (holds: Mark -> bool) (found: Singularities) : string option =
        atPole (fun (spot, signs) -> List.contains sign signs && holds spot.Mark) found

    /// Why a flow is infinite, if a fixed value jumps where a test says, on any rank.
    let atJump (test: Jump -> bool) (found: Singularities) : string option =
        List.tryFind test found.Jumps
        |> Option.map (fun jump -> found.Space.Mesh.Positions[jump.Node])
        |> Across.first found.Space.Subdomain
        |> Option.map (fun place ->
            $"the fixed value jumps at {place}. Part the two values by an insulated gap, or give one side a transfer.")

    let onBoundary (boundary: Boundary) (found: Singularities) : string option =
        atJump (fun jump -> jump.Boundary.Name = boundary.Name) found
