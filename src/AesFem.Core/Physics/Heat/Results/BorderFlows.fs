/// Finds what passes between regions, and through named interior facets, from each side's share of the rows of the
/// coefficients on the border. So what leaves one region enters the other, and each region balances.
module internal AesFem.Core.Cells.BorderFlows

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A coefficient on a border.
[<NoEquality; NoComparison>]
type Meeting =
    {
        Coefficient: int
        /// Each cell that holds it, with its function there, and the cell's side.
        Holders: (int * int)[]
        Sides: int[]
        /// How readily each side conducts.
        Strengths: float[]
        /// The borders there: each one's place among all, the coefficient's place on it, and its gate with no guess.
        Gates: (int * int * Gate)[]
    }

/// All that the flows through a model's borders need, but for the field.
[<NoEquality; NoComparison>]
type Borders = { Blank: Interior; Cells: int[]; Meetings: Meeting[] }

/// The cells that hold a coefficient, each with its function there, parted by the borders: the side of each, and the
/// borders there.
let private sidesOf (holders: (int * int)[]) (isBorder: int -> bool) (space: Space) : int[] * int[] =
    let size, joined, found = space.Dimension + 1, DisjointSets holders.Length, List<int>()

    for index, (cell, own) in Array.indexed holders do
        for vertex in 0 .. size - 1 do
            let half = cell * size + vertex
            let sibling = space.Topology.Siblings[half]

            if Bernstein.power own vertex space.Basis = 0 && sibling > half then
                if isBorder half then
                    found.Add half
                else
                    joined.Merge(index, holders |> Array.findIndex (fun (other, _) -> other = sibling / size))

    joined.Numbers(), found.ToArray()

/// How readily a border facet takes more than the gradients give it.
let private easeOf (statement: Statement) (facet: int) : float =
    let resistance (half: int) = 1.0 / HeatFlows.conductivity half statement

    Topology.facetArea facet statement.Mesh.Topology
    / (resistance facet + resistance statement.Mesh.Topology.Siblings[facet])

let private sideOf (holders: (int * int)[], sides: int[]) (space: Space) (half: int) : int =
    sides[holders |> Array.findIndex (fun (cell, _) -> cell = Topology.cellOf space.Dimension half)]

let private meeting
    (heat: HeatModel)
    (all: int[], eases: float[])
    (coefficient: int, holders: (int * int)[])
    : Meeting =
    let space, indexOf = heat.Model.Space, fun (facet: int) -> Array.BinarySearch(all, facet)
    let sides, facets = sidesOf holders (fun half -> indexOf half >= 0) space
    let strengths, topology = Array.zeroCreate<float> (Array.max sides + 1), space.Topology

    for (cell, _), side in Array.zip holders sides do
        let tensor = HeatModel.diffusionIn heat.Statement cell (Topology.centroid cell topology)
        strengths[side] <- strengths[side] + Tensor.mean space.Dimension tensor * abs (Topology.volume cell topology)

    // A facet of no area still passes what the collapsed cells behind it tie together.
    let easiest = facets |> Array.fold (fun most facet -> max most eases[indexOf facet]) 0.0
    let least = if easiest > 0.0 then 1e-6 * easiest else 1.0

    let gate (facet: int) =
        indexOf facet,
        Array.IndexOf(Space.ofFacet facet space, coefficient),
        { Into = sideOf (holders, sides) space facet
          From = sideOf (holders, sides) space topology.Siblings[facet]
          Guess = 0.0
          Ease = if eases[indexOf facet] > 0.0 then eases[indexOf facet] else least }

    { Coefficient = coefficient
      Holders = holders
      Sides = sides
      Strengths = strengths
      Gates = Array.map gate facets }

let find (workers: Workers) (heat: HeatModel) : Borders =
    let space, holders = heat.Model.Space, Dictionary<int, List<int * int>>()
    let zoneOf, zones = Interior.zones space.Mesh
    let facets = Interior.borders zoneOf heat.Statement.Joints.Whole space.Mesh

    let cells =
        facets
        |> Array.collect (fun facet -> Topology.facetNodes facet space.Topology)
        |> Array.distinct
        |> Array.filter space.Mesh.OwnNodes.Has
        |> Array.collect (fun node -> Topology.cellsAt node space.Topology)
        |> Array.distinct

    for coefficient in facets |> Array.collect (fun facet -> Space.ofFacet facet space) |> Array.filter space.Own.Has do
        holders.TryAdd(coefficient, List()) |> ignore

    for cell in cells do
        for own in 0 .. space.Basis.Count - 1 do
            match holders.TryGetValue(Space.coefficient cell own space) with
            | true, found -> found.Add((cell, own))
            | _ -> ()

    { Blank = { ZoneOf = zoneOf; Zones = zones; Facets = facets; Passed = [||] }
      Cells = cells
      Meetings =
        [| for KeyValue(coefficient, own) in holders -> coefficient, own.ToArray() |]
        |> Workers.map workers (meeting heat (facets, Array.map (easeOf heat.Statement) facets)) }

/// The flow that the gradients give each of a border facet's coefficients. The poorer conductor's is the more certain.
let private guesses (solved: SolvedHeat) (facet: int) : float[] =
    let other, estimate = solved.Space.Topology.Siblings[facet], HeatFlows.estimate solved.Statement solved.State
    let near, far = HeatFlows.conductivity facet solved.Statement, HeatFlows.conductivity other solved.Statement
    Array.map2 (fun own beyond -> (far * own - near * beyond) / (near + far)) (estimate facet) (estimate other)

/// What each border at a coefficient passes there.
let private divide
    (guessed: float[][])
    (shares: Dictionary<int, float[]>)
    (solved: SolvedHeat)
    (at: Meeting)
    : float[] =
    let needs, space = Array.zeroCreate<float> at.Strengths.Length, solved.Space

    at.Holders
    |> Array.iteri (fun index (cell, own) -> needs[at.Sides[index]] <- needs[at.Sides[index]] + shares.[cell].[own])

    if solved.State.Setting.Free.RowOf[at.Coefficient] < 0 then
        for facet, estimate, rest in HeatFlows.valuedAt at.Coefficient solved do
            for side in
                [| facet; max facet space.Topology.Siblings[facet] |]
                |> Array.map (sideOf (at.Holders, at.Sides) space) do
                needs[side] <- needs[side] - 0.5 * (estimate + rest)

    // What is left enters at a point or on a line, and feeds each side as readily as that conducts.
    let left = if Array.sum at.Strengths > 0.0 then Array.sum needs / Array.sum at.Strengths else 0.0

    at.Gates
    |> Array.map (fun (border, place, gate) -> { gate with Guess = guessed.[border].[place] })
    |> Junction.divide (Array.map2 (fun need strength -> need - left * strength) needs at.Strengths) at.Strengths

let create (borders: Borders) (solved: SolvedHeat) : Interior =
    let space, facets = solved.Space, borders.Blank.Facets
    let passed = Array.zeroCreate<float> facets.Length

    if facets.Length > 0 then
        let isNear (facet: int) = Topology.facetNodes facet space.Topology |> Array.exists space.Mesh.OwnNodes.Has

        let guessed =
            facets
            |> Workers.map solved.Workers (fun facet -> if isNear facet then guesses solved facet else [||])

        let amounts =
            Workers.map solved.Workers (divide guessed (solved.State.Shares borders.Cells) solved) borders.Meetings

        for at, own in Array.zip borders.Meetings amounts do
            at.Gates |> Array.iteri (fun index (border, _, _) -> passed[border] <- passed[border] + own[index])

    { borders.Blank with Passed = passed }
