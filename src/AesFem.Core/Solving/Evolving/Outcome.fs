namespace AesFem.Core

/// Turns an iterate into a solution.
module internal Outcome =
    let private whole (layout: Layout) (terms: float[]) : float[] =
        Communicator.terms layout.Mesh layout.Communicator (Array.copy terms)

    /// What the sources add at each split node.
    let private sources (layout: Layout) (at: Iterate) : float[] =
        let total = whole layout at.Rates.Assembled.Sources

        if at.Rates.Produced.Length > 0 then
            Layout.add 1.0 (whole layout at.Rates.Produced) total

        total

    /// The flows, on a model whose live exchanges stand as plain fluxes. `residual` has the reactions at the fixed nodes.
    let flows (conduction: Conduction) (at: Iterate) (residual: float[]) : Flows =
        let layout, field = conduction.Layout, at.Rates.Field

        let reactions =
            residual
            |> Array.mapi (fun node rest -> if layout.Constraints.UnknownOf[node] < 0 then rest else 0.0)

        let model =
            { conduction.Steadfast with
                Materials = Frozen.materials at.Time field conduction.Model.Materials
                Spots = Frozen.spots at.Time conduction.Model }

        let flows = Flows.create layout.Workers (sources layout at) reactions model field

        if at.Rates.Entered.Length > 0 then
            Layout.add 1.0 (whole layout at.Rates.Entered) flows.Exchanged

        let time, excesses = at.Time, at.Rates.Excesses

        { flows with
            Evolved =
                Some
                    { Diffused = lazy (conduction.Shares(time, field, excesses))
                      Gains = [||]
                      Stored = fun _ -> [||] } }

    /// Warns of the sources and fluxes that depend on position, and have added nothing in `flows`.
    let emptySources (conduction: Conduction) (flows: Flows) : Warning list =
        let placed (datum: Datum<float>) = if Dependent.reads Dependence.Position datum then datum else Constant 0.0
        let materials = conduction.Model.Materials

        let model =
            { conduction.Model with
                Materials =
                    { materials with
                        All =
                            materials.All
                            |> Array.map (fun material -> { material with Source = placed material.Source }) } }
            |> Frozen.withConditions (_.Condition >> Pinning.mapCondition placed)

        Diagnostics.emptySources { flows with Model = model }

    let private statistics (stated: Stated) (newton: Newton) (at: Iterate) : Statistics =
        let layout, total = stated.Conduction.Layout, newton.Jacobian.Total
        let struct (low, high) = Layout.extremes layout.Subdomain at.Values
        let sizes = newton.Sizes

        { Unknowns = layout.Size
          Solver = total.Name
          Iterations = total.Iterations
          Residual = if sizes.IsEmpty || high = low then 0.0 else sizes.Head / (high - low)
          History =
            if sizes.IsEmpty then
                [ 0.0 ]
            else
                sizes |> List.rev |> List.map (fun size -> size / List.last sizes)
          Condition =
            if layout.Options.Condition then
                Some(Condition.estimate layout.Workers false newton.Jacobian.Matrix)
            else
                None
          Ranks = layout.Communicator.Size
          InitialisationSeconds = stated.Preparing
          AssemblySeconds =
            max
                0.0
                (stated.Clock.Elapsed.TotalSeconds
                 - stated.Preparing
                 - total.PreconditionerSeconds
                 - total.SolverSeconds)
          PreconditionerSeconds = total.PreconditionerSeconds
          SolverSeconds = total.SolverSeconds }

    /// A steady solution; a run changes its route, and adds its own warnings.
    let solution
        (stated: Stated)
        (newton: Newton)
        (at: Iterate)
        (flows: Flows, imbalance: float)
        (parts: Flows -> Parts)
        : Solution =
        let conduction, field = stated.Conduction, flows.Field
        let options, frozen = conduction.Layout.Options, Frozen.model at.Time field conduction.Model
        let doubts = List.choose id [ conduction.Steadfast.Sources.Doubt; conduction.SourceDoubt ]

        let model =
            { frozen with
                Sources = { frozen.Sources with Doubt = List.tryLast (List.sortBy fst doubts) } }

        let whole = { flows with Model = model }
        let later = { options.Workers with Cancellation = System.Threading.CancellationToken.None }

        { Mesh = model.Mesh
          Values = at.Values
          Statement = Model.statement model
          Readings = { Values = at.Values; Flows = whole; Parts = parts whole; Peaks = None; Workers = later }
          Imbalance = imbalance
          Difference = None
          Convergence = None
          Route = { Route.direct with Iterations = newton.Iterations; Unit = stated.Problem.Thermal.Unit }
          Statistics = statistics stated newton at
          Warnings =
            model.Warnings
            @ model.Space.Warnings
            @ conduction.Warnings
            @ Diagnostics.imbalance options.Method false imbalance
            @ Diagnostics.source whole
            @ Diagnostics.heldSpots whole
            @ (if model.HasLowerOrder then
                   Diagnostics.layers options.Workers (Options.degree options) model field.Values
               else
                   [])
            |> Across.warnings model.Subdomain
          Workers = later }
