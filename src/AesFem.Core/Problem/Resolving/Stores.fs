namespace AesFem.Core

/// The checked capacity, latent heat and start of some cells.
[<NoEquality; NoComparison>]
type internal Store =
    { Capacity: Datum<float> option
      Latent: (Datum<float> * float * float) option
      Initial: Datum<float> option }

/// The stores in use, and which one each cell has.
[<NoEquality; NoComparison>]
type internal Stores = { Kinds: Store[]; KindOf: int[] }

module internal Stores =
    /// Equal for data that are known to be equal.
    let private identity (datum: Datum<float>) : obj =
        match datum with
        | Constant value -> box value
        | _ -> box datum

    let private setter (frame: Frame) (region: string option) (storage: Storage) : Store -> Store =
        let named = Subjects.inRegion region

        match storage with
        | Storage.Capacity datum ->
            let value = Checked.diffusion (named DatumKind.Capacity) frame datum |> Datum.map _.XX
            fun store -> { store with Capacity = Some value }
        | Storage.Latent(datum, solidus, liquidus) ->
            let value = Checked.notNegative (named DatumKind.Latent) frame datum
            fun store -> { store with Latent = Some(value, solidus, liquidus) }
        | Storage.Initial datum ->
            let value = Checked.finite (named DatumKind.Initial) frame datum
            fun store -> { store with Initial = Some value }

    let resolve (problem: Problem) : Stores =
        let mesh = problem.Mesh
        let everywhere, regional = problem.Thermal.Storage |> List.rev |> List.partition (fst >> Option.isNone)
        let found = ResizeArray [ { Capacity = None; Latent = None; Initial = None } ]
        let kindOf = Array.zeroCreate<int> (Mesh.cellCount mesh)

        for _, storage in everywhere do
            found[0] <- setter mesh.Frame None storage found[0]

        for region, storage in regional do
            let change = setter mesh.Frame region storage

            Mesh.relabel found.Count kindOf (Groups.findRegion region.Value mesh).Members mesh (fun old ->
                found.Add(change found[old])
                found.Count - 1)

        let key (store: Store) =
            Option.map identity store.Capacity,
            store.Latent |> Option.map (fun (heat, low, high) -> identity heat, low, high),
            Option.map identity store.Initial

        let used = ResizeArray<Store>()

        Mesh.relabel found.Count kindOf (Array.init kindOf.Length id) mesh (fun old ->
            if not (used.Exists(fun other -> key other = key found[old])) then
                used.Add found[old]

            used.FindIndex(fun other -> key other = key found[old]))

        { Kinds = used.ToArray(); KindOf = kindOf }
