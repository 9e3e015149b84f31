namespace AesFem.Core

open System
open System.Collections.Generic

/// The checked properties of some cells, as functions of position in the mesh's frame.
[<NoEquality; NoComparison>]
type internal Solid =
    { Young: Datum<float>
      Poisson: Datum<float>
      Expansion: Datum<float>
      Density: Datum<float> }

/// The solids in use, and which one each cell has. Cells with the same data are one solid, whatever their region.
[<NoEquality; NoComparison>]
type internal Solids = { Kinds: Solid[]; KindOf: int[]; IsPlaneStress: bool }

/// σ = λ tr(ε) I + 2μ ε, less `Thermal` times I for each degree. In plane stress they are those within the plane.
[<Struct>]
type internal Moduli = { Lambda: float; Mu: float; Thermal: float }

module internal Solids =
    let inline ofCell (cell: int) (solids: Solids) : Solid =
        solids.Kinds[if solids.Kinds.Length = 1 then 0 else solids.KindOf[cell]]

    let isUniform (solid: Solid) : bool = solid.Young.IsConstant && solid.Poisson.IsConstant

    let moduli (cell: int) (position: Point) (solids: Solids) : Moduli =
        let solid = ofCell cell solids
        let young, poisson = Datum.at position solid.Young, Datum.at position solid.Poisson
        let stiff = young / (1.0 - (if solids.IsPlaneStress then poisson else 2.0 * poisson))

        { Lambda = stiff * poisson / (1.0 + poisson)
          Mu = 0.5 * young / (1.0 + poisson)
          Thermal = stiff * Datum.at position solid.Expansion }

    let private kind (property: Property) : DatumKind =
        match property with
        | Property.Young -> DatumKind.Young
        | Property.Poisson -> DatumKind.Poisson
        | Property.Expansion -> DatumKind.Expansion
        | Property.Density -> DatumKind.Density

    let private check (problem: StressProblem) (region: string option, property: Property, datum: Datum<float>) =
        let what = Subjects.inRegion region (kind property)
        let frame = problem.Body.Mesh.Frame

        match property with
        | Property.Young -> Checked.within what "positive and finite" (fun value -> value > 0.0) frame datum
        | Property.Poisson when problem.Plane = Some Plane.Stress ->
            Checked.within what "above -1, and 0.5 at most" (fun value -> value > -1.0 && value <= 0.5) frame datum
        | Property.Poisson ->
            let rule = "above -1 and below 0.5. For a material that keeps its volume, give 0.499"
            Checked.within what rule (fun value -> value > -1.0 && value < 0.5) frame datum
        | Property.Expansion -> Checked.finite what frame datum
        | Property.Density -> Checked.notNegative what frame datum

    /// Why a problem needs a property, if it does.
    let private need (property: Property) (problem: StressProblem) : string option =
        match property with
        | Property.Young -> Some "Give young and poisson for every region, or for the whole mesh."
        | Property.Poisson -> Some "Give poisson, which is about 0.3 for metals."
        | Property.Expansion when problem.Heating.IsSome ->
            Some "Thermal strain needs it: give expansion, if only as 0."
        | Property.Density when problem.Modes > 0 -> Some "Natural frequencies need it: give density."
        | Property.Density when problem.Gravity <> Point.zero -> Some "Gravity needs it: give density, if only as 0."
        | _ -> None

    let private missing (property: Property) (cell: int) (remedy: string) (mesh: Mesh) : exn =
        let where =
            match mesh.Regions |> Array.tryFind (fun region -> Array.BinarySearch(region.Members, cell) >= 0) with
            | Some region -> $"in region \"{region.Name}\""
            | None -> $"at {Frame.toSpace mesh.Frame (Topology.centroid cell mesh.Topology)}"

        ProblemException $"{Subjects.whole (kind property)} is not given {where}. {remedy}"

    /// The distinct data of a property, and which of them a cell has. A property that is not needed is zero.
    let private assign (problem: StressProblem) (property: Property) : Datum<float>[] * (int -> int) =
        let mesh, data = problem.Body.Mesh, List<Datum<float>>()
        let given = problem.Properties |> List.filter (fun (_, own, _) -> own = property)

        let number (datum: Datum<float>) =
            let isSame (known: Datum<float>) =
                datum.IsConstant && known.IsConstant && Datum.at Point.zero datum = Datum.at Point.zero known

            if not (data.Exists isSame) then data.Add datum
            if datum.IsConstant then data.FindIndex isSame else data.Count - 1

        let everywhere, inRegions = given |> List.partition (fun (region, _, _) -> region.IsNone)
        let usual = if everywhere.IsEmpty then -1 else number (check problem everywhere.Head)
        let ofCell = Array.create (if inRegions.IsEmpty then 1 else Mesh.cellCount mesh) usual

        for (region, _, _) as setting in List.rev inRegions do
            let own = number (check problem setting)
            (Groups.findRegion region.Value mesh).Members |> Array.iter (fun cell -> ofCell[cell] <- own)

        match need property problem, Array.IndexOf(ofCell, -1) with
        | None, _ -> [| Constant 0.0 |], (fun _ -> 0)
        | Some _, -1 -> data.ToArray(), (fun cell -> ofCell[min cell (ofCell.Length - 1)])
        | Some remedy, cell -> raise (missing property cell remedy mesh)

    let resolve (problem: StressProblem) : Solids =
        let (young, ofYoung), (poisson, ofPoisson) = assign problem Property.Young, assign problem Property.Poisson
        let expansion, ofExpansion = assign problem Property.Expansion
        let density, ofDensity = assign problem Property.Density
        let kinds, numbers = List<Solid>(), Dictionary<struct (int * int * int * int), int>()
        let isOne = young.Length + poisson.Length + expansion.Length + density.Length = 4

        let kindOf =
            Array.init (if isOne then 1 else Mesh.cellCount problem.Body.Mesh) (fun cell ->
                let struct (e, nu, alpha, rho) as key =
                    struct (ofYoung cell, ofPoisson cell, ofExpansion cell, ofDensity cell)

                if numbers.TryAdd(key, kinds.Count) then
                    kinds.Add
                        { Young = young[e]
                          Poisson = poisson[nu]
                          Expansion = expansion[alpha]
                          Density = density[rho] }

                numbers[key])

        { Kinds = kinds.ToArray()
          KindOf = kindOf
          IsPlaneStress = problem.Plane = Some Plane.Stress }
