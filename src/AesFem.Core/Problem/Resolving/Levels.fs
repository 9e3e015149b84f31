namespace AesFem.Core

open System

/// The values of u that a problem's data speak of, and one that its solution is likely to take.
[<Struct>]
type internal Levels = { Typical: float; Least: float; Greatest: float }

/// What a problem's data say of u before it is solved.
module internal Levels =
    /// In kelvins. A body that radiates to space is still more likely to be near this than near absolute zero.
    let private room = 293.15

    /// For a problem whose data do not read u.
    let none: Levels = { Typical = 0.0; Least = 0.0; Greatest = 0.0 }

    let private termOutline (term: Term) : Outline =
        match term with
        | Diffusion datum
        | Reaction datum
        | Source datum -> Dependent.outline datum
        | DiffusionTensor datum -> Dependent.outline datum
        | Velocity datum -> Dependent.outline datum

    /// What the terms and the conditions depend on, together.
    let outline (problem: Problem) : Outline =
        [ for _, term in problem.Terms do
              termOutline term
          for _, _, condition in problem.Conditions do
              if condition.IsRadiation then
                  Dependent.outline (Dependent.onValue id)

              yield! List.map Dependent.outline (Conditions.data condition)
          for _, condition in problem.AtMarks do
              yield! List.map Dependent.outline (Conditions.data condition)
          for _, total in problem.Powers do
              Dependent.outline total ]
        |> Dependent.joined

    /// Whether anything depends on t or u.
    let readsState (problem: Problem) : bool = (outline problem).Reads &&& ~~~Dependence.Position <> enum 0

    /// Up to a count of some items, evenly spaced.
    let few (count: int) (items: 'T[]) : 'T[] =
        if items.Length <= count then
            items
        else
            Array.init count (fun k -> items[int ((2L * int64 k + 1L) * int64 items.Length / (2L * int64 count))])

    /// The places of a `few` of the items that the ranks own.
    let spaced (mesh: Mesh) (count: int) (place: int -> Point) (own: int[]) : Point[] =
        let before, total = Across.before mesh.Subdomain own.Length, Across.count mesh.Subdomain own.Length

        Array.init (min count total) (fun k ->
            int ((2L * int64 k + 1L) * int64 total / (2L * int64 (min count total))) - before)
        |> Array.filter (fun index -> index >= 0 && index < own.Length)
        |> Array.map (Array.get own >> place)
        |> Across.joined mesh.Subdomain

    /// `known` are values that the solution takes, if any are.
    let find (time: float) (known: float[]) (problem: Problem) : Levels =
        let mesh, topology = problem.Mesh, problem.Mesh.Topology

        let sample (datum: Datum<float>) (places: Point[]) =
            let at = Dependent.sampler datum

            places
            |> Array.map (fun place -> at.Invoke(Frame.toSpace mesh.Frame place, time, nan))
            |> Array.filter Double.IsFinite

        let onBoundaries (pick: BoundaryCondition -> Datum<float> option) =
            [| for _, group, condition in problem.Conditions do
                   match pick condition with
                   | Some datum when not (Dependent.reads Dependence.Value datum) ->
                       let facets =
                           group |> Option.map _.Members |> Option.defaultWith (fun () -> Topology.outerFacets topology)

                       yield!
                           Mesh.ownFacets facets mesh
                           |> spaced mesh 16 (fun facet -> Topology.facetCentroid facet topology)
                           |> sample datum
                   | _ -> () |]

        let initial =
            [| for region, storage in problem.Thermal.Storage do
                   match storage, region with
                   | Storage.Initial datum, Some name ->
                       yield!
                           Mesh.ownCells (Groups.findRegion name mesh).Members mesh
                           |> spaced mesh 16 (fun cell -> Topology.centroid cell topology)
                           |> sample datum
                   | Storage.Initial datum, None ->
                       yield!
                           Array.init mesh.OwnNodes.Count ((+) mesh.OwnNodes.First)
                           |> spaced mesh 16 (Array.get topology.Points)
                           |> sample datum
                   | _ -> () |]

        let held =
            [| yield!
                   onBoundaries (function
                       | Value datum -> Some datum
                       | _ -> None)
               for name, condition in problem.AtMarks do
                   match condition with
                   | Value datum ->
                       yield!
                           Spots.quadrature (Groups.findMark name mesh) mesh |> few 16 |> Array.map snd |> sample datum
                   | _ -> () |]

        let ambients =
            onBoundaries (function
                | Transfer(_, ambient) -> Some ambient
                | _ -> None)

        let coldest = room + (problem.Thermal.Unit |> Option.fold (fun _ unit -> Temperatures.absoluteZero unit) 0.0)

        let surroundings =
            onBoundaries (function
                | Radiation(_, outside) -> Some outside
                | _ -> None)
            |> Array.map (max coldest)

        let ofValues (values: float[]) =
            { Typical = Array.average values; Least = Array.min values; Greatest = Array.max values }

        let ofKnown () =
            let struct (low, high) = Across.extremes mesh.Subdomain (Array.min known, Array.max known)

            let mean () =
                Across.total mesh.Subdomain mesh.OwnNodes (Array.get known) / float (fst (Mesh.wholeCounts mesh))

            { Typical = (if mesh.Subdomain.IsSome then mean () else Array.average known)
              Least = low
              Greatest = high }

        let all =
            [ if known.Length > 0 then ofKnown ()
              for values in [ initial; held; ambients; surroundings ] do
                  if values.Length > 0 then ofValues values ]

        match all with
        | [] -> ofValues [| 0.0 |]
        | first :: _ ->
            { first with
                Least = all |> List.map _.Least |> List.min
                Greatest = all |> List.map _.Greatest |> List.max }
