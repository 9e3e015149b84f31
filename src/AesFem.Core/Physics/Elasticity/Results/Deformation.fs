namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// The points at which a body's stress is taken: the lattice of the order below its own, and at least that of order 2.
/// Cells share a point only where the stress is continuous. A slot is a point in one cell: cell × their count + place.
[<Sealed>]
type internal StressPoints(workers: Workers, body: Body) =
    let space = body.Space
    let basis = Bernstein.create space.Dimension (if space.Order = 1 then 1 else max 2 (space.Order - 1))

    let cut, _, _ =
        Cutting.topology
            (body.Kinks |> Array.map (fun half -> Topology.facetOf half space.Topology) |> Array.distinct)
            (Array.zeroCreate (Mesh.nodeCount space.Mesh))
            space.Topology

    let numbering, inverse = Numbering.create workers basis cut, (Bernstein.interpolation basis).ToColumnArrays()
    let places = Array.init basis.Count (fun index -> Bernstein.place index basis)

    member _.Body: Body = body
    member _.Workers: Workers = workers
    member _.Basis: Bernstein = basis
    member _.Places: Point[] = places
    member _.Count: int = Array.last numbering.FirstAt

    /// The point of each slot, and the slots of each point.
    member _.OfSlot: int[] = numbering.OfCells
    member val Slots: Table = Table.invert (Array.last numbering.FirstAt) numbering.OfCells

    /// At each place: the displacement's functions, and their derivatives by the place's coordinates.
    member val Values: float[][] = places |> Array.map (fun place -> Bernstein.valuesAt place space.Basis)

    member val Slopes: Point[][] =
        places
        |> Array.map (fun place -> Bernstein.gradientsAt place Bernstein.referenceVectors space.Basis)

    member val Skin: OpenSkin = OpenSkin body

    /// The weights of a cell's points in the polynomial through them, at a place.
    member _.Weights(place: Point) : float[] = inverse |> Array.map (Simd.dotOf (Bernstein.valuesAt place basis))

/// The greatest of some measure, the cell and the place where it is, and its position in space. The cell is -1 on all
/// the ranks but one.
[<Struct>]
type internal Peak = { Height: float; Cell: int; Place: Point; Position: Point }

