/// The loads on a solid, each for a unit of a flat body's thickness.
module internal AesFem.Core.Cells.Forces

open System
open AesFem.Core
open AesFem.Core.Cells

/// −∫ v·f
let private pulling (components: int) (force: Sample -> Point) : Integrand =
    let residual (at: Sample) =
        let own = force at

        for axis in 0 .. components - 1 do
            at.Add(axis * Slot.Count, -Point.along axis own)

    Integral.create Reads.Values ([], []) residual ignore

let private checkedVector (what: DatumKind) (statement: StressStatement) (site: Site) : Datum<Point> -> Datum<Point> =
    Checked.vector (Subjects.onBoundary site.Title what) (Mesh.dimension statement.Mesh) statement.Mesh.Frame

/// A load on facets as a force for each unit of area, given the position and the outward normal, of unit length.
let traction (statement: StressStatement) (site: Site, load: Load) : Func<Point, Point, Point> =
    let mesh = statement.Mesh

    match load with
    | Load.Pressure given ->
        let pressure = Checked.finite (Subjects.onBoundary site.Title DatumKind.Pressure) mesh.Frame given
        Func<_, _, _>(fun position normal -> -Datum.at position pressure * normal)
    | Load.Traction given ->
        let pull = checkedVector DatumKind.Traction statement site given
        Func<_, _, _>(fun position _ -> Datum.at position pull)
    | Load.Force total ->
        let area =
            Mesh.ownFacets site.Facets mesh
            |> Array.sumBy (fun facet -> Measure.facetArea facet statement.Measure)
            |> Across.sum mesh.Subdomain

        if not (area > 0.0) then
            raise (
                ProblemException
                    $"the force on \"{site.Title}\" has no area to act on. Put it on a boundary that has one."
            )

        let even =
            (1.0 / (area * statement.Thickness))
            * Datum.at Point.zero (checkedVector DatumKind.Force statement site (Constant total))

        Func<_, _, _>(fun _ _ -> even)

let onFacets (space: Space) (facets: int[], pull: Func<Point, Point, Point>) : Term list =
    let term (isInner: bool, own: int[]) =
        // A half-facet inside the mesh counts half, and the load takes the normal of this one alone.
        Integral.overFacets
            space
            own
            (pulling space.Components (fun at ->
                let normal = at.Points.Normals[at.Index]

                (if isInner then 2.0 else 1.0)
                * pull.Invoke(at.Position, (if Point.largest normal > 0.0 then Point.unit normal else normal))))

    facets
    |> Array.groupBy (fun facet -> space.Topology.Siblings[facet] >= 0)
    |> Array.map term
    |> List.ofArray

/// The load on each unknown, of one at points or along lines. A force is shared evenly among points, and by length
/// along lines. A traction is for each unit of length: of a line, of a flat body's thickness, or of the ring that a
/// point sweeps.
let atMark (statement: StressStatement) (space: Space) (site: Site, load: Load) : (int * float)[] =
    let pieces = Pieces.ofMark site.Mark.Value space

    let vector =
        match load with
        | Load.Force total ->
            checkedVector DatumKind.Force statement site (Constant total)
            |> Datum.map (fun own -> (1.0 / statement.Thickness) * own)
        | Load.Traction given -> checkedVector DatumKind.Traction statement site given
        | Load.Pressure _ -> invalidArg (nameof load) "A pressure needs facets."

    [| for axis in 0 .. space.Components - 1 do
           let along (position: Point) = Point.along axis (Datum.at position vector)

           for piece, loads in Array.zip pieces (Pieces.loads load.IsForce along pieces space) do
               for coefficient, own in Array.zip (Pieces.coefficients piece space) loads ->
                   space.Components * coefficient + axis, own |]

let weight (statement: StressStatement) (space: Space) : Term =
    let gravity =
        Datum.at
            Point.zero
            (Checked.vector
                (Subjects.whole DatumKind.Gravity)
                space.Dimension
                space.Mesh.Frame
                (Constant statement.Problem.Gravity))

    let force (at: Sample) = at.Of (Solids.ofCell at.Points.Cell statement.Solids).Density * gravity
    Integral.overCells (Array.init (Mesh.cellCount space.Mesh) id) (pulling space.Components force)

/// −∫ β ΔT ∇·v, which needs no division by the volume, so a flat cell is taken as it is.
let thermal (solids: Solids) (warming: Func<int, Point, Point, float>) (space: Space) : Term =
    let rule, d, count = space.Rule, space.Dimension, space.Basis.Count
    let table = ReferenceCell.tabulate rule space.Basis

    let residual (local: Local) (cell: int) =
        Jit.optimise ()

        for q in 0 .. rule.Weights.Length - 1 do
            let place = Quadrature.place q rule
            let at = Shape.at cell place space.Topology

            let push =
                rule.Weights[q]
                * Measure.weightAt at.Position space.Measure
                * (Solids.moduli cell at.Position solids).Thermal
                * warming.Invoke(cell, place, at.Position)

            let hoop =
                if space.Measure.Axisymmetric && at.Position.X > 0.0 then
                    at.Volume / at.Position.X
                else
                    0.0

            for index in 0 .. count - 1 do
                let inline slope (axis: int) = table.Slopes[(axis * rule.Weights.Length + q) * table.Width + index]
                let moment = slope 0 * at.Vectors.B + slope 1 * at.Vectors.C + slope 2 * at.Vectors.D

                local.Residual[d * index] <-
                    local.Residual[d * index] - push * hoop * table.Values[q * table.Width + index]

                for axis in 0 .. d - 1 do
                    local.Residual[d * index + axis] <-
                        local.Residual[d * index + axis] - push * Point.along axis moment

    { Term.create Linearity.Constant (Array.init (Mesh.cellCount space.Mesh) id) (fun local ->
          { Residual = residual local; Jacobian = ignore }) with
        Conserves = true }
