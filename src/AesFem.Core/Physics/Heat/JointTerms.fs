/// Contacts, ties and periodic pairs, by `Nitsche`'s method. Where a velocity crosses, the side downstream is also
/// drawn to the value upstream, less the drop R Q. That fades as R passes r_A + r_B, and the resistance takes over.
module internal AesFem.Core.Cells.JointTerms

open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// When the data are taken: at a time, and for the u that a side has, given whether it is the second and its functions'
/// values.
[<NoEquality; NoComparison>]
type private Moment = { Time: float; Level: bool -> float[] -> float }

/// Which of a joint's three terms: Nitsche's form, or the upwinding of one side, which then comes first.
type private Part =
    | Across
    | IntoFirst
    | IntoSecond

/// One side at a point, and what the velocity carries into it there.
let private sideAt
    (statement: Statement, shares: Dictionary<int, float>, space: Space)
    (moment: Moment)
    (isSecond: bool)
    (side: JointSide)
    : Trace * float =
    let inflow = ref 0.0

    let law (cell: int) (_: Point) (values: float[]) (gradients: Point[]) =
        let material, inside =
            Materials.ofCell cell statement.Materials,
            Point.nudged (Topology.centroid cell space.Topology) side.Position

        let level = moment.Level isSecond values
        let conormal = Tensor.apply (Datum.atState inside moment.Time level material.Diffusion) side.Normal

        inflow.Value <-
            side.Weight
            * max 0.0 (-Point.dot (Datum.atState inside moment.Time level material.Velocity) side.Normal)

        Point.dot side.Normal conormal,
        [| values, gradients |> Array.map (fun gradient -> Point.dot conormal gradient), 0.0 |]

    let trace = (Nitsche.traces shares space law side)[0]
    trace, inflow.Value

/// A term's matrix on the pieces that two facets have in common.
let private coupled
    (statement: Statement, shares: Dictionary<int, float>, space: Space)
    (joint: Joint)
    (part: Part)
    (moment: Moment)
    (group: int[])
    : Coupled =
    [| for struct (here, there) in Nitsche.points space joint group do
           let resistance = Datum.at here.Position joint.Resistance

           if resistance < infinity then
               let own = 2.0 * resistance / (here.Weight + there.Weight)
               let first, second, jump = if part = IntoSecond then there, here, -joint.Jump else here, there, joint.Jump
               let a, inflow = sideAt (statement, shares, space) moment false first
               let b, _ = sideAt (statement, shares, space) moment true second

               if part = Across then
                   yield! Nitsche.products (own, jump) a b
               elif inflow > 0.0 then
                   // The mismatch that the resistance does not explain.
                   let resisted = own / Nitsche.total own a b

                   let excess =
                       Array.map2
                           (fun gap drop -> (1.0 - resisted) * (gap - resisted * drop))
                           (Nitsche.both 1.0 a.Values -1.0 b.Values)
                           (Nitsche.drop a b)

                   { Test = Nitsche.both inflow a.Values 0.0 b.Values; Trial = excess; Jump = jump } |]
    |> Nitsche.sum (2 * space.Basis.Count)

/// Where the data read t or u, the matrix is made anew each time. Its change with u is taken as that with each side's
/// mean.
let private changing (readsValue: bool) (matrixOf: Moment -> int -> Coupled) (local: Local) : Kernel =
    let count = local.Space.Basis.Count
    let size, means = 2 * count, Array.zeroCreate<float> (2 * count)

    let at (shifts: float[]) (item: int) =
        let level (isSecond: bool) (values: float[]) =
            let first = if isSecond then count else 0
            values |> Array.iteri (fun index value -> means[first + index] <- means[first + index] + value)

            local.Levels[0]
            + Simd.dotOf values (Array.sub local.Rises first count)
            + shifts[if isSecond then 1 else 0]

        matrixOf { Time = local.Time; Level = level } item

    let rowsOf (own: Coupled) =
        let rows = Array.zeroCreate<float> size
        Nitsche.apply (size, true) own local rows
        rows

    let jacobian (item: int) =
        System.Array.Clear means
        let own, step = at [| 0.0; 0.0 |] item, 1e-7 * (abs local.Levels[0] + 1.0)
        Nitsche.addMatrix size own local

        for side in 0 .. (if readsValue then 1 else -1) do
            let slopes =
                Array.map2
                    (fun moved still -> (moved - still) / step)
                    (rowsOf (at [| step * float (1 - side); step * float side |] item))
                    (rowsOf own)

            let total = Array.sum means[side * count .. side * count + count - 1]

            for row in 0 .. (if total > 0.0 then size - 1 else -1) do
                for column in side * count .. side * count + count - 1 do
                    local.Jacobian[row * local.Stride + column] <-
                        local.Jacobian[row * local.Stride + column] + slopes[row] * means[column] / total

    { Residual = fun item -> Nitsche.apply (size, true) (at [| 0.0; 0.0 |] item) local local.Residual
      Jacobian = jacobian }

/// For each joint: its term, whose sums are what passes; the first piece of each of that term's items; and the terms of
/// its upwinding, if it has any.
let terms (workers: Workers) (statement: Statement) (space: Space) : (Term * int[] * Term list)[] =
    let context = statement, Nitsche.shares statement.Joints.All [||] space, space

    [| for joint in statement.Joints.All do
           let groups = Nitsche.pieces joint
           let firsts, seconds = Nitsche.cellsOf space joint groups

           let materials =
               Array.append firsts seconds |> Array.map (fun cell -> Materials.ofCell cell statement.Materials)

           let reads (what: Dependence) =
               materials
               |> Array.exists (fun own -> Dependent.reads what own.Diffusion || Dependent.reads what own.Velocity)

           let term (part: Part) =
               let cells, matrixOf =
                   (if part = IntoSecond then seconds, firsts else firsts, seconds), coupled context joint part

               if reads (Dependence.Time ||| Dependence.Value) then
                   let kernel = changing (reads Dependence.Value) (fun moment item -> matrixOf moment groups[item])

                   { Term.create
                         (if reads Dependence.Value then Linearity.Nonlinear else Linearity.Changing)
                         (fst cells)
                         kernel with
                       Partners = snd cells
                       ReadsTime = reads Dependence.Time
                       IsSymmetric = part = Across && not (reads Dependence.Value) }
               else
                   let couplings = Workers.map workers (matrixOf { Time = nan; Level = fun _ _ -> nan }) groups

                   { Nitsche.term (2 * space.Basis.Count, true) cells couplings with
                       IsSymmetric = (part = Across) }

           term Across,
           Array.map Array.head groups,
           (if Array.exists _.HasVelocity materials then [ term IntoFirst; term IntoSecond ] else []) |]
