/// The stiffness of a solid: ∫ ε(v):σ(u).
module internal AesFem.Core.Cells.Stiffness

open System
open AesFem.Core
open AesFem.Core.Cells

let inline private slot (own: int) (axis: int) : int = own * Slot.Count + Slot.Gradient + axis

let private integrand (solids: Solids) (space: Space) : Integrand =
    let d, axisymmetric = space.Dimension, space.Measure.Axisymmetric

    let residual (at: Sample) =
        let inline gradient (own: int) =
            if own < d then
                Point.create (at.Field(slot own 0)) (at.Field(slot own 1)) (at.Field(slot own 2))
            else
                Point.origin ()

        let g, radius = { A = gradient 0; B = gradient 1; C = gradient 2; D = Point.origin () }, at.Position.X

        let s =
            Hooke.stress
                solids
                (Solids.moduli at.Points.Cell at.Position solids)
                g
                (if axisymmetric then at.Value / radius else g.C.Z)
                0.0

        if axisymmetric then at.Add(Slot.Value, s.ZZ / radius)

        for own in 0 .. d - 1 do
            let row = Tensor.apply s (Point.axis own)

            for axis in 0 .. d - 1 do
                at.Add(slot own axis, Point.along axis row)

    let jacobian (at: Sample) =
        let moduli, radius = Solids.moduli at.Points.Cell at.Position solids, at.Position.X

        if axisymmetric then
            at.AddSlope(Slot.Value, Slot.Value, (moduli.Lambda + 2.0 * moduli.Mu) / (radius * radius))

        for a in 0 .. d - 1 do
            if axisymmetric then
                at.AddSlope(Slot.Value, slot a a, moduli.Lambda / radius)
                at.AddSlope(slot a a, Slot.Value, moduli.Lambda / radius)

            for b in 0 .. d - 1 do
                at.AddSlope(slot a a, slot b b, moduli.Lambda)
                at.AddSlope(slot a b, slot a b, moduli.Mu)
                at.AddSlope(slot a b, slot b a, moduli.Mu)

    Integral.create Reads.Gradients ([ Dependent.outline (Constant 1.0) ], []) residual jacobian

/// With constant moduli, each block of a straight cell's matrix is a sum of the means of ∂_a B_i ∂_b B_j.
let private exactly (solids: Solids) (cells: int[]) (local: Local) : Kernel =
    let space = local.Space
    let d, count, width = space.Dimension, space.Basis.Count, Elements.stride space.Basis.Count
    let means, size = ReferenceCell.slopeProducts space.Basis, count * width
    let factors, blocks = Array.zeroCreate<float> (d * d * d * d), Array.zeroCreate<float> (d * d * size)
    let rises, product = Array.zeroCreate<float> width, Array.zeroCreate<float> count

    let load (cell: int) =
        Jit.optimise ()
        let s = Topology.simplex cell space.Topology
        let n, inverse, moduli = Simplex.areaVectors d s, 1.0 / Simplex.volume d s, Solids.moduli cell s.A solids

        for a in 0 .. d - 1 do
            for b in 0 .. d - 1 do
                let first, second = inverse * Simplex.item (a + 1) n, Simplex.item (b + 1) n

                for x in 0 .. d - 1 do
                    for y in 0 .. d - 1 do
                        factors[((x * d + y) * d + a) * d + b] <-
                            moduli.Lambda * Point.along x first * Point.along y second
                            + moduli.Mu
                              * (Point.along y first * Point.along x second
                                 + (if x = y then Point.dot first second else 0.0))

        Array.Clear blocks

        SmallMatrix.addProduct
            (SmallMatrix.rows factors 0 (d * d), 1)
            (SmallMatrix.rows means 0 size)
            (d * d, d * d, size)
            (SmallMatrix.rows blocks 0 size)

    let residual (item: int) =
        Jit.optimise ()
        load cells[item]

        for y in 0 .. d - 1 do
            for index in 0 .. count - 1 do
                rises[index] <- local.Rises[d * index + y]

            for x in 0 .. d - 1 do
                SmallMatrix.multiply
                    (SmallMatrix.rows blocks ((x * d + y) * size) width)
                    rises
                    (count, width)
                    (product, 0)

                for index in 0 .. count - 1 do
                    local.Residual[d * index + x] <- local.Residual[d * index + x] + product[index]

    let jacobian (item: int) =
        Jit.optimise ()
        load cells[item]
        let target, stride = local.Jacobian, local.Stride

        for x in 0 .. d - 1 do
            for y in 0 .. d - 1 do
                for i in 0 .. count - 1 do
                    let start, from = (d * i + x) * stride + y, (x * d + y) * size + i * width

                    for j in 0 .. count - 1 do
                        target[start + d * j] <- target[start + d * j] + blocks[from + j]

    { Residual = (fun item -> if not local.IsLevel then residual item); Jacobian = jacobian }

