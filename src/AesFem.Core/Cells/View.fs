namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The mesh that a solution is shown on, and where that lies in the cells that were solved on. They differ where it is
/// split, and those are whole.
[<NoEquality; NoComparison>]
type internal View = { Shown: Mesh; Solved: Topology; Whole: WholeCells option }

module internal View =
    /// A polynomial is read this far beyond its cell, as a share of the cell's height. Further out it may swing.
    let private reach = 0.5

    /// Past this many unknowns, the default order is 2 in place of 3.
    let private mostAtOrderThree = 500_000.0

    /// The mesh to solve on.
    let toSolve (whole: WholeCells option) (given: Mesh) : Mesh =
        whole |> Option.fold (fun _ cells -> cells.Whole) given

    /// The order that was asked for, or else the one that suits the mesh.
    let order (options: Options) (components: int) (mesh: Mesh) : int =
        let share = float (snd (Mesh.wholeCounts mesh)) / float (Mesh.cellCount mesh)
        let unknowns = Across.largest mesh.Subdomain (float components * share * Numbering.count 3 mesh.Topology)
        defaultArg options.Order (if unknowns > mostAtOrderThree then 2 else 3)

    /// One of the shown cells in a solved one.
    let shownCell (view: View) (cell: int) : int = if view.Whole.IsNone then cell else view.Whole.Value.SplitCell[cell]

    let shownFacet (view: View) (facet: int) : int =
        if view.Whole.IsNone then
            facet
        else
            Topology.facetOf view.Whole.Value.SplitFacet[facet] view.Shown.Topology

    /// The solved cell and the place in it, for a place and its position in a shown cell.
    let locate (view: View) (cell: int) (place: Point) (position: Point) : struct (int * Point) =
        if view.Whole.IsNone then
            struct (cell, place)
        else
            WholeCells.locate cell place position view.Whole.Value

    /// The same for a position alone. One outside its cell is drawn towards the centre until it is within reach.
    let locateAt (view: View) (cell: int) (position: Point) : struct (int * Point) =
        let struct (own, place) = locate view cell (Shape.placeOf cell position view.Shown.Topology) position

        let least, centre =
            Array.min (Array.init 4 (fun vertex -> CellMap.hat vertex place)), CellMap.centre view.Solved.Dimension

        struct (own,
                (if least >= -reach then
                     place
                 else
                     centre + (centre.X + reach) / (centre.X - least) * (place - centre)))

    let private atCorner (view: View) (corner: int) : struct (int * Point) =
        let size, topology = view.Solved.Dimension + 1, view.Shown.Topology
        locate view (corner / size) (CellMap.vertex (corner % size)) topology.Points[topology.Cells[corner]]

    /// A shown node, in one of the solved cells that hold it.
    let atNode (view: View) (node: int) : struct (int * Point) =
        atCorner view view.Shown.Topology.Corners.Items[view.Shown.Topology.Corners.Start[node]]

    /// The same in each of them.
    let around (view: View) (node: int) : struct (int * Point)[] =
        Table.row node view.Shown.Topology.Corners |> Array.map (atCorner view)

    /// What `read` gives in the solved cell that holds a position in space, unless none does. It is given the cell, the
    /// place, and the position in the mesh's frame.
    let tryRead (view: View) (position: Point) (read: int -> Point -> Point -> float[]) : float[] option =
        let mesh, local = view.Shown, Mesh.toLocal position view.Shown
        let inCell (cell: int) = let struct (own, place) = locateAt view cell local in read own place local
        let mayWalk = mesh.Subdomain.IsNone && (Mesh.dimension mesh = 3 || (mesh.Frame.IsIdentity && position.Z = 0.0))

        match (if mayWalk then Locator.walkTo local mesh.Locator.Value else struct (-1, local)) with
        | struct (-1, _) -> Mesh.tryRead position inCell mesh
        | struct (found, _) -> Some(inCell found)

    /// The value at a position in space, or NaN outside the mesh. Out of reach, the field goes on along its tangent.
    let valueAt (view: View) (position: Point) (field: Field) : float =
        let read (cell: int) (place: Point) (local: Point) =
            let beyond = local - (Shape.at cell place view.Solved).Position
            let isInside = Point.largest beyond <= 1e-12 * Shape.size cell view.Solved

            [| Field.valueAt cell place field
               + (if isInside then 0.0 else Point.dot beyond (Field.gradientAt cell place field)) |]

        tryRead view position read |> Option.fold (fun _ found -> found[0]) nan
