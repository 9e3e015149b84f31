namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A reported stress or displacement that belongs to a place: a probe's, or an extreme.
[<NoEquality; NoComparison>]
type internal Watch = { IsStress: bool; Size: float; Quantities: Quantity list }

module internal Watch =
    /// What its own cells add to a peak may take this share of what is allowed. As much again comes from them in the
    /// groups.
    let private ownShare = 0.3

    /// A probe within this share of a cell's size of a corner lies at it.
    let private atCorner = 0.05

    let underLoad (site: Site) : string =
        $"the load \"{site.Title}\" has no area, so the displacement and the stress grow without end towards it."
        + " Read them at a probe a little way off, or load a face of its true size."

    /// The nearest of some nodes at which the stress may be singular, as `Quantity.Corner`.
    let private byCorner
        (errors: StressErrors)
        (position: Point, value: float)
        (nodes: int[])
        : (float * float * string) option =
        let mesh = errors.Solved.Space.Mesh

        let corner =
            nodes
            |> Array.sortBy (fun node -> Point.length (mesh.Positions[node] - position))
            |> Array.tryFind errors.IsCorner

        let size =
            corner
            |> Option.fold (fun _ node -> Corners.sizeAt node mesh.Topology) 0.0
            |> Across.largest mesh.Subdomain

        Across.first mesh.Subdomain (corner |> Option.map (fun node -> mesh.Positions[node]))
        |> Option.map (fun place ->
            size,
            value,
            $"the stress grows without end at a sharp corner or at the edge of a support, as at {place}."
            + " Read it at a probe a little way off, or model the fillet.")

    let private verticesOf (cell: int) (topology: Topology) : int[] =
        if cell < 0 then
            [||]
        else
            Array.sub topology.Cells (cell * (topology.Dimension + 1)) (topology.Dimension + 1)

    /// An extreme over some cells. Its bar covers the highest that any point may reach, also one that reads lower.
    let extreme
        (errors: StressErrors)
        (path: string list, cells: int[])
        (name: string, sign: float, measure: (Tensor -> float) option, locals: float[])
        : Watch =
        let deformation, space = errors.Solved.Deformation, errors.Solved.Space
        let points, count, own = deformation.Points, deformation.Points.Basis.Count, Mesh.ownCells cells space.Mesh

        let peak =
            match measure with
            | Some size -> deformation.PeakOf(size, cells)
            | None -> deformation.Longest cells

        let heights =
            match measure with
            | Some size -> Array.map size deformation.Stresses
            | None -> deformation.Lengths.Value

        let pointsIn (cell: int) = Array.sub points.OfSlot (cell * count) count

        // A peak that the cells miss is the stress that they show, only larger. So no tension hides in a compression.
        let doubts =
            Array.init heights.Length (fun point ->
                let size = if measure.IsSome then Stress.vonMises deformation.Stresses[point] else 0.0

                locals[point]
                * (if 2.0 * heights[point] >= size then
                       1.0
                   else
                       2.0 * max 0.0 heights[point] / (size + 1e-300)))

        let reach (cell: int) =
            pointsIn cell |> Array.fold (fun most point -> max most (heights[point] + doubts[point])) -infinity

        let atPeak =
            if peak.Cell < 0 then
                0.0
            else
                Simd.dotOf
                    (Bernstein.valuesAt peak.Place points.Basis)
                    (pointsIn peak.Cell |> Array.map (fun point -> locals[point]))

        let local =
            Across.largest
                space.Subdomain
                (own |> Array.fold (fun most cell -> max most (reach cell - peak.Height)) atPeak)

        let read (each: SolvedBody) =
            [| match measure with
               | Some size -> size (each.Deformation.StressIn(peak.Cell, peak.Place))
               | None -> Point.length (Field.vectorAt peak.Cell peak.Place each.State.Field) |]

        // A cell that reads lower may be off by that much more.
        let candidates (allowed: float) =
            [| for cell in own do
                   if cell = peak.Cell || reach cell > peak.Height + ownShare * allowed then
                       let top = pointsIn cell |> Array.map (Array.get heights) |> Array.max
                       let mean = pointsIn cell |> Array.averageBy (Array.get doubts)
                       let error = if measure.IsSome then max errors.InCells[cell] mean else mean
                       cell, 0.5 / ownShare * error * allowed / (allowed + max 0.0 (peak.Height - top)) |]

        let near =
            verticesOf peak.Cell space.Topology
            |> Array.collect (fun node -> Array.append [| node |] (Table.row node space.Topology.Neighbours))
            |> Array.distinct

        let quantity =
            { Quantity.create
                  (path @ [ name ])
                  (sign * peak.Height)
                  0.0
                  (lazy
                      ((local, Cause.Local candidates)
                       :: StressErrors.atPlace errors measure.IsSome (peak.Cell, peak.Place) 1 read 0)) with
                Singular =
                    errors.Poles
                    |> Array.tryFind (fun site ->
                        Poles.cells site.Mark.Value space
                        |> Array.exists (fun cell -> Array.BinarySearch(cells, cell) >= 0))
                    |> Option.map underLoad
                Corner = if measure.IsSome then byCorner errors (peak.Position, peak.Height) near else None }

        { IsStress = measure.IsSome; Size = peak.Height; Quantities = [ quantity ] }

    let probe (errors: StressErrors) (name: string, position: Point) : Watch list =
        let solved, space, path = errors.Solved, errors.Solved.Space, [ "stress"; "probes"; name ]
        let points, found = solved.Deformation.Points, ref (-1, Point.zero)

        let locals (cell: int) (place: Point) (_: Point) =
            let at (values: float[]) =
                Simd.dotOf
                    (Bernstein.valuesAt place points.Basis)
                    (Array.sub points.OfSlot (cell * points.Basis.Count) points.Basis.Count
                     |> Array.map (fun point -> values[point]))

            found.Value <- cell, place
            [| at errors.Moved; at errors.Whole |]

        let local =
            View.tryRead { Shown = space.Mesh; Solved = space.Topology; Whole = None } position locals
            |> Option.defaultValue [| nan; nan |]

        let cell, place = found.Value

        let around =
            verticesOf cell space.Topology
            |> Array.filter (fun node ->
                Point.length (space.Mesh.Positions[node] - position) < atCorner * Corners.sizeAt node space.Topology)

        let pole =
            errors.Poles
            |> Array.tryFind (fun site -> Poles.holds site.Mark.Value space.Mesh position)
            |> Option.map underLoad

        let watch (isStress: bool) (paths: string list list) (read: SolvedBody -> float[]) =
            let values, parts =
                Across.sums space.Subdomain (if cell < 0 then Array.zeroCreate paths.Length else read solved),
                StressErrors.atPlace errors isStress (cell, place) paths.Length read

            let size, amount =
                (if isStress then Sparse.Vectors.largest values else sqrt (Simd.dotOf values values)),
                local[if isStress then 1 else 0]

            let corner = if isStress then byCorner errors (position, size) around else None

            let cells _ =
                (if around.Length > 0 then Topology.cellsAt around[0] space.Topology else [| cell |])
                |> Array.map (fun own -> own, amount)

            { IsStress = isStress
              Size = size
              Quantities =
                paths
                |> List.mapi (fun index own ->
                    { Quantity.create own values[index] 0.0 (lazy ((amount, Cause.Local cells) :: parts index)) with
                        Singular = pole
                        Corner = corner }) }

        let ofStress (each: SolvedBody) =
            let s = each.Deformation.StressIn(cell, place)
            Array.concat [ Stress.components s; [| Stress.vonMises s |]; Point.toArray (Stress.principal s) ]

        [ watch false (List.init space.Dimension (Quantity.item (path @ [ "displacement" ]))) (fun each ->
              Array.take space.Dimension (Point.toArray (Field.vectorAt cell place each.State.Field)))
          watch
              true
              ([ for key in [ "xx"; "yy"; "zz"; "xy"; "xz"; "yz" ] -> path @ [ "stress"; key ] ]
               @ (path @ [ "von_mises" ]) :: List.init 3 (Quantity.item (path @ [ "principal" ])))
              ofStress ]
