namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// One quadrature point after another, as an integrand sees it: the field there, and what multiplies the test function.
/// A slot is a `Slot`, plus `Slot.Count` for each component before its own.
[<Sealed>]
type internal Sample(local: Local) =
    let points, components, dimension = local.Points, local.Space.Components, local.Space.Dimension
    let slots = components * Slot.Count

    /// By point: the field in each slot; and each slot's term, and then each pair's, where one has been added.
    let field, terms = Array.create<float[]> slots [||], Array.create<float[]> (slots + slots * slots) [||]

    let isAdded, integrals = Array.zeroCreate<bool> terms.Length, Array.zeroCreate<float> local.Space.Basis.Count
    let mutable scratch: float[] = [||]
    let mutable rates: float[] = [||]
    let mutable q = 0

    member _.Index: int = q
    member _.Points: Points = points
    member _.Position: Point = points.Positions[q]

    /// A slot of the field. That of a value is less the component's level.
    member _.Field(slot: int) : float = field.[slot].[q]

    /// The first component less a number, with no loss of digits.
    member this.Above(datum: float) : float = (local.Levels[0] - datum) + this.Field Slot.Value

    member this.Value: float = this.Above 0.0

    member this.Gradient: Point =
        Point.create (this.Field Slot.Gradient) (this.Field(Slot.Gradient + 1)) (this.Field(Slot.Gradient + 2))

    member this.Component(own: int) : float = local.Levels[own] + this.Field(own * Slot.Count)

    /// How fast the first component changes, where the integrand reads the divergence; and the derivative of that by u.
    member _.Rate: float = if local.Weight > 0.0 then rates[q] else 0.0

    member _.RateSlope: float = local.Weight
    member _.Time: float = local.Time

    member inline this.Of(datum: Datum<'T>) : 'T =
        match datum with
        | Constant own -> own
        | Varying own -> own this.Position
        | OfState law -> law.At.Invoke(this.Position, this.Time, this.Value)

    /// A datum's derivative by u, as a central difference that leaves about ten digits. `quotient a b h` is (a − b) /
    /// h.
    member inline this.Slope(datum: Datum<'T>, [<InlineIfLambda>] quotient: 'T -> 'T -> float -> 'T) : 'T =
        match datum with
        | OfState law when law.Outline.Reads.HasFlag Dependence.Value ->
            let h = 1e-7 * (abs this.Value + 1.0)
            let above = law.At.Invoke(this.Position, this.Time, this.Value + h)
            quotient above (law.At.Invoke(this.Position, this.Time, this.Value - h)) (2.0 * h)
        | _ -> Unchecked.defaultof<'T>

    member this.SlopeOf(datum: Datum<float>) : float = this.Slope(datum, fun a b h -> (a - b) / h)
    member this.SlopeOf(datum: Datum<Point>) : Point = this.Slope(datum, fun a b h -> (1.0 / h) * (a - b))

    member this.SlopeOf(datum: Datum<Tensor>) : Tensor =
        this.Slope(datum, fun a b h -> Tensor.scale (1.0 / h) (Tensor.addScaled a -1.0 b))

    member _.Dimension: int = dimension

    member private _.Begin(index: int) : unit =
        if terms[index].Length < points.Count then
            terms[index] <- Array.zeroCreate points.Count

        Array.Clear(terms[index], 0, points.Count)
        isAdded[index] <- true

    /// Adds to what multiplies a slot of the test function in the residual.
    member this.Add(test: int, value: float) : unit =
        if value <> 0.0 then
            if not isAdded[test] then this.Begin test
            let own = terms[test]
            own[q] <- own[q] + points.Weights[q] * value

    /// Adds to the derivative of that by a slot of the field.
    member this.AddSlope(test: int, trial: int, value: float) : unit = this.Add(slots + test * slots + trial, value)

    /// Adds to what multiplies the gradient of the first component's test function.
    member this.AddFlux(flux: Point) : unit =
        this.Add(Slot.Gradient, flux.X)
        this.Add(Slot.Gradient + 1, flux.Y)
        if dimension = 3 then this.Add(Slot.Gradient + 2, flux.Z)

    /// Adds to the derivative of that by a slot of the field.
    member this.AddFluxSlope(trial: int, slope: Point) : unit =
        for x in 0 .. dimension - 1 do
            this.AddSlope(Slot.Gradient + x, trial, Point.along x slope)

    /// Working memory, with this many zeros.
    member private _.Cleared(size: int) : float[] =
        if scratch.Length < size then
            scratch <- Array.zeroCreate size

        Array.Clear(scratch, 0, size)
        scratch

    /// Finds the field at the points that are loaded, in each component's first slots. Those of a cell that is only
    /// placed have no rows.
    member this.Interpolate(slotCount: int, hasRows: bool) : unit =
        Jit.optimise ()
        let rises = this.Cleared points.Width

        for own in 0 .. components - 1 do
            for index in 0 .. points.Functions - 1 do
                rises[index] <- local.Rises[components * points.Local index + own]

            for slot in 0 .. slotCount - 1 do
                let index = own * Slot.Count + slot

                if field[index].Length < Elements.stride points.Count then
                    field[index] <- Array.zeroCreate (Elements.stride points.Count)

                if hasRows then
                    SmallMatrix.multiply (points.Rows slot) rises (points.Count, points.Width) (field[index], 0)

            if not hasRows then
                points.Evaluate(rises, min slotCount (1 + dimension), field, own * Slot.Count)

    member this.InterpolateRate() : unit =
        let own = this.Cleared points.Width

        if rates.Length < points.Count then
            rates <- Array.zeroCreate points.Count

        for index in 0 .. points.Functions - 1 do
            own[index] <- local.Rate(components * points.Local index)

        SmallMatrix.multiply (points.Rows Slot.Value) own (points.Count, points.Width) (rates, 0)

    member this.Visit(integrand: Sample -> unit) : unit =
        Jit.optimise ()
        Array.Clear isAdded

        for index in 0 .. points.Count - 1 do
            q <- index
            integrand this

    /// Adds the integrals of the terms against each function to the local residual.
    member this.IntegrateResidual() : unit =
        Jit.optimise ()

        for own in 0 .. components - 1 do
            let sums = SmallMatrix.rows (this.Cleared points.Width) 0 0

            for slot in 0 .. Slot.Count - 1 do
                if isAdded[own * Slot.Count + slot] then
                    let weights = SmallMatrix.rows terms[own * Slot.Count + slot] 0 0
                    SmallMatrix.addProduct (weights, 1) (points.Rows slot) (1, points.Count, points.Width) sums

            for index in 0 .. points.Functions - 1 do
                let row = components * points.Local index + own
                local.Residual[row] <- local.Residual[row] + sums.Data[index]

    /// The same in a cell that is only placed.
    member this.IntegratePlaced(slotCount: int) : unit =
        Jit.optimise ()
        let padded, used = Elements.stride points.Count, min slotCount (1 + dimension)

        for own in 0 .. components - 1 do
            let all = this.Cleared(used * padded)

            for slot in 0 .. used - 1 do
                if isAdded[own * Slot.Count + slot] then
                    Array.Copy(terms[own * Slot.Count + slot], 0, all, slot * padded, points.Count)

            points.Integrate(all, used, integrals)

            for index in 0 .. points.Functions - 1 do
                local.Residual[components * index + own] <- local.Residual[components * index + own] + integrals[index]

    /// The same for the block of the Jacobian that couples two components.
    member this.IntegrateJacobian(tested: int, tried: int) : unit =
        Jit.optimise ()
        let functions, width, count, stride = points.Functions, points.Width, points.Count, local.Stride
        let own = this.Cleared((functions + count) * width)
        let block, weighted = SmallMatrix.rows own 0 width, SmallMatrix.rows own (functions * width) width

        for test in 0 .. Slot.Count - 1 do
            let first = slots + (tested * Slot.Count + test) * slots + tried * Slot.Count

            if Array.IndexOf(isAdded, true, first, Slot.Count) >= 0 then
                Array.Clear(own, weighted.Start, count * width)

                for trial in 0 .. Slot.Count - 1 do
                    if isAdded[first + trial] then
                        SmallMatrix.addScaledRows (terms[first + trial], 0) (points.Rows trial) (count, width) weighted

                SmallMatrix.addProduct
                    ({ points.Rows test with Step = 1 }, width)
                    weighted
                    (functions, count, width)
                    block

        for i in 0 .. functions - 1 do
            let start = (components * points.Local i + tested) * stride + tried

            for j in 0 .. functions - 1 do
                let entry = start + components * points.Local j
                local.Jacobian[entry] <- local.Jacobian[entry] + own[i * width + j]

/// What an integrand reads of the field and the test function.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Reads =
    | Values
    | Gradients
    /// The gradients, the rate of change, and ∇·(κ∇u) in a cell that has no loan.
    | Divergence of diffusion: Datum<Tensor>

/// A term, point by point.
[<NoEquality; NoComparison>]
type internal Integrand =
    { Reads: Reads
      Linearity: Linearity
      ReadsTime: bool
      IsSymmetric: bool
      Residual: Sample -> unit
      Jacobian: Sample -> unit }

/// Makes terms of integrands, by quadrature.
module internal Integral =
    /// `load` brings an item's points to the workbench. `cells` are the items, unless those are facets.
    let private kernel
        (integrand: Integrand)
        (cells: int[] option, load: Points -> int -> unit)
        (local: Local)
        : Kernel =
        let at, components, diffusions = Sample local, local.Space.Components, ref [||]
        let slots = if integrand.Reads.IsValues then 1 else Slot.Gradient + 3

        let prepare (item: int) =
            load local.Points item
            at.Interpolate(slots, true)

            match integrand.Reads with
            | Reads.Divergence diffusion ->
                if local.Points.IsOwn then
                    if diffusions.Value.Length = 0 then
                        diffusions.Value <- Array.zeroCreate local.Points.Count

                    at.Visit(fun at -> diffusions.Value[at.Index] <- at.Of diffusion)
                    local.Points.AddDivergence diffusions.Value

                at.Interpolate(Slot.Count, true)
                if local.Weight > 0.0 then at.InterpolateRate()
            | _ -> ()

        { Residual =
            fun item ->
                match cells with
                | Some own when
                    not integrand.Reads.IsDivergence && (slots = 1 || (Space.loan own[item] local.Space).IsNone)
                    ->
                    local.Points.PlaceCell(own[item], slots > 1)
                    at.Interpolate(slots, false)
                    at.Visit integrand.Residual
                    at.IntegratePlaced slots
                | _ ->
                    prepare item
                    at.Visit integrand.Residual
                    at.IntegrateResidual()
          Jacobian =
            fun item ->
                prepare item
                at.Visit integrand.Jacobian

                for pair in 0 .. components * components - 1 do
                    at.IntegrateJacobian(pair / components, pair % components) }

    let private term (cells: int[], isWhole: bool) (integrand: Integrand) (load: Points -> int -> unit) : Term =
        { Term.create integrand.Linearity cells (kernel integrand ((if isWhole then Some cells else None), load)) with
            ReadsTime = integrand.ReadsTime
            IsSymmetric = integrand.IsSymmetric }

    let overCells (cells: int[]) (integrand: Integrand) : Term =
        term (cells, true) integrand (fun points item -> points.LoadCell(cells[item], not integrand.Reads.IsValues))

    /// Over half-facets, where the integrand reads only values. One inside the mesh counts half, so that its two sides
    /// share the facet.
    let overFacets (space: Space) (halves: int[]) (integrand: Integrand) : Term =
        term
            (halves |> Array.map (fun half -> Topology.cellOf space.Dimension half), false)
            integrand
            (fun points item ->
                points.LoadFacet(halves[item], (if space.Topology.Siblings[halves[item]] < 0 then 1.0 else 0.5)))

    /// A symmetric integrand, given what the data that multiply u depend on, and what its loads do. With none of the
    /// first it is a load.
    let create
        (reads: Reads)
        (factors: Outline list, loads: Outline list)
        (residual: Sample -> unit)
        (jacobian: Sample -> unit)
        : Integrand =
        let any (what: Dependence) = List.exists (fun (outline: Outline) -> outline.Reads.HasFlag what)

        { Reads = reads
          Linearity =
            if any Dependence.Value (factors @ loads) then Linearity.Nonlinear
            elif any Dependence.Time factors then Linearity.Changing
            elif factors.IsEmpty then Linearity.Constant
            else Linearity.Linear
          ReadsTime = any Dependence.Time (factors @ loads)
          IsSymmetric = true
          Residual = residual
          Jacobian = jacobian }
