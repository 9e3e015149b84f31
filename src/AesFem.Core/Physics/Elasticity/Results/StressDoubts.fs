/// Looks at a deformation for reasons to doubt it.
module internal AesFem.Core.Cells.StressDoubts

open System
open AesFem.Core
open AesFem.Core.Cells

/// Linear theory neglects the squares of strains and of turns. At these they are a few percent of what it keeps.
let private largeStrain, largeTurn = 0.05, 0.2

/// From this λ/μ, which is a Poisson's ratio of 0.49, linear elements lock.
let private incompressible = 49.05

/// A support may give way by this share of the largest displacement without a warning, unless an accuracy is finer.
let noticeable: float = 5e-3

let private worstOf (space: Space) (workers: Workers) (size: int -> float) : float * Point =
    let own = space.Mesh.OwnCells
    let sizes = Workers.init workers own.Count (fun index -> size (own.First + index))
    let worst = max 0 (Array.IndexOf(sizes, Array.max sizes))

    Across.highest
        space.Subdomain
        (sizes[worst], Frame.toSpace space.Mesh.Frame (Topology.centroid (own.First + worst) space.Topology))

/// Each sound cell is judged by its mean over its vertices, so that a singular corner alone raises no doubt.
let private large (deformation: Deformation) : StressDoubt list =
    let points, space = deformation.Points, deformation.Field.Space
    let vertices = Array.init (space.Dimension + 1) (fun vertex -> Bernstein.atVertex vertex points.Basis)

    let gradients =
        Workers.init points.Workers (Mesh.cellCount space.Mesh) (fun cell ->
            let mutable sum = Unchecked.defaultof<Simplex>
            let mutable volume = 0.0

            for index in (if (Space.loan cell space).IsNone then vertices else [||]) do
                let struct (at, g) = deformation.Moments(cell * points.Basis.Count + index)
                sum <- { sum with A = sum.A + g.A; B = sum.B + g.B; C = sum.C + g.C }
                volume <- volume + at.Volume

            let scale = if volume > 0.0 then 1.0 / volume else 0.0
            { sum with A = scale * sum.A; B = scale * sum.B; C = scale * sum.C })

    let strainOf (g: Simplex) =
        max
            (Point.largest (Point.create g.A.X g.B.Y g.C.Z))
            (0.5 * Point.largest (Point.create (g.A.Y + g.B.X) (g.A.Z + g.C.X) (g.B.Z + g.C.Y)))

    let turnOf (g: Simplex) = 0.5 * Point.length (Point.create (g.C.Y - g.B.Z) (g.A.Z - g.C.X) (g.B.X - g.A.Y))

    match
        worstOf space points.Workers (fun cell -> strainOf gradients[cell]),
        worstOf space points.Workers (fun cell -> turnOf gradients[cell])
    with
    | (strain, place), _ when strain > largeStrain -> [ StressDoubt.LargeStrain(strain, place) ]
    | _, (turn, place) when turn > largeTurn -> [ StressDoubt.LargeTurn(turn, place) ]
    | _ -> []

/// A point or a line has no area, so it holds a body against a force only as far as the cells are coarse. This is how
/// far the body gives way at each support with each halving of them, as a share of its largest displacement, at rest or
/// in any mode.
let gives (solved: SolvedBody) : float[] =
    let space, setting, topology = solved.Space, solved.State.Setting, solved.Space.Topology

    /// The force that moves a node by a unit while its neighbours stay, roughly.
    let stiffnessAt (unknown: int) =
        let found = Array.BinarySearch(space.Numbering.FirstAt, unknown / space.Dimension)

        Table.row (if found < 0 then ~~~found - 1 else found) topology.Corners
        |> Array.sumBy (fun corner ->
            let cell, n =
                Topology.cellOf space.Dimension corner,
                (Simplex.areaVectors space.Dimension (Topology.simplexAt corner topology)).A

            let centre = Topology.centroid cell topology

            (Solids.moduli cell centre solved.Body.Statement.Solids).Mu
            * Measure.weightAt centre space.Measure
            * Point.dot n n
            / max (Topology.straightVolume cell topology) (0.1 * Shape.rightVolume cell topology))

    let ofState (field: Field) (rows: Lazy<float[]>) =
        let largest = Sparse.Vectors.largest field.Values

        solved.Body.Holdings
        |> Array.map (
            _.Marked
            >> Array.fold
                (fun most unknown ->
                    if largest > 0.0 then
                        max most (abs rows.Value[unknown] / stiffnessAt unknown / largest)
                    else
                        most)
                0.0
        )

    [ for mode in solved.Modes do
          if mode.Frequency > 0.0 then
              ofState
                  mode.Shape.Field
                  (lazy
                      (Residual.add
                          setting.Workers
                          (setting.Sites, setting.Changing.Value)
                          solved.State.Instant
                          mode.Shape.Field
                          (Residual.zero setting.Sites))
                          .Rows) ]
    |> List.fold (Array.map2 max) (ofState solved.State.Field (lazy solved.State.Rows))

/// A place in a part that can move, unless that is the whole body.
let private placeOf (index: int) (body: Body) : Point option =
    let part = body.Model.NullSpace[index]

    if part.Unknowns.Length = body.Space.Unknowns then
        None
    else
        Space.placeAcross part.Unknowns[0] body.Space

/// Refuses a part whose loads drive a free motion by more than discretisation explains.
let checkBalance (body: Body) (state: State) : unit =
    for index, part in Array.indexed body.Loose do
        let nodes =
            float body.Model.NullSpace[index].Unknowns.Length
            / float body.Space.Dimension
            / float body.Space.Order ** float body.Space.Dimension

        for twist, (net, turnover) in Array.zip part.Twists state.Removed[index] do
            if not (abs net <= Diagnostic.explainedInflow nodes body.Space.Dimension * turnover) then
                Diagnostic.refuse (
                    Diagnostic.Stress(
                        StressDoubt.DrivenBody(placeOf index body, RigidMotions.describe twist body.Space.Mesh)
                    )
                )

/// `share` is how far a support may give way.
let find (share: float) (solved: SolvedBody) : StressDoubt list =
    let body, space, gives = solved.Body, solved.Space, gives solved
    let isLoaded = body.Warming.IsSome || Unknowns.largest space solved.State.Field.Values > 0.0

    let ratio (cell: int) =
        let moduli = Solids.moduli cell (Topology.centroid cell space.Topology) body.Statement.Solids
        moduli.Lambda / moduli.Mu

    [ if body.Loose.Length > 0 && (isLoaded || solved.Modes.Length = 0) then
          StressDoubt.LooseBody(
              placeOf 0 body,
              [ for twist in body.Loose[0].Twists -> RigidMotions.describe twist space.Mesh ],
              body.Loose.Length - 1
          )
      if Array.exists (fun give -> give > share) gives then
          StressDoubt.SupportOnPoint(
              (fst body.Statement.Supports[Array.IndexOf(gives, Array.max gives)]).Title,
              Array.max gives
          )
      if isLoaded then yield! large solved.Deformation
      if space.Order = 1 then
          let worst, place = worstOf space solved.Deformation.Points.Workers ratio
          if worst > incompressible then StressDoubt.Locking place ]
