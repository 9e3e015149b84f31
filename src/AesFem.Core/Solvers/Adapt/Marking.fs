namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// What refinement needs to know of a pass, beside its numbers.
[<NoEquality; NoComparison>]
type internal Guidance =
    {
        /// Those whose bending says which edges of a cell to halve.
        Fields: Field list
        /// `Change.Rates`
        Rates: float[]
        /// For each adjoint, each cell's share of the error.
        Weigh: Adjoint[] -> float[][]
    }

/// Chooses the edges to halve, and halves them.
module internal Marking =
    /// The cells that hold this share of an error are cut (Dörfler's rule): the least if it is nearly small enough, and the
    /// most if it is far off.
    let private leastBulk, mostBulk = 0.5, 0.92

    /// A part of a bar is left alone below this share of what is allowed.
    let private minor = 0.2

    let private mostAdjoints = 8

    /// An edge below this share of the longest of a cell is halved only with that one.
    let private thinnest = 0.25

    /// In a cell whose rate is above this, the field is singular, and one cut takes only this factor off the error.
    let private rough, gain = 0.2, 4.0

    /// An edge below this share of its coordinates is left alone, since rounding would shape its halves.
    let private shortest = 1e-9

    let private mostCuts = 4

    /// Raises the priorities to each cell's share of an error over the least share that is to be cut.
    let private dorfler (excess: float) (shares: float[]) (priorities: float[]) : unit =
        let sorted = Array.sort shares
        let mutable left = Math.Clamp(1.0 - 0.35 / excess, leastBulk, mostBulk) * Array.sum sorted
        let mutable last = sorted.Length - 1

        while last > 0 && left > sorted[last] do
            left <- left - sorted[last]
            last <- last - 1

        if sorted[last] > 0.0 then
            shares |> Array.iteri (fun cell share -> priorities[cell] <- max priorities[cell] (share / sorted[last]))

    /// How much each cell needs cutting, given the numbers that fall short and the error that each is allowed. Those at one
    /// or more are cut.
    let priorities (guidance: Guidance) (failing: (Quantity * float) list) : float[] =
        let found, seen, adjoints = Array.zeroCreate<float> guidance.Rates.Length, HashSet<float[]>(HashIdentity.Reference), ResizeArray()

        let parts =
            [ for quantity, allowed in failing do
                  for amount, cause in quantity.Errors do
                      if amount > minor * allowed then amount / allowed, allowed, cause ]

        for excess, allowed, cause in List.sortBy (fun (excess, _, _) -> -excess) parts do
            match cause with
            | Cause.Weighed(adjoint, _) when adjoints.Count < mostAdjoints -> adjoints.Add((excess, adjoint ()))
            | Cause.Weighed(_, shares)
            | Cause.Cells shares -> if seen.Add shares then dorfler excess shares found
            | Cause.Local cells -> cells allowed |> Array.iter (fun (cell, own) -> found[cell] <- max found[cell] (own / (2.0 * minor * allowed)))
            | Cause.Steps
            | Cause.Fixed -> ()

        if adjoints.Count > 0 then
            Seq.iter2 (fun (excess, _) shares -> dorfler excess shares found) adjoints (guidance.Weigh [| for _, own in adjoints -> own |])

        found

    /// A cell's edges, each with its share of the cell's need: by its length, and the fields' highest derivative along it.
    let private edgesOf (fields: Field list) (topology: Topology) : int -> (int * int * float)[] =
        let basis, size = fields.Head.Space.Basis, topology.Dimension + 1
        let pairs = Parents.edgesOf topology.Dimension |> Array.map (fun (a, b) -> a, b, Bernstein.onVertices [| a; b |] basis)
        let signs = Bernstein.alternating basis.Order

        fun cell ->
            let s = Topology.simplex cell topology
            let lengths = pairs |> Array.map (fun (a, b, _) -> Point.length (Simplex.item a s - Simplex.item b s))
            let shares = lengths |> Array.map (fun length -> 0.25 * pown (length / Array.max lengths) (basis.Order + 1))

            for field in fields do
                let space = field.Space
                let along (functions: int[]) (own: int) = Simd.dotOf signs (functions |> Array.map (fun index -> field.Values[space.Components * Space.coefficient cell index space + own]))
                let bends = Array.map2 (fun (_, _, functions) length -> length * Array.sumBy (along functions >> abs) (Array.init space.Components id)) pairs lengths
                bends |> Array.iteri (fun edge bend -> shares[edge] <- max shares[edge] (bend / (Array.max bends + Double.Epsilon)))

            Array.map2 (fun (a, b, _) share -> topology.Cells[cell * size + a], topology.Cells[cell * size + b], share / Array.max shares) pairs shares

    /// Halves edges, the most needed first and at most `room` of them, with those that must follow. They come by their
    /// nodes as given.
    let private halve (workers: Workers) (room: int) (wanted: (int * int)[]) (mesh: Mesh) : Bisected =
        let topology, lengths, chosen = mesh.Topology, Edges.lengths mesh.Topology, ResizeArray<int>()
        let marked = Array.zeroCreate<bool> lengths.Length

        for a, b in wanted |> Array.map (fun (a, b) -> mesh.NodeOf[a], mesh.NodeOf[b]) do
            if chosen.Count < room && Point.largest (topology.Points[a] - topology.Points[b]) > shortest * (Point.largest topology.Points[a] + 1e-30) then
                Edges.mark thinnest lengths marked chosen a b topology

        for index in max 0 room .. chosen.Count - 1 do
            marked[chosen[index]] <- false

        Bisection.halve workers (Edges.longestFirst lengths marked topology) mesh

    /// The mesh with at most `room` more nodes. Towards a singular node an edge is cut again and again, as far as its
    /// need says, since each pass costs a solve.
    let refine (workers: Workers) (room: int) (guidance: Guidance) (priorities: float[]) (mesh: Mesh) : Mesh =
        let topology, edges, given = mesh.Topology, edgesOf guidance.Fields mesh.Topology, mesh.GivenNodes
        let needs, repeats = Dictionary<struct (int * int), float>(), Dictionary<struct (int * int), float>()
        let key (a: int) (b: int) = struct (min a b, max a b)

        let heatAt (node: int) =
            Topology.cellsAt node topology |> Array.averageBy (fun cell -> log (priorities[cell] + 1e-3))

        for cell in 0 .. priorities.Length - 1 do
            for a, b, share in (if priorities[cell] >= 1.0 then edges cell else [||]) do
                let own, need = key given[a] given[b], priorities[cell] * share * share

                if need >= 1.0 then
                    needs[own] <- max need (needs.GetValueOrDefault own)

                    if need >= gain && guidance.Rates[cell] > rough then
                        repeats[own] <- max need (repeats.GetValueOrDefault own)

        /// Each edge comes with its singular end first.
        let rec from (round: int) (coarse: Mesh) (wanted: (int * int)[]) (again: (int * int * float)[]) =
            let cut = halve workers (room - (Mesh.nodeCount coarse - Mesh.nodeCount mesh)) wanted coarse
            let middles = dict (cut.Halved |> Array.mapi (fun rank edge -> key coarse.GivenNodes[edge.A] coarse.GivenNodes[edge.B], Mesh.nodeCount coarse + rank))

            let next =
                [| for hot, other, need in again do
                       if need >= gain && middles.ContainsKey(key hot other) then hot, middles[key hot other], need / gain |]

            if next.Length = 0 || round = mostCuts then cut.Fine else from (round + 1) cut.Fine (next |> Array.map (fun (a, b, _) -> a, b)) next

        [| for KeyValue(struct (a, b), need) in repeats -> if heatAt mesh.NodeOf[a] >= heatAt mesh.NodeOf[b] then a, b, need else b, a, need |]
        |> from 1 mesh [| for KeyValue(struct (a, b), _) in needs |> Seq.sortBy (fun own -> -own.Value) -> a, b |]
