/// A second model that shows the errors which all orders share: those of the walls' shape, and of the quadrature of
/// data that vary. Its walls bulge a little more, and it has more points.
module internal AesFem.Core.Cells.Twin

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// A parabola of bulge b on a chord L misses the area of its circle by that of a bulge 0.8 (b / L)² larger. This many
/// times that allows for walls that bend both ways.
let private margin = 4.0

/// A wall that is off by less than this share of its edges is exact.
let private negligible = 1e-7

let private steepness (topology: Topology) (struct (a, b): Chord) (offset: Point) : float =
    Point.length offset
    / max (Point.length (topology.Points[a] - topology.Points[b])) (2.0 * Point.length offset)

let private bulging (isChosen: Chord -> bool) (own: Mesh) : Mesh option =
    let topology, offsets = own.Topology, Bending.offsets own.Topology

    let excess (edge: KeyValuePair<Chord, Point>) =
        if isChosen edge.Key then
            margin * pown (steepness topology edge.Key edge.Value) 2
        else
            0.0

    if
        offsets
        |> Seq.exists (fun edge -> excess edge * steepness topology edge.Key edge.Value > negligible)
    then
        let bulged =
            Dictionary(
                offsets |> Seq.map (fun edge -> KeyValuePair(edge.Key, (1.0 + min 0.05 (excess edge)) * edge.Value))
            )

        Some
            { Mesh.reshape (Bending.apply bulged topology) own with
                Pinch = lazy -1
                Touches = lazy [||] }
    else
        None

/// The twin's mesh, unless the walls are as good as exact.
let mesh (own: Mesh) : Mesh option = bulging (fun _ -> true) own

/// The same for the walls that lie on no exact surface. Refinement follows their parabolas, and so keeps their error.
let lasting (own: Mesh) : Mesh option =
    let walls = lazy (HashSet (Walls.skin (fun cell -> Topology.isCurved cell own.Topology) own).Edges)
    bulging (fun edge -> walls.Value.Contains edge && not (own.Guides.Value.ContainsKey(Guides.ofEdge edge))) own

/// Each cell's share of what parts a state from its twin's: by how far its walls may be off, in volume and in
/// curvature; by what its terms take out of it; and a little by some other shares.
let blame (others: float[]) (state: State) (twin: State) : float[] =
    let space, topology, blank =
        state.Field.Space, state.Field.Space.Topology, fun () -> Array.zeroCreate<float> others.Length

    let byVolume, byCurvature, byData = blank (), blank (), blank ()

    for KeyValue(struct (a, b) as edge, offset) in Bending.offsets topology do
        let beyond, steep = Topology.cellsAt b topology, steepness topology edge offset
        let length = Point.length (Chord.vector topology.Points edge)

        for cell in Topology.cellsAt a topology |> Array.filter (fun cell -> Array.contains cell beyond) do
            byVolume[cell] <- byVolume[cell] + pown steep 3 * pown length space.Dimension
            byCurvature[cell] <- byCurvature[cell] + pown steep 4

    for term, own, other in Seq.zip3 state.Setting.Model.Terms state.Sums twin.Sums do
        if not (isNull own || isNull other) && own.Length = other.Length then
            own
            |> Array.iteri (fun index sum ->
                byData[term.Cells[index / space.Components]] <-
                    byData[term.Cells[index / space.Components]] + abs (sum - other[index]))

    Unknowns.combine
        (Array.zeroCreate others.Length)
        [ for weight, own in
              [ 1.0, byVolume
                (if space.Components > 1 then 1.0 else 0.0), byCurvature
                1.0, byData
                0.3, others ] -> weight / (Array.sum own + 1e-300), own ]

/// The steady state of a model that is near one which has been solved, from that one's field and with its Jacobian.
let settle (solved: State) (model: Model) : State =
    let setting = Setting.create solved.Setting.Options 1 model
    let equations = Equations.steady setting solved.Instant.Time

    let start =
        Equations.require (
            Equations.evaluate
                equations
                (Model.holding solved.Instant.Time model { solved.Field with Space = model.Space })
        )

    let kept =
        if setting.Free.Unknowns = solved.Setting.Free.Unknowns then
            Some { Linear = Equilibrium.jacobian solved; Weight = 0.0; IsExact = false }
        else
            None

    fst (Equilibrium.find equations kept start)
