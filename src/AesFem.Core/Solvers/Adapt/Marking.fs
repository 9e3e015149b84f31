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
        /// κ in each cell. Lengths count as the equation feels them, in κ⁻¹.
        Conduction: int -> Tensor
        /// `Change.Rates`
        Rates: float[]
        /// For each adjoint, each cell's share of the error.
        Weigh: Adjoint[] -> float[][]
    }

module internal Guidance =
    /// Without the adjoints, which hold on to the factors.
    let detached (guidance: Guidance) : Guidance = { guidance with Weigh = fun _ -> [||] }

/// Chooses the edges to halve, and halves them.
module internal Marking =
    /// The edges that hold this share of an error are cut (Dörfler's rule): the least if it is nearly small enough, and
    /// the most if it is far off. In between, the rest holds the third share of what is allowed.
    let private leastBulk, mostBulk, landing = 0.6, 0.9, 0.25

    /// A part of a bar is left alone below this share of what is allowed.
    let private minor = 0.2

    /// A cell is cut if what it adds by itself passes this share of what is allowed.
    let private localShare = 0.5

    let private mostAdjoints = 8

    /// An edge below this share of the longest of a cell is halved only with that one. A stress is read from gradients,
    /// which suffer more from thin cells; and in the plane it has no edges for cells to stretch along.
    let private thinnest (space: Space) : float =
        match space.Components with
        | 1 -> 0.1
        | 2 -> 0.75
        | _ -> 0.25

    /// In a cell whose rate is above this, the field is singular, and one cut takes only this factor off the error.
    let private rough, gain = 0.2, 6.0

    /// An edge below this share of its coordinates is left alone, since rounding would shape its halves.
    let private shortest = 1e-9

    let private mostCuts = 4

    /// A cell's longest edge has at least this share, beside the one along which the field bends most.
    let private floor = 0.02

    /// Raises the needs to each edge's share of an error over the least share that is to be cut.
    let private dorfler (excess: float) (shares: float[]) (needs: float[]) : unit =
        let sorted = Array.filter (fun share -> share > 0.0) shares
        Array.Sort sorted
        let mutable left = Math.Clamp(1.0 - landing / excess, leastBulk, mostBulk) * Array.sum sorted
        let mutable last = sorted.Length - 1

        while last > 0 && left > sorted[last] do
            left <- left - sorted[last]
            last <- last - 1

        for edge in 0 .. (if last < 0 then -1 else shares.Length - 1) do
            needs[edge] <- max needs[edge] (shares[edge] / sorted[last])

    /// The inverse, but for a factor.
    let private adjugate (dimension: int) (given: Tensor) : Tensor =
        let t = if dimension = 2 then { given with ZZ = 1.0 } else given

        { XX = t.YY * t.ZZ - t.YZ * t.YZ
          YY = t.XX * t.ZZ - t.XZ * t.XZ
          ZZ = t.XX * t.YY - t.XY * t.XY
          XY = t.XZ * t.YZ - t.XY * t.ZZ
          XZ = t.XY * t.YZ - t.XZ * t.YY
          YZ = t.XY * t.XZ - t.YZ * t.XX }

    /// For the edges of one cell after another: each one's number, and its share of the cell's error. That goes by the
    /// fields' highest derivative along it, and by its length.
    let private edgeShares (workers: Workers) (guidance: Guidance) : int[] * float[] =
        let space = guidance.Fields.Head.Space
        let topology, size, signs = space.Topology, space.Dimension + 1, Bernstein.alternating space.Order

        let pairs =
            Parents.edgesOf space.Dimension
            |> Array.map (fun (a, b) -> a, b, Bernstein.onVertices [| a; b |] space.Basis)

        let count = pairs.Length

        let edges, shares =
            Array.zeroCreate<int> (count * Topology.cellCount topology),
            Array.zeroCreate<float> (count * Topology.cellCount topology)

        let bendOf (cell: int) (field: Field) (functions: int[]) =
            let mutable total = 0.0

            for own in 0 .. space.Components - 1 do
                let mutable bend = 0.0

                for index in 0 .. functions.Length - 1 do
                    bend <-
                        bend
                        + signs[index]
                          * field.Values[space.Components * Space.coefficient cell functions[index] space + own]

                total <- total + bend * bend

            total

        Workers.run workers (Topology.cellCount topology) (fun _ cell ->
            let s, metric = Topology.simplex cell topology, adjugate space.Dimension (guidance.Conduction cell)

            let squares =
                pairs
                |> Array.map (fun (a, b, _) ->
                    let along = Simplex.item a s - Simplex.item b s in Point.dot along (Tensor.apply metric along))

            let longest = Array.max squares + Double.Epsilon
            let own = squares |> Array.map (fun square -> floor * pown (square / longest) (space.Order + 1))

            for field in guidance.Fields do
                let bends =
                    Array.map2
                        (fun (_, _, functions) square -> sqrt (square / longest) * bendOf cell field functions)
                        pairs
                        squares

                let most = Array.max bends + Double.Epsilon
                bends |> Array.iteri (fun edge bend -> own[edge] <- max own[edge] (bend / most))

            let total = Array.sum own + Double.Epsilon

            pairs
            |> Array.iteri (fun edge (a, b, _) ->
                edges[cell * count + edge] <-
                    Edges.between topology.Cells[cell * size + a] topology.Cells[cell * size + b] topology

                shares[cell * count + edge] <- own[edge] / total))

        edges, shares

    /// How much each edge needs cutting, given the numbers that fall short and the error that each is allowed. Those at
    /// one or more are cut.
    let needs (workers: Workers) (guidance: Guidance) (failing: (Quantity * float) list) : float[] =
        let (edges, shares), limit = edgeShares workers guidance, Edges.limit guidance.Fields.Head.Space.Topology

        let found, seen, adjoints, count =
            Array.zeroCreate<float> limit,
            HashSet<float[]>(HashIdentity.Reference),
            ResizeArray(),
            edges.Length / guidance.Rates.Length

        let cut (excess: float) (ofCells: float[]) =
            let sums = Array.zeroCreate<float> limit

            edges
            |> Array.iteri (fun slot edge -> sums[edge] <- sums[edge] + shares[slot] * ofCells[slot / count])

            dorfler excess sums found

        let cutCell (cell: int) (need: float) =
            let most = Array.max (Array.sub shares (cell * count) count)

            for slot in cell * count .. cell * count + count - 1 do
                found[edges[slot]] <- max found[edges[slot]] (need * shares[slot] / most)

        let parts =
            [ for quantity, allowed in failing do
                  for amount, cause in quantity.Errors do
                      if amount > minor * allowed then
                          amount / allowed, allowed, cause ]

        for excess, allowed, cause in List.sortBy (fun (own, _, _) -> -own) parts do
            match cause with
            | Cause.Weighed(adjoint, _) when adjoints.Count < mostAdjoints -> adjoints.Add((excess, adjoint ()))
            | Cause.Weighed(_, ofCells)
            | Cause.Cells ofCells -> if seen.Add ofCells then cut excess ofCells
            | Cause.Local cells ->
                cells allowed |> Array.iter (fun (cell, own) -> cutCell cell (own / (localShare * allowed)))
            | Cause.Tolerance
            | Cause.Fixed -> ()

        if adjoints.Count > 0 then
            Seq.iter2 (fst >> cut) adjoints (guidance.Weigh [| for _, own in adjoints -> own |])

        found

    /// Halves edges, the most needed first and at most `room` of them, with those that must follow. They come by their
    /// nodes as given.
    let private halve (workers: Workers) (room: int, thinnest: float) (wanted: (int * int)[]) (mesh: Mesh) : Bisected =
        let topology, lengths, chosen = mesh.Topology, Edges.lengths mesh.Topology, ResizeArray<int>()
        let marked = Array.zeroCreate<bool> lengths.Length

        for a, b in wanted |> Array.map (fun (a, b) -> mesh.NodeOf[a], mesh.NodeOf[b]) do
            let least = shortest * (Point.largest topology.Points[a] + 1e-30)

            if chosen.Count < room && Point.largest (topology.Points[a] - topology.Points[b]) > least then
                Edges.mark thinnest lengths marked chosen a b topology

        for index in max 0 room .. chosen.Count - 1 do
            marked[chosen[index]] <- false

        Bisection.halve workers (Edges.longestFirst lengths marked topology) mesh

    /// The mesh with at most `room` more nodes. Towards a singular node an edge is cut again and again, as far as its
    /// need says, since each pass costs a solve.
    let refine (workers: Workers) (room: int) (guidance: Guidance) (needs: float[]) (mesh: Mesh) : Mesh =
        let topology, given = mesh.Topology, mesh.GivenNodes
        let heats, wanted = Array.zeroCreate<float> (Mesh.nodeCount mesh), ResizeArray<int * int * float>()
        let key (a: int) (b: int) = struct (min a b, max a b)

        Edges.iter topology (fun edge a b ->
            heats[a] <- heats[a] + needs[edge]
            heats[b] <- heats[b] + needs[edge]
            if needs[edge] >= 1.0 then wanted.Add((a, b, needs[edge])))

        let isRough (node: int) =
            Topology.cellsAt node topology |> Array.exists (fun cell -> guidance.Rates[cell] > rough)

        /// Each edge comes with its singular end first.
        let rec from (round: int) (coarse: Mesh) (wanted: (int * int)[]) (again: (int * int * float)[]) =
            let cut =
                halve
                    workers
                    (room - (Mesh.nodeCount coarse - Mesh.nodeCount mesh), thinnest guidance.Fields.Head.Space)
                    wanted
                    coarse

            let middles =
                dict (
                    cut.Halved
                    |> Array.mapi (fun rank edge ->
                        key coarse.GivenNodes[edge.A] coarse.GivenNodes[edge.B], Mesh.nodeCount coarse + rank)
                )

            let next =
                [| for hot, other, need in again do
                       if need >= gain && middles.ContainsKey(key hot other) then
                           hot, middles[key hot other], need / gain |]

            if next.Length = 0 || round = mostCuts then
                cut.Fine
            else
                from (round + 1) cut.Fine (next |> Array.map (fun (a, b, _) -> a, b)) next

        [| for a, b, need in wanted do
               let hot, other = if heats[a] >= heats[b] then a, b else b, a

               if need >= gain && isRough hot then
                   given[hot], given[other], need |]
        |> from 1 mesh [| for a, b, _ in wanted |> Seq.sortBy (fun (_, _, need) -> -need) -> given[a], given[b] |]
