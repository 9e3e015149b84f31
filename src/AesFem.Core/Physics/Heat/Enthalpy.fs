namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The heat in a unit of volume, and its derivative by u, each at a position and a value.
[<NoEquality; NoComparison>]
type internal Enthalpy = { Store: Store; Heat: Func<Point, float, float>; Slope: Func<Point, float, float> }

/// What cells hold in a run: ∫ v h(u). Steps book this heat and not the temperature, so they conserve, and none can
/// pass over a latent heat or a peak in capacity.
module internal Enthalpy =
    let create (levels: Levels) (capacity: Datum<float>) (store: Store) : Enthalpy =
        let sensible =
            match capacity with
            | OfState law ->
                let span = max (levels.Greatest - levels.Least) (max (0.1 * abs levels.Typical) 1.0)
                let integral = Antiderivative(law, levels.Typical, span)
                Func<_, _, _>(fun position value -> integral.At(position, value))
            | _ -> Func<_, _, _>(fun position value -> Datum.at position capacity * value)

        let latent, solidus, liquidus = defaultArg store.Latent (Constant 0.0, 0.0, 1.0)

        { Store = store
          Heat =
            Func<_, _, _>(fun position value ->
                sensible.Invoke(position, value)
                + Datum.at position latent * Math.Clamp((value - solidus) / (liquidus - solidus), 0.0, 1.0))
          Slope =
            Func<_, _, _>(fun position value ->
                Datum.atState position nan value capacity
                + (if value >= solidus && value <= liquidus then
                       Datum.at position latent / (liquidus - solidus)
                   else
                       0.0)) }

    let term (space: Space) (cells: int[]) (enthalpy: Enthalpy) : Term =
        match enthalpy.Store with
        | { Capacity = Some capacity; Latent = None } when not capacity.IsOfState -> Mass.term space cells capacity
        | _ ->
            let integrand =
                Integral.create
                    Reads.Values
                    ([], [])
                    (fun at -> at.Add(Slot.Value, enthalpy.Heat.Invoke(at.Position, at.Value)))
                    (fun at -> at.AddSlope(Slot.Value, Slot.Value, enthalpy.Slope.Invoke(at.Position, at.Value)))

            { Integral.overCells cells integrand with
                Linearity = Linearity.Nonlinear
                IsStorage = true }

    /// That of each kind of store. Every cell must have a capacity.
    let ofStores (statement: Statement) : Enthalpy[] =
        let stores, mesh = statement.Stores.Value, statement.Mesh

        stores.Kinds
        |> Array.mapi (fun kind store ->
            match store.Capacity with
            | Some capacity -> create statement.Levels capacity store
            | None ->
                let cell = Array.IndexOf(stores.KindOf, kind)

                let place =
                    Across.first
                        mesh.Subdomain
                        (if cell < 0 then
                             None
                         else
                             Some(Frame.toSpace mesh.Frame (Topology.centroid cell mesh.Topology)))

                Diagnostic.refuse (
                    Diagnostic.NoCapacity(if stores.Kinds |> Array.exists _.Capacity.IsSome then place else None)
                ))
