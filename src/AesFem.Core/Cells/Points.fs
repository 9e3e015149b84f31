namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// What is known of a function at a quadrature point.
[<RequireQualifiedAccess>]
module internal Slot =
    [<Literal>]
    let Value = 0

    /// The first of the gradient's three.
    [<Literal>]
    let Gradient = 1

    /// ∇·(κ∇u), which only stabilisation reads.
    [<Literal>]
    let Divergence = 4

    [<Literal>]
    let Count = 5

/// The quadrature points of one cell or facet after another, with the functions there. It is one thread's workbench.
///
/// A flat cell has its lenders' functions too, and its points twice: once with the volume J + s and the gradient ĝ, and
/// once with −s and the fit's gradient (see `FlatCells`). So a term of a scalar field need know nothing of flat cells.
[<Sealed>]
type internal Points(space: Space) =
    let topology, dimension, basis, rule = space.Topology, space.Dimension, space.Basis, space.Rule

    let inCell, onFacet =
        ReferenceCell.tabulate rule basis, ReferenceCell.tabulate space.Measure.FacetRule (Space.facetBasis space)

    let ruleCount = rule.Weights.Length
    let padded = Elements.stride ruleCount

    /// N_a / V for the vertices B, C and D: component x of vertex a has its points in turn from (3a + x) × `padded`.
    let factors = Array.zeroCreate<float> (9 * padded)

    let mutable positions: Point[] = [||]
    let mutable normals: Point[] = [||]
    let mutable weights: float[] = [||]
    let mutable jets: float[] = [||]
    let mutable scratch: float[] = [||]
    let mutable onlyThese: int[] = null
    let mutable loaded = 0
    let mutable count = 0
    let mutable functions = 0
    let mutable width = 0

    /// The cell that was last loaded.
    member _.Cell: int = loaded

    member _.Count: int = count
    member _.Positions: Point[] = positions
    /// On a facet: outwards, of any length.
    member _.Normals: Point[] = normals

    member _.Weights: float[] = weights
    member _.Functions: int = functions
    member _.Width: int = width

    /// Whether the points of a cell are its own alone, as they are unless it has a loan.
    member _.IsOwn: bool = count = ruleCount

    /// Which of the cell's functions, and then of its lenders', a function here is.
    member _.Local(index: int) : int = if isNull onlyThese then index else onlyThese[index]

    /// A row of the functions for each point.
    member _.Rows(slot: int) : Rows = SmallMatrix.rows jets (slot * count * width) width

    /// ∇λ of the vertex B, C or D at a point of a cell that has no loan.
    member _.HatGradient(vertex: int, q: int) : Point =
        let first = 3 * (vertex - 1) * padded + q
        Point.create factors[first] factors[first + padded] factors[first + 2 * padded]

    member private _.Start(points: int, own: int, slots: int) : unit =
        count <- points
        functions <- own
        width <- Elements.stride own

        if positions.Length < points then
            positions <- Array.zeroCreate points
            normals <- Array.zeroCreate points
            weights <- Array.zeroCreate points

        if jets.Length < Slot.Count * points * width then
            jets <- Array.zeroCreate (Slot.Count * points * width)

        Array.Clear(jets, 0, slots * points * width)

    /// Working memory, with this many zeros.
    member private _.Cleared(size: int) : float[] =
        if scratch.Length < size then
            scratch <- Array.zeroCreate size

        Array.Clear(scratch, 0, size)
        scratch

    /// Places the first points in a cell that has borrowed some volume, or none.
    member private _.Place(cell: int, borrowed: float, withGradients: bool) : unit =
        Jit.optimise ()
        let isCurved, s = Topology.isCurved cell topology, Topology.simplex cell topology
        let positions, weights, isAxisymmetric = positions, weights, space.Measure.Axisymmetric
        let mutable at = Shape.at cell (Point.origin ()) topology

        for q in 0 .. ruleCount - 1 do
            if isCurved then
                at <- Shape.at cell (Quadrature.place q rule) topology

            positions[q] <- if isCurved then at.Position else s.A + Quadrature.offset q s rule

            weights[q] <-
                rule.Weights[q]
                * (if isAxisymmetric then Measure.weightAt positions[q] space.Measure else 1.0)
                * (at.Volume + borrowed)

            // A straight cell's are the same at every point.
            for vertex in 1 .. (if withGradients && (isCurved || q = 0) then dimension else 0) do
                let slope, first =
                    (1.0 / (at.Volume + borrowed)) * Simplex.item vertex at.Vectors, (3 * vertex - 3) * padded + q

                let length = if isCurved then 1 else ruleCount
                Span(factors, first, length).Fill slope.X
                Span(factors, first + padded, length).Fill slope.Y
                Span(factors, first + 2 * padded, length).Fill slope.Z

    /// The rows of a slot from a point on.
    member private _.From(slot: int, q: int) : Rows = SmallMatrix.rows jets ((slot * count + q) * width) width

    member private _.Slopes(axis: int) : Rows =
        SmallMatrix.rows inCell.Slopes (axis * ruleCount * inCell.Width) inCell.Width

    member private this.AddOwnGradients() : unit =
        for x in 0 .. dimension - 1 do
            for a in 0 .. dimension - 1 do
                SmallMatrix.addScaledRows
                    (factors, (3 * a + x) * padded)
                    (this.Slopes a)
                    (ruleCount, inCell.Width)
                    (this.From(Slot.Gradient + x, 0))

    /// Gives the second points the fit's gradient, and adds its share to the first.
    member private this.AddFit(loan: Loan) : unit =
        let monomials = loan.Fit.Length
        let fit = this.Cleared(monomials * (width + 3 * ruleCount) + ruleCount)
        let slopes, shares = monomials * width, monomials * (width + 3 * ruleCount)
        loan.Fit |> Array.iteri (fun m row -> row.CopyTo(fit, m * width + basis.Count))

        for q in 0 .. ruleCount - 1 do
            fit[shares + q] <- if weights[q] = 0.0 then 0.0 else -weights[ruleCount + q] / weights[q]

            LocalMonomials.gradientsAt positions[q] loan.Monomials
            |> Array.iteri (fun m slope ->
                for x in 0..2 do
                    fit[slopes + (x * ruleCount + q) * monomials + m] <- Point.along x slope)

        for x in 0 .. dimension - 1 do
            let fitted, own =
                this.From(Slot.Gradient + x, ruleCount),
                SmallMatrix.rows fit (slopes + x * ruleCount * monomials) monomials

            SmallMatrix.addProduct (own, 1) (SmallMatrix.rows fit 0 width) (ruleCount, monomials, width) fitted
            SmallMatrix.addScaledRows (fit, shares) fitted (ruleCount, width) (this.From(Slot.Gradient + x, 0))

    /// A cell that has collapsed to a line, or onto the axis, has no area to carry a gradient, which would leave some
    /// of its coefficients undecided. Its third points hold how u departs from the fit along its edges, which is zero
    /// for a polynomial.
    member private this.AddDeparture(cell: int, borrowed: float) : unit =
        let size, along = Shape.size cell topology, this.Cleared ruleCount

        for q in 0 .. ruleCount - 1 do
            positions[2 * ruleCount + q] <- positions[q]
            let radius = { positions[q] with X = max size positions[q].X }
            weights[2 * ruleCount + q] <- rule.Weights[q] * Measure.weightAt radius space.Measure * borrowed

        for a in 0 .. dimension - 1 do
            let target = this.From(Slot.Gradient + a, 2 * ruleCount)
            Array.Fill(along, 1.0 / size, 0, ruleCount)
            SmallMatrix.addScaledRows (along, 0) (this.Slopes a) (ruleCount, inCell.Width) target

            for x in 0 .. dimension - 1 do
                for q in 0 .. ruleCount - 1 do
                    let tangent = (Shape.at cell (Quadrature.place q rule) topology).Tangent
                    along[q] <- -Point.along x (Simplex.item (a + 1) tangent - tangent.A) / size

                SmallMatrix.addScaledRows (along, 0) (this.From(Slot.Gradient + x, ruleCount)) (ruleCount, width) target

    member private this.LoadFlat(cell: int, loan: Loan) : unit =
        let isNeedle = Space.isNeedle cell space
        this.Start((if isNeedle then 3 else 2) * ruleCount, basis.Count * (1 + loan.Lenders.Length), Slot.Count)
        this.Place(cell, loan.Volume, true)

        for q in 0 .. ruleCount - 1 do
            positions[ruleCount + q] <- positions[q]
            weights[ruleCount + q] <- -rule.Weights[q] * Measure.weightAt positions[q] space.Measure * loan.Volume
            Array.Copy(inCell.Values, q * inCell.Width, jets, q * width, basis.Count)
            Array.Copy(inCell.Values, q * inCell.Width, jets, (ruleCount + q) * width, basis.Count)

        this.AddOwnGradients()
        if loan.Fit.Length > 0 then this.AddFit loan
        if isNeedle then this.AddDeparture(cell, loan.Volume)

    /// Without gradients, a flat cell is taken as it is, with its signed volume.
    member this.LoadCell(cell: int, withGradients: bool) : unit =
        onlyThese <- null
        loaded <- cell

        match Space.loan cell space with
        | Some loan when withGradients -> this.LoadFlat(cell, loan)
        | _ ->
            this.Start(ruleCount, basis.Count, (if withGradients then Slot.Count else 0))
            this.Place(cell, 0.0, withGradients)
            inCell.Values.CopyTo(jets, 0)
            if withGradients then this.AddOwnGradients()

    /// The points of a cell that has no loan, without the functions' rows. `Evaluate` and `Integrate` then work on the
    /// reference cell, which is quicker where no matrix is wanted.
    member this.PlaceCell(cell: int, withGradients: bool) : unit =
        onlyThese <- null
        loaded <- cell
        this.Start(ruleCount, basis.Count, 0)
        this.Place(cell, 0.0, withGradients)

    /// A polynomial's value and then the components of its gradient at the points, in so many slots from `first` on.
    member this.Evaluate(coefficients: float[], slots: int, fields: float[][], first: int) : unit =
        Jit.optimise ()
        let own, table = this.Cleared(slots * padded), SmallMatrix.rows inCell.ByFunction 0 (4 * padded)
        SmallMatrix.combineRows coefficients table (basis.Count, slots * padded) own
        Array.Copy(own, fields[first + Slot.Value], padded)

        for x in 0 .. slots - 2 do
            SmallMatrix.sumProducts
                (SmallMatrix.rows factors (x * padded) (3 * padded))
                (SmallMatrix.rows own padded padded)
                (dimension, padded)
                (fields[first + Slot.Gradient + x], 0)

    /// The transpose of `Evaluate`: for each function, the sum over the points of its slots times some terms.
    member this.Integrate(terms: float[], slots: int, sums: float[]) : unit =
        Jit.optimise ()
        let own = this.Cleared(slots * padded)
        Array.Copy(terms, own, padded)

        for a in 0 .. slots - 2 do
            SmallMatrix.sumProducts
                (SmallMatrix.rows factors (3 * a * padded) padded)
                (SmallMatrix.rows terms padded padded)
                (dimension, padded)
                (own, (a + 1) * padded)

        SmallMatrix.multiply
            (SmallMatrix.rows inCell.ByFunction 0 (4 * padded))
            own
            (basis.Count, slots * padded)
            (sums, 0)

    /// Fills the slot for ∇·(κ∇u) in the cell that is loaded, from the nearest polynomial to the flux. That needs no
    /// derivative of κ or of a curved map, and is exact where the flux is a polynomial of the order.
    member this.AddDivergence(diffusion: Tensor[]) : unit =
        let size = count * width
        let own = this.Cleared(size + functions * width + count)

        let flux, coefficients, factors =
            SmallMatrix.rows own 0 width, SmallMatrix.rows own size width, size + functions * width

        for x in 0 .. dimension - 1 do
            Array.Clear(own, 0, factors)

            for y in 0 .. dimension - 1 do
                for q in 0 .. count - 1 do
                    own[factors + q] <- Point.along x (Tensor.apply diffusion[q] (Point.axis y))

                SmallMatrix.addScaledRows (own, factors) (this.Rows(Slot.Gradient + y)) (count, width) flux

            SmallMatrix.addProduct
                (SmallMatrix.rows inCell.Projection.Value 0 count, 1)
                flux
                (functions, count, width)
                coefficients

            SmallMatrix.addProduct
                (this.Rows(Slot.Gradient + x), 1)
                coefficients
                (count, functions, width)
                (this.Rows Slot.Divergence)

            if x = 0 && space.Measure.Axisymmetric then
                for q in 0 .. count - 1 do
                    own[factors + q] <- 1.0 / positions[q].X

                SmallMatrix.addScaledRows (own, factors) flux (count, width) (this.Rows Slot.Divergence)

    /// The values alone, on what joints leave of a half-facet: the pieces that they cover count negatively. The weights
    /// sum to this share of its area.
    member this.LoadFacet(half: int, share: float) : unit =
        Jit.optimise ()
        let facetRule, isCurved = space.Measure.FacetRule, Topology.isCurvedFacet half topology

        let covered =
            if space.Covered.Count > 0 && space.Covered.ContainsKey half then
                space.Covered[half]
            else
                [||]

        let own, s, outward =
            facetRule.Weights.Length, Topology.facetSimplex half topology, Topology.facetVector half topology

        let area = Topology.facetArea half topology

        onlyThese <- Space.onFacet half space
        this.Start(own * (1 + covered.Length), onlyThese.Length, (if covered.Length > 0 then 1 else 0))
        onFacet.Values.CopyTo(jets, 0)

        for index in 0 .. count - 1 do
            let q = index % own
            let mutable place = Quadrature.place q facetRule
            let mutable weight = share * facetRule.Weights[q]

            if index >= own then
                let part = covered[index / own - 1]
                let hats = part.Corners.A + Quadrature.offset q part.Corners facetRule
                place <- Point.create hats.Y hats.Z 0.0
                weight <- -weight * FacetPart.share dimension part
                (Bernstein.valuesAt place (Space.facetBasis space)).CopyTo(jets, index * width)

            if isCurved then
                let struct (position, vector) =
                    Topology.onWall half (Point.create (CellMap.hat 0 place) place.X place.Y) topology

                positions[index] <- position
                normals[index] <- vector
                weights[index] <- weight * Point.length vector * Measure.weightAt position space.Measure
            else
                positions[index] <- s.A + place.X * (s.B - s.A) + place.Y * (s.C - s.A)
                normals[index] <- outward
                weights[index] <- weight * area * Measure.weightAt positions[index] space.Measure

        if covered.Length > 0 then
            // A total was spread by the measure's area, which on a curved facet or about an axis differs a little.
            let total = Array.sum weights[.. count - 1]
            let scale = if total > 0.0 then share * Measure.facetArea half space.Measure / total else 0.0

            for index in 0 .. count - 1 do
                weights[index] <- scale * weights[index]
