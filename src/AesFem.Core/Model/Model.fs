namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// Equations for a field, with no trace of the physics that built them: the terms' residual is zero at each unknown
/// that is not fixed.
[<NoEquality; NoComparison>]
type internal Model =
    {
        Space: Space
        Time: float
        Terms: Term[]
        /// Loads that belong to an unknown, and to no one cell.
        Loads: (int * float)[]
        /// The value of each unknown, or NaN where it is free.
        Fixed: float[]
    }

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
    let isLinear (model: Model) : bool = model.Terms |> Array.forall (fun term -> not term.Linearity.IsNonlinear)

    let isSymmetric (model: Model) : bool = model.Terms |> Array.forall _.IsSymmetric

    /// A field that has the fixed values, and elsewhere those that `level` gives.
    let start (level: int -> float) (model: Model) : Field =
        let values =
            model.Fixed |> Array.mapi (fun unknown value -> if Double.IsNaN value then level unknown else value)

        Field.create values model.Space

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
