namespace AesFem.Core

open System

/// A solved scalar field, as another analysis reads it.
[<NoEquality; NoComparison>]
type internal Sampled =
    {
        /// Those that it was solved on, cut where it may jump.
        Cells: Topology
        /// The rings of their halo, or zero if the mesh is whole.
        Layers: int
        IsAxisymmetric: bool
        /// The value in a cell, given the hat functions of its vertices B, C and D, and the position.
        InCell: Func<int, Point, Point, float>
        /// The value at a position in the mesh's frame, or NaN outside it.
        Anywhere: Point -> float
    }

module internal Sampled =
    let isOn (topology: Topology) (field: Sampled) : bool =
        let own = field.Cells

        own.Cells.Length = topology.Cells.Length
        && Array.forall2 (fun a b -> Point.largest (own.Points[a] - topology.Points[b]) = 0.0) own.Cells topology.Cells

    /// On another mesh of a curved body, a point by the wall may lie just outside the field's. It is then moved
    /// inwards.
    let private located (what: string) (field: Sampled) (mesh: Mesh) (cell: int) (position: Point) : float =
        let centre = Topology.centroid cell mesh.Topology

        let rec from (share: float) =
            let value = field.Anywhere(position + share * (centre - position))

            if not (Double.IsNaN value) then
                value
            elif share < 1.0 then
                from (min 1.0 (max 0.05 (2.0 * share)))
            else
                $"the mesh of {what} does not reach {Frame.toSpace mesh.Frame position}. Solve both on one mesh."
                |> ProblemException
                |> raise

        from 1e-6

    /// Reads a field in the cells of a mesh, as `InCell` does in its own. `what` names it in a refusal.
    let onMesh (what: string) (axisymmetric: bool) (mesh: Mesh) (field: Sampled) : Func<int, Point, Point, float> =
        let refuse (message: string) = raise (ProblemException message)

        if field.IsAxisymmetric <> axisymmetric || field.Cells.Dimension <> Mesh.dimension mesh then
            refuse $"{what} is of another kind of body: both must be 3D, flat or axisymmetric."
        elif isOn mesh.Topology field then
            field.InCell
        elif mesh.Subdomain.IsSome then
            $"on a distributed mesh, {what} must be on the same mesh, with the same halo. Distribute it once for both,"
            + " with more layers if need be."
            |> refuse
        elif field.Layers > 0 then
            refuse $"{what} is on a distributed mesh, so this must be solved on that too."
        else
            Func<_, _, _, _>(fun cell _ position -> located what field mesh cell position)