/// The form of `FlatCells`, (J + s) ε̂:Cε̂ − s ε_fit:Cε_fit, over the cell's own unknowns and then the fit's
/// coefficients.
let private borrowed (energy: FlatCells.Energy) (space: Space) (cell: int) (loan: Loan) : Coupled =
    let rule, size, monomials = space.Rule, Shape.size cell space.Topology, loan.Monomials

    let squared (weight: float) (row: float[]) =
        { Test = row |> Array.map (fun own -> weight * own); Trial = row; Jump = 0.0 }

    let places = Array.init rule.Weights.Length (fun q -> Quadrature.place q rule)
    let maps = places |> Array.map (fun place -> Shape.at cell place space.Topology)

    let strains (q: int) =
        let at, weight = maps[q], rule.Weights[q] * Measure.weightAt maps[q].Position space.Measure

        let own =
            energy.Roots
                cell
                at.Position
                (Bernstein.valuesAt places[q] space.Basis |> Array.map ((*) at.Volume))
                (Bernstein.gradientsAt places[q] at.Vectors space.Basis)

        let fitted =
            if loan.Fit.Length = 0 then
                own |> Array.map (fun _ -> [||])
            else
                energy.Roots
                    cell
                    at.Position
                    (LocalMonomials.valuesAt at.Position monomials)
                    (LocalMonomials.gradientsAt at.Position monomials)

        (own, fitted)
        ||> Array.map2 (fun moment fit ->
            [| squared (weight / (at.Volume + loan.Volume)) (Nitsche.both 1.0 moment loan.Volume fit)
               squared (-weight * loan.Volume) (Nitsche.both 0.0 moment 1.0 fit) |])
        |> Array.concat

    // A cell that has collapsed to a line has no area to carry a strain. It holds how u departs from the fit along its
    // edges, less the mean of that, which a rigid turn would change.
    let departures (axis: int) =
        let stiffness =
            (energy.Roots cell (Point.create size 0.0 0.0 + maps[0].Position) [| 0.0 |] [| Point.axis 1 |]).[2].[0]
            ** 2.0

        let turn = Measure.weightAt { maps[0].Position with X = max size maps[0].Position.X } space.Measure

        let rows =
            (places, maps)
            ||> Array.map2 (fun place at ->
                let own =
                    Bernstein.gradientsAt place Bernstein.referenceVectors space.Basis |> Array.map (Point.along axis)

                Nitsche.both
                    1.0
                    own
                    -1.0
                    (LocalMonomials.gradientsAt at.Position monomials
                     |> Array.map (fun slope -> Point.dot slope (Simplex.item (axis + 1) at.Tangent - at.Tangent.A))))

        let mean = Unknowns.combine (Array.zeroCreate rows[0].Length) (List.ofArray (Array.zip rule.Weights rows))

        [| for weight, row in Array.zip rule.Weights rows do
               for own in 0 .. space.Components - 1 ->
                   Array.init (space.Components * row.Length) (fun k ->
                       if k % space.Components = own then
                           row[k / space.Components] - mean[k / space.Components]
                       else
                           0.0)
                   |> squared (weight * turn * stiffness * loan.Volume / (size * size)) |]

    Array.init places.Length strains
    |> Array.append (Array.init (if Space.isNeedle cell space then space.Dimension else 0) departures)
    |> Array.concat
    |> Nitsche.sum (space.Components * space.Basis.Count + loan.Fit.Length)

/// The term of the flat cells. With T the matrix that takes a site's unknowns to those of `borrowed`, it is Tᵀ K T.
let private flat (workers: Workers) (solids: Solids) (space: Space) (cells: int[]) : Term =
    let energy, size = Hooke.energy solids space, space.Components * space.Basis.Count
    let matrices = cells |> Workers.map workers (fun cell -> borrowed energy space cell space.Loans[cell].Value)

    let kernel (local: Local) =
        let residual (item: int) =
            let fit, own = space.Loans[cells[item]].Value.Fit, matrices[item].Matrix

            let whole =
                Array.init local.Count (fun index ->
                    local.Rises[index] + (if space.Measure.Axisymmetric then local.Levels[index % 2] else 0.0))

            let reduced, width =
                Array.append whole[.. size - 1] (fit |> Array.map (Simd.dotOf whole[size..])),
                Elements.stride (size + fit.Length)

            for row in 0 .. reduced.Length - 1 do
                let force = Simd.dotOf reduced (Array.sub own (row * width) reduced.Length)

                if row < size then
                    local.Residual[row] <- force
                else
                    fit[row - size]
                    |> Array.iteri (fun index weight ->
                        local.Residual[size + index] <- local.Residual[size + index] + weight * force)

        let jacobian (item: int) =
            let fit, stride = space.Loans[cells[item]].Value.Fit, local.Stride
            let inner = size + fit.Length

            let t, half, rows =
                Array.zeroCreate<float> (inner * stride),
                Array.zeroCreate<float> (inner * stride),
                fun (data: float[]) -> SmallMatrix.rows data 0 stride

            for row in 0 .. inner - 1 do
                if row < size then
                    t[row * stride + row] <- 1.0
                else
                    fit[row - size].CopyTo(t, row * stride + size)

            SmallMatrix.addProduct
                (SmallMatrix.rows matrices[item].Matrix 0 (Elements.stride inner), 1)
                (rows t)
                (inner, inner, stride)
                (rows half)

            SmallMatrix.addProduct
                (SmallMatrix.rows t 0 1, stride)
                (rows half)
                (local.Count, inner, stride)
                (rows local.Jacobian)

        { Residual =
            fun item ->
                if space.Measure.Axisymmetric || not local.IsLevel then
                    residual item
          Jacobian = jacobian }

    Term.create Linearity.Linear cells kernel

let terms (workers: Workers) (solids: Solids) (space: Space) : Term list =
    [ for solid, all in Array.zip solids.Kinds (Mesh.cellsByLabel solids.Kinds.Length solids.KindOf space.Mesh) do
          let borrowing, cells = all |> Array.partition (fun cell -> (Space.loan cell space).IsSome)
          let general = Integral.overCells cells (integrand solids space)

          if Solids.isUniform solid && solid.Expansion.IsConstant then
              Term.whereStraight space (exactly solids cells) general
          else
              general

          if borrowing.Length > 0 then
              flat workers solids space borrowing ]
    |> List.map (fun term -> { term with Conserves = true })
