namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// How a statement is turned into a model.
[<NoEquality; NoComparison>]
type internal Discretisation =
    {
        Order: int
        /// Whether it takes more quadrature points than usual.
        HasMorePoints: bool
        /// Terms beyond those of the statement.
        More: Space -> Term list
    }

module internal Discretisation =
    let ofOrder (order: int) : Discretisation = { Order = order; HasMorePoints = false; More = fun _ -> [] }

    /// The quadrature on facets.
    let measure (how: Discretisation) : bool -> Topology -> Measure =
        Space.measure (how.Order + (if how.HasMorePoints then 4 else 0))

    let space
        (workers: Workers)
        (how: Discretisation)
        (components: int)
        (measure: Measure, joints: Joints)
        (mesh: Mesh)
        : Space =
        let plain =
            { Space.create workers how.Order components measure mesh with
                Covered = Nitsche.covered joints }

        if how.HasMorePoints then Space.withMorePoints plain else plain
