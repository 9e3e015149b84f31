namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The numbers that a stress solution reports, each with its scale and its bar.
module internal StressBars =
    /// Where a body expands or moves all but freely, the scale of stress is this share of what holding it would take.
    let private ofThermal, ofMotion = 1e-2, 1e-5

    /// The root mean square of the stress, or what stands for it in a body that has next to none.
    let private typicalStress (distances: float[]) (solved: SolvedBody) : float =
        let space, points, (low, high) = solved.Space, solved.Deformation.Points, Mesh.bounds solved.Space.Mesh

        let strain, own, stresses =
            Unknowns.largest space solved.State.Field.Values / Point.length (high - low),
            space.Mesh.OwnCells,
            solved.Deformation.Stresses

        let sizes =
            Poles.faded
                distances
                space.Topology
                (Array.init (Mesh.cellCount space.Mesh) (fun cell -> abs (Topology.straightVolume cell space.Topology)))

        let square (cell: int) =
            let s = stresses[points.OfSlot[cell * points.Basis.Count]] in
            pown (Stress.vonMises s) 2 + pown (Tensor.mean 3 s) 2

        let least (cell: int) =
            let centre = Topology.centroid cell space.Topology

            let moduli, rise =
                Solids.moduli cell centre solved.Body.Statement.Solids,
                solved.Body.Warming
                |> Option.fold (fun _ own -> own.Invoke(cell, CellMap.centre space.Dimension, centre)) 0.0

            max (ofThermal * abs (moduli.Thermal * rise)) (ofMotion * moduli.Mu * strain)

        Across.largest
            space.Subdomain
            (Levels.few 1024 (Array.init own.Count ((+) own.First))
             |> Array.fold (fun most cell -> max most (least cell)) 0.0)
        |> max (
            sqrt (
                Across.total space.Subdomain own (fun cell -> sizes[cell] * square cell)
                / Across.total space.Subdomain own (fun cell -> sizes[cell])
            )
        )

    /// The reactions, the energy and the frequencies. `changes` are those of the static field and then of each mode.
    let private totals (errors: StressErrors) (typical: float) (changes: Change[]) : Quantity list =
        let solved, space, statement = errors.Solved, errors.Solved.Space, errors.Solved.Body.Statement
        let mesh, usual, (low, high) = space.Mesh, Cause.Cells errors.Shares, Mesh.bounds space.Mesh
        let volume = abs (Mesh.volume mesh) * statement.Thickness * Measure.weightAt (0.5 * (low + high)) space.Measure
        let reactions, energy = Reactions.bySupport solved, Reactions.energy solved
        // A reaction may be all but zero, as on a mirror plane that carries only a moment; and so may the energy.
        let force =
            reactions
            |> Array.fold
                (fun most own -> max most (Point.length own))
                (ofThermal * typical * volume / Point.length (high - low))

        let least =
            ofThermal * typical * typical * volume
            / Across.largest mesh.Subdomain (Solids.moduli 0 (Topology.centroid 0 mesh.Topology) statement.Solids).Mu

        let forces, others =
            StressErrors.ofReadings errors.Pairs usual (Reactions.bySupport >> Array.collect Point.toArray),
            errors.Pairs |> List.filter _.Cause.IsSome

        let left (change: Change) =
            let own = Estimate.leftover change in
            Estimate.safety * Across.total mesh.Subdomain mesh.OwnCells (fun cell -> own[cell]), own

        let stored, energies =
            fst (left changes[0]), StressErrors.ofReadings others usual (fun each -> [| Reactions.energy each |])

        let misfit = statement.Thickness * Estimate.misfit solved.State
        let shifts = StressErrors.ofReadings others usual (fun each -> each.Modes |> Array.map _.Frequency)

        [ { Quantity.create
                [ "stress"; "energy" ]
                energy
                (if solved.Body.Warming.IsSome || energy = 0.0 then max energy least else energy)
                (lazy ((0.5 * statement.Thickness * stored, usual) :: energies 0)) with
              Singular = Array.tryHead errors.Poles |> Option.map Watch.underLoad }
          for owner, (site, _) in Array.indexed statement.Supports do
              for axis in 0 .. space.Dimension - 1 do
                  Quantity.create
                      (Quantity.item [ "stress"; "reactions"; site.Title ] axis)
                      (Point.along axis reactions[owner])
                      force
                      (lazy ((misfit, Cause.Fixed) :: forces (3 * owner + axis)))
          for index, mode in Array.indexed solved.Modes do
              let energy, shares = left changes[1 + index]
              let stored = pown (2.0 * Math.PI * mode.Frequency) 2 * mode.Mass

              Quantity.create
                  (Quantity.item [ "stress"; "frequencies" ] index)
                  mode.Frequency
                  mode.Frequency
                  (lazy
                      (if mode.Frequency > 0.0 then
                           (0.5 * mode.Frequency * energy / stored, Cause.Cells shares) :: shifts index
                       else
                           [])) ]

    /// Faces within `sharpness` degrees of flat make no corner. `others` gives the pairs of solutions that show the
    /// errors which the change from the order below does not.
    let find
        (sharpness: float)
        (probes: (string * Point) list)
        (others: Change -> Pair<SolvedBody> list)
        (solved: SolvedBody)
        : Bars<SolvedBody> * Guidance =
        let state, space, points = solved.State, solved.Space, solved.Deformation.Points

        let hierarchy, fields =
            Hierarchy(state, state.Instant), state.Field :: [ for mode in solved.Modes -> mode.Shape.Field ]

        let changes =
            Array.ofList fields
            |> Array.chunkBySize 8
            |> Array.collect (
                Estimate.changes hierarchy
                >> Array.mapi (fun index own -> if index = 0 then own else { own with Rows = [||] })
            )

        let isLoaded = Unknowns.largest space state.Field.Values > 0.0

        let factor, states =
            if isLoaded then
                Estimate.perturbed hierarchy (Estimate.errors hierarchy changes[0])
            else
                0.0, [||]

        let against (factor: float) (own: Lazy<State>) =
            { Factor = factor
              First =
                lazy
                    { solved with
                        State = own.Value
                        Deformation = Deformation(points, own.Value.Field, true) }
              Second = lazy solved
              Cause = None }

        let isFelt (site: Site, load: Load) =
            site.Mark.IsSome
            && (let loads = Forces.atMark solved.Body.Statement space (site, load) in

                loads
                |> Array.exists (fun (unknown, own) ->
                    state.Setting.Free.RowOf[unknown] >= 0 && abs own > 1e-9 * Array.sumBy (snd >> abs) loads))

        let poles, pairs =
            solved.Body.Statement.Loads |> Array.filter isFelt |> Array.map fst,
            List.map (against factor) (List.ofArray states) @ others changes[0]

        let bearing =
            [| for (site, _), give in Array.zip solved.Body.Statement.Supports (StressDoubts.gives solved) do
                   if give > 1e-6 then site |]

        let distances = Poles.distances (Array.append poles bearing |> Array.map _.Mark.Value) space.Mesh

        let errors, typical =
            StressErrors.gather hierarchy changes[0] (sharpness, poles, distances) pairs solved,
            typicalStress distances solved

        let watches =
            [ for place in
                  ([ "stress" ], Array.init (Mesh.cellCount space.Mesh) id)
                  :: [ for region in space.Mesh.Regions -> [ "stress"; "regions"; region.Name ], region.Members ] do
                  Watch.extreme errors place ("max_displacement", 1.0, None, errors.Moved)
                  Watch.extreme errors place ("max_von_mises", 1.0, Some Stress.vonMises, errors.Shear)
                  Watch.extreme errors place ("max_principal", 1.0, Some(fun s -> (Stress.principal s).X), errors.Whole)

                  Watch.extreme
                      errors
                      place
                      ("min_principal", -1.0, Some(fun s -> -(Stress.principal s).Z), errors.Whole)
              yield! List.collect (Watch.probe errors) probes ]

        // What is singular, or may be, sets no scale for the rest.
        let largest (least: float) (isStress: bool) =
            watches
            |> List.fold
                (fun most own ->
                    if
                        own.IsStress = isStress
                        && own.Quantities.Head.Singular.IsNone
                        && own.Quantities.Head.Corner.IsNone
                    then
                        max most own.Size
                    else
                        most)
                least

        let clear =
            [| for node in 0 .. distances.Length - 1 do
                   if distances[node] > 0.5 then
                       Point.length (Vector.at space.Components space.Numbering.FirstAt[node] state.Field.Values) |]

        let stress, motion =
            largest typical true,
            largest
                (Across.largest space.Subdomain (if space.Subdomain.IsSome then 0.0 else Array.fold max 0.0 clear))
                false

        let scaled (watch: Watch) (own: Quantity) =
            let scale = (if watch.IsStress then max stress watch.Size else motion) in
            Quantity.widened (Quantity.rounding * scale) { own with Scale = scale }

        let along =
            against (1e3) (lazy { state with Field = Field.plus points.Workers 1e-3 changes[0].Delta state.Field })

        { Quantities =
            [ for watch in watches do
                  yield! List.map (scaled watch) watch.Quantities ]
            @ totals errors typical changes
            |> List.filter (_.Value >> Double.IsFinite)
          Pairs = along :: pairs },
        { Fields = (if isLoaded || solved.Modes.Length = 0 then fields else fields.Tail)
          Conduction = fun _ -> Tensor.isotropic 1.0
          Rates = changes |> Array.map _.Rates |> Array.reduce (Array.map2 max)
          Weigh = Estimate.weighed hierarchy changes[0] }