/// A displacement, and the stress that goes with it. At each of the stress's points that is the mean of the cells' by
/// volume, mended on the skin, and between them it is interpolated. So it is continuous within a material, and jumps
/// between two. What is not `isLoaded`, such as a mode's shape, feels no load and no temperature.
[<Sealed>]
type internal Deformation(points: StressPoints, field: Field, isLoaded: bool) =
    /// The cells with the highest points that are searched for a peak between those.
    [<Literal>]
    static let Searched = 6

    let body, space, count = points.Body, field.Space, points.Basis.Count
    let d, topology, solids = space.Dimension, space.Topology, body.Statement.Solids

    /// What a flat cell borrows: its fit's radial displacement and gradients, times the volume of the loan.
    let lent (cell: int) (position: Point) (loan: Loan) : struct (float * Simplex) =
        let first = d * Space.coefficient cell 0 space

        let own (unknown: int) =
            if space.Measure.Axisymmetric then
                field.Values[unknown]
            else
                Field.rise (first + unknown % d) unknown field

        let data =
            loan.Lenders
            |> Array.collect (fun lender -> Space.ofCell lender space)
            |> Array.collect (fun coefficient -> Array.init d (fun axis -> own (d * coefficient + axis)))

        let fit = loan.Fit |> Array.map (fun row -> loan.Volume * Simd.dotOf row data)

        let slopes, values =
            LocalMonomials.gradientsAt position loan.Monomials, LocalMonomials.valuesAt position loan.Monomials

        let gradient (axis: int) =
            if axis < d then
                slopes |> Array.mapi (fun m slope -> fit[d * m + axis] * slope) |> Array.fold (+) Point.zero
            else
                Point.zero

        struct (values |> Array.mapi (fun m value -> fit[d * m] * value) |> Array.sum,
                { A = gradient 0; B = gradient 1; C = gradient 2; D = Point.zero })

    /// At a slot: the cell's map, and the gradients times its volume.
    member _.Moments(slot: int) : struct (Mapped * Simplex) =
        Jit.optimise ()
        let struct (cell, index) = Math.DivRem(slot, count)

        let at, slopes, first =
            Shape.at cell points.Places[index] topology, points.Slopes[index], d * Space.coefficient cell 0 space

        let mutable a = Point.origin ()
        let mutable b = Point.origin ()
        let mutable c = Point.origin ()

        for own in 1 .. slopes.Length - 1 do
            let unknown = d * Space.coefficient cell own space
            a <- a + Field.rise first unknown field * slopes[own]
            b <- b + Field.rise (first + 1) (unknown + 1) field * slopes[own]

            if d = 3 then
                c <- c + Field.rise (first + 2) (unknown + 2) field * slopes[own]

        let inline mapped (g: Point) = g.X * at.Vectors.B + g.Y * at.Vectors.C + g.Z * at.Vectors.D
        struct (at, { A = mapped a; B = mapped b; C = mapped c; D = Point.origin () })

    /// At a slot: the volume, with what it has borrowed, and the cell's own stress. Where a cell folds it has neither.
    member this.Raw(slot: int) : struct (float * Tensor) =
        Jit.optimise ()
        let struct (at, own) = this.Moments slot
        let cell, place = slot / count, points.Places[slot % count]

        let radial =
            if space.Measure.Axisymmetric then
                at.Volume * (Field.vectorAt cell place field).X
            else
                0.0

        let struct (volume, ring, g) =
            match Space.loan cell space with
            | Some loan when loan.Fit.Length > 0 ->
                let struct (more, fit) = lent cell at.Position loan

                struct (at.Volume + loan.Volume,
                        radial + more,
                        { own with A = own.A + fit.A; B = own.B + fit.B; C = own.C + fit.C })
            | _ -> struct (at.Volume, radial, own)

        if volume > 0.0 then
            // On the axis, the hoop strain u_r / r is ∂u_r / ∂r.
            let across =
                if not space.Measure.Axisymmetric then g.C.Z
                elif at.Position.X > 1e-5 * (Topology.centroid cell topology).X then ring / at.Position.X
                else g.A.X

            let rise =
                if isLoaded && body.Warming.IsSome then
                    body.Warming.Value.Invoke(cell, place, Point.nudged (Topology.centroid cell topology) at.Position)
                else
                    0.0

            let moduli = Hooke.moduliIn solids topology cell at.Position
            struct (volume, Tensor.scale (1.0 / volume) (Hooke.stress solids moduli g across (volume * rise)))
        else
            struct (0.0, Tensor.isotropic 0.0)

    member private this.Recovered(point: int) : Tensor =
        Jit.optimise ()
        let mutable sum = Tensor.isotropic 0.0
        let mutable total = 0.0
        let mutable faces: List<OpenFace> = null

        for slot in Table.span point points.Slots do
            let struct (volume, stress) = this.Raw slot
            sum <- Tensor.addScaled sum volume stress
            total <- total + volume

            // Linear elements are left as they are, for comparison.
            for vertex in 0 .. (if space.Order > 1 then d else -1) do
                let facet = slot / count * (d + 1) + vertex

                if
                    topology.Siblings[facet] < 0
                    && Bernstein.power (slot % count) vertex points.Basis = 0
                    && points.Skin.IsOpen facet
                then
                    if isNull faces then faces <- List()

                    faces.Add
                        { Facet = facet
                          Normal =
                            -1.0
                            * Point.unit (
                                Simplex.item
                                    vertex
                                    (Shape.at (slot / count) points.Places[slot % count] topology).Vectors
                            ) }

        let mean, slot =
            (if total > 0.0 then Tensor.scale (1.0 / total) sum else sum), points.Slots.Items[points.Slots.Start[point]]

        if isNull faces then
            mean
        else
            let position = (Shape.at (slot / count) points.Places[slot % count] topology).Position
            points.Skin.Mended(isLoaded, position, faces, Hooke.moduliIn solids topology (slot / count) position, mean)

    member val private All: Tensor[] = null with get, set

    member _.Points: StressPoints = points
    member _.Body: Body = body
    member _.Field: Field = field

    /// The stress at each point.
    member this.Stresses: Tensor[] =
        if isNull this.All then
            this.All <- Workers.init points.Workers points.Count this.Recovered

        this.All

    member this.StressIn(cell: int, place: Point) : Tensor =
        let known, weights = this.All, points.Weights place
        let mutable sum = Tensor.isotropic 0.0

        for index in 0 .. count - 1 do
            if abs weights[index] > 1e-14 then
                let point = points.OfSlot[cell * count + index]
                sum <- Tensor.addScaled sum weights[index] (if isNull known then this.Recovered point else known[point])

        sum

    /// The highest that a function rises in some cells, given its height at each slot.
    member private _.Highest(cells: int[], atSlot: int -> float, height: int -> Point -> float) : Peak =
        let best = PriorityQueue<int, float>()

        for cell in Mesh.ownCells cells space.Mesh do
            let mutable top = cell * count
            let mutable most = atSlot top

            for slot in cell * count + 1 .. cell * count + count - 1 do
                let own = atSlot slot

                if own > most then
                    top <- slot
                    most <- own

            if best.Count < Searched then
                best.Enqueue(top, most)
            else
                best.EnqueueDequeue(top, most) |> ignore

        let found =
            [ for struct (slot, own) in best.UnorderedItems |> Seq.sortBy (fun (struct (slot, _)) -> slot) ->
                  let top, place =
                      if space.Order = 1 then
                          own, points.Places[slot % count]
                      else
                          Survey.climb d (height (slot / count)) points.Places[slot % count]

                  { Height = top
                    Cell = slot / count
                    Place = place
                    Position = Frame.toSpace space.Mesh.Frame (Shape.at (slot / count) place topology).Position } ]

        let own =
            if found.IsEmpty then
                { Height = nan; Cell = -1; Place = Point.zero; Position = Point.zero }
            else
                List.maxBy (fun (peak: Peak) -> peak.Height) found

        let top, position = Across.highest space.Subdomain (own.Height, own.Position)

        { own with
            Height = top
            Position = position
            Cell = if Across.leads space.Subdomain own.Height then own.Cell else -1 }

    /// The largest of a measure of stress in some cells.
    member this.PeakOf(measure: Tensor -> float, cells: int[]) : Peak =
        let heights = Array.map measure this.Stresses

        this.Highest(
            cells,
            (fun slot -> heights[points.OfSlot[slot]]),
            fun cell place -> measure (this.StressIn(cell, place))
        )

    /// The length of the displacement at each point.
    member val Lengths: Lazy<float[]> =
        lazy
            (Workers.init points.Workers points.Count (fun point ->
                let slot = points.Slots.Items[points.Slots.Start[point]]
                let values = points.Values[slot % count]
                let mutable sum = Point.origin ()

                for index in 0 .. values.Length - 1 do
                    sum <-
                        sum + values[index] * Vector.at d (Space.coefficient (slot / count) index space) field.Values

                Point.length sum))

    /// The longest displacement in some cells.
    member this.Longest(cells: int[]) : Peak =
        let lengths = this.Lengths.Value

        this.Highest(
            cells,
            (fun slot -> lengths[points.OfSlot[slot]]),
            fun cell place -> Point.length (Field.vectorAt cell place field)
        )
