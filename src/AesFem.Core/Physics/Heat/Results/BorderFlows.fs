/// Finds what passes between regions, and through named interior facets, from each side's share of the rows of the
/// coefficients on the border. So what leaves one region enters the other, and each region balances.
module internal AesFem.Core.Cells.BorderFlows

open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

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

/// A border facet's coefficients, the flow that the gradients give each, and how readily it takes more. The poorer
/// conductor's gradient is the more certain.
let private gateOf (facet: int) (solved: SolvedHeat) : int[] * float[] * float =
    let other, estimate = solved.Space.Topology.Siblings[facet], HeatFlows.estimate solved.Statement solved.State
    let near, far = HeatFlows.conductivity facet solved.Statement, HeatFlows.conductivity other solved.Statement

    Space.ofFacet facet solved.Space,
    Array.map2 (fun own beyond -> (far * own - near * beyond) / (near + far)) (estimate facet) (estimate other),
    Topology.facetArea facet solved.Space.Topology / (1.0 / near + 1.0 / far)

/// The borders at a coefficient, and what each passes there.
let private divide
    (gates: Dictionary<int, int[] * float[] * float>)
    (shares: Dictionary<int, float[]>)
    (solved: SolvedHeat)
    (coefficient: int, holders: (int * int)[])
    : int[] * float[] =
    let topology, dimension = solved.Space.Topology, solved.Space.Dimension
    let sides, facets = sidesOf holders gates.ContainsKey solved.Space
    let sideOf (half: int) = sides[holders |> Array.findIndex (fun (cell, _) -> cell = Topology.cellOf dimension half)]

    let needs, strengths =
        Array.zeroCreate<float> (Array.max sides + 1), Array.zeroCreate<float> (Array.max sides + 1)

    for (cell, own), side in Array.zip holders sides do
        let tensor = HeatModel.diffusionIn solved.Statement cell (Topology.centroid cell topology)
        needs[side] <- needs[side] + shares.[cell].[own]
        strengths[side] <- strengths[side] + Tensor.mean dimension tensor * abs (Topology.volume cell topology)

    for facet, estimate, rest in HeatFlows.valuedAt coefficient solved do
        for half in [| facet; max facet topology.Siblings[facet] |] do
            needs[sideOf half] <- needs[sideOf half] - 0.5 * (estimate + rest)

    // What is left enters at a point or on a line, and feeds each side as readily as that conducts.
    let left = if Array.sum strengths > 0.0 then Array.sum needs / Array.sum strengths else 0.0

    // A facet of no area still passes what the collapsed cells behind it tie together.
    let easiest = facets |> Array.map (fun facet -> let _, _, ease = gates[facet] in ease) |> Array.fold max 0.0
    let least = if easiest > 0.0 then 1e-6 * easiest else 1.0

    let gate (facet: int) =
        let coefficients, guesses, ease = gates[facet]

        { Into = sideOf facet
          From = sideOf topology.Siblings[facet]
          Guess = guesses[System.Array.IndexOf(coefficients, coefficient)]
          Ease = if ease > 0.0 then ease else least }

    facets,
    Junction.divide
        (Array.map2 (fun need strength -> need - left * strength) needs strengths)
        strengths
        (Array.map gate facets)

let create (solved: SolvedHeat) : Interior =
    let space, workers = solved.Space, solved.Workers
    let zoneOf, zones = Interior.zones space.Mesh
    let facets = Interior.borders zoneOf solved.Statement.Joints.Whole space.Mesh
    let passed = Array.zeroCreate<float> facets.Length

    if facets.Length > 0 then
        let cells =
            facets
            |> Array.collect (fun facet -> Topology.facetNodes facet space.Topology)
            |> Array.distinct
            |> Array.filter space.Mesh.OwnNodes.Has
            |> Array.collect (fun node -> Topology.cellsAt node space.Topology)
            |> Array.distinct

        let isNear (facet: int) = Topology.facetNodes facet space.Topology |> Array.exists space.Mesh.OwnNodes.Has
        let gates = Dictionary(Workers.map workers (fun facet -> KeyValuePair(facet, gateOf facet solved)) (Array.filter isNear facets))
        let holders = Dictionary<int, List<int * int>>()

        for coefficients, _, _ in gates.Values do
            coefficients |> Array.filter space.Own.Has |> Array.iter (fun coefficient -> holders.TryAdd(coefficient, List()) |> ignore)

        for cell in cells do
            for own in 0 .. space.Basis.Count - 1 do
                match holders.TryGetValue(Space.coefficient cell own space) with
                | true, found -> found.Add((cell, own))
                | _ -> ()

        let shares = solved.State.Shares cells
        let all = [| for KeyValue(coefficient, own) in holders -> coefficient, own.ToArray() |]

        for around, amounts in Workers.map workers (divide gates shares solved) all do
            for facet, amount in Array.zip around amounts do
                let index = System.Array.BinarySearch(facets, facet)
                passed[index] <- passed[index] + amount

    { ZoneOf = zoneOf; Zones = zones; Facets = facets; Passed = passed }
