namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// A value that is wanted at a place in a cell at each time, and the unknown that is fixed to give it.
[<NoEquality; NoComparison>]
type internal Target = { Holder: int; Cell: int; Place: Point; Wanted: float -> float }

/// A part on which some shapes may be added to the field with no change to the residual: a constant, or rigid motions.
[<NoEquality; NoComparison>]
type internal FreePart =
    {
        /// Those of this rank's unknowns that lie in it.
        Unknowns: int[]
        /// Each shape's value at those.
        Shapes: float[][]
        /// An unknown for each shape, which are fixed so that they just stop them. -1 where another rank has it.
        Pins: int[]
    }

/// Equations for a field, with no trace of the physics that built them. At each unknown that is not fixed, the terms'
/// residual and the rate of change of the storage terms sum to zero.
[<NoEquality; NoComparison>]
type internal Model =
    {
        Space: Space
        /// Those of storage come first.
        Terms: Term[]
        /// At a time, the loads that belong to an unknown, and to no one cell.
        Loads: float -> (int * float)[]
        /// The value of each unknown at the start, or NaN where it is free.
        Fixed: float[]
        /// The same at any time, if these or the loads depend on it.
        FixedAt: (float -> float[]) option
        Targets: Target[]
        NullSpace: FreePart[]
    }

/// Some of a model's terms, and the sites at which this rank needs them.
[<NoEquality; NoComparison>]
type internal Selection = { IsChosen: bool[]; At: int[] }

/// The sites of a model: first each cell with its lenders, and then each item of a term that couples two cells.
[<NoEquality; NoComparison>]
type internal Sites =
    {
        Model: Model
        /// The items of all the terms, end to end, by site.
        Items: Table
        /// Where each term's items start.
        FirstItem: int[]
        /// The two cells of each site that follows the cells.
        Pairs: struct (int * int)[]
        /// The most unknowns of any site.
        Widest: int
    }

module internal Model =
    /// Terms alone, with nothing fixed.
    let create (space: Space) (terms: Term[]) : Model =
        { Space = space
          Terms = terms
          Loads = fun _ -> [||]
          Fixed = Array.create space.Unknowns nan
          FixedAt = None
          Targets = [||]
          NullSpace = [||] }

    /// Whether its Jacobian is the same at every field and time.
    let isSteadfast (model: Model) : bool =
        model.Terms |> Array.forall (fun term -> term.Linearity.IsLinear || term.Linearity.IsConstant)

    let isLinear (model: Model) : bool = model.Terms |> Array.forall (fun term -> not term.Linearity.IsNonlinear)

    let isSymmetric (model: Model) : bool = model.Terms |> Array.forall _.IsSymmetric

    /// A field that has the fixed values, and elsewhere those that `level` gives.
    let start (level: int -> float) (model: Model) : Field =
        let values =
            model.Fixed |> Array.mapi (fun unknown value -> if Double.IsNaN value then level unknown else value)

        Field.create values model.Space

    /// A field with the fixed values of a time. The holders of targets stay as they are.
    let holding (time: float) (model: Model) (field: Field) : Field =
        let known = model.FixedAt |> Option.fold (fun _ at -> at time) model.Fixed
        let values, remainders = Array.copy field.Values, Array.copy field.Remainders

        for unknown in 0 .. known.Length - 1 do
            if not (Double.IsNaN known[unknown]) then
                values[unknown] <- known[unknown]
                remainders[unknown] <- 0.0

        model.Targets |> Array.iter (fun target -> values[target.Holder] <- field.Values[target.Holder])
        { field with Values = values; Remainders = remainders }

module internal Sites =
    let create (model: Model) : Sites =
        let space, cells = model.Space, Mesh.cellCount model.Space.Mesh
        let firstItem = model.Terms |> Array.scan (fun first term -> first + term.Cells.Length) 0
        let siteOf, pairs = Array.zeroCreate<int> (Array.last firstItem), ResizeArray<struct (int * int)>()

        for index, term in Array.indexed model.Terms do
            term.Cells.CopyTo(siteOf, firstItem[index])

            for item in 0 .. term.Partners.Length - 1 do
                siteOf[firstItem[index] + item] <- cells + pairs.Count
                pairs.Add(struct (term.Cells[item], term.Partners[item]))

        let lenders = space.Loans |> Array.fold (Option.fold (fun most loan -> max most loan.Lenders.Length)) 1

        { Model = model
          Items = Table.invert (cells + pairs.Count) siteOf
          FirstItem = firstItem
          Pairs = pairs.ToArray()
          Widest = (1 + lenders) * space.Basis.Count * space.Components }

    let count (sites: Sites) : int = sites.Items.Start.Length - 1

    /// The term of an item: the last one that starts at or before it.
    let inline termOf (item: int) (sites: Sites) : int =
        let mutable low = 0
        let mutable high = sites.FirstItem.Length - 1

        while high - low > 1 do
            let middle = (low + high) >>> 1
            if sites.FirstItem[middle] <= item then low <- middle else high <- middle

        low

    /// The number of a site's cells.
    let cellCount (site: int) (sites: Sites) : int =
        if site >= Mesh.cellCount sites.Model.Space.Mesh then
            2
        else
            match Space.loan site sites.Model.Space with
            | Some loan -> 1 + loan.Lenders.Length
            | None -> 1

    /// One of a site's cells. The first is its own.
    let cell (site: int) (index: int) (sites: Sites) : int =
        let pair = site - Mesh.cellCount sites.Model.Space.Mesh

        if pair >= 0 then
            let struct (first, second) = sites.Pairs[pair]
            if index = 0 then first else second
        elif index = 0 then
            site
        else
            sites.Model.Space.Loans[site].Value.Lenders[index - 1]

    /// Writes a site's unknowns, and gives their number.
    let unknowns (site: int) (target: int[]) (sites: Sites) : int =
        Jit.optimise ()
        let space = sites.Model.Space
        let functions, components, numbers = space.Basis.Count, space.Components, space.Numbering.OfCells
        let mutable count = 0

        for index in 0 .. cellCount site sites - 1 do
            for coefficient in ReadOnlySpan(numbers, cell site index sites * functions, functions) do
                for own in 0 .. components - 1 do
                    target[count] <- components * coefficient + own
                    count <- count + 1

        count

    let select (isChosen: Term -> bool) (sites: Sites) : Selection =
        let chosen, own, found = Array.map isChosen sites.Model.Terms, sites.Model.Space.Own, ResizeArray<int>()
        let scratch, isWhole = Array.zeroCreate<int> sites.Widest, sites.Model.Space.Subdomain.IsNone

        for site in 0 .. (if Array.contains true chosen then count sites - 1 else -1) do
            let mutable isWanted = false

            for item in Table.span site sites.Items do
                isWanted <- isWanted || chosen[termOf item sites]

            if isWanted && (isWhole || Array.exists own.Has scratch[.. unknowns site scratch sites - 1]) then
                found.Add site

        { IsChosen = chosen; At = found.ToArray() }
