namespace AesFem.Core

/// The volume that the stable matrix divides by: a cell's own, but no less than a share of V_T, that of the cells
/// around it. That is what makes slivers harmless.
module internal VolumeFloor =
    /// The share of V_T that every method takes.
    val standard: float

    /// V_a of a node, from the mean volume of its cells and its longest edge.
    val atNode: dimension: int -> meanVolume: float -> longestEdge: float -> float

    /// V_T of a cell, from the mean and the least V_a of its vertices. It is their mean, except at the edge of a layer
    /// of thin cells: fits are steep across such a layer, and only its cells' whole stiffness keeps the system stable.
    val around: mean: float -> least: float -> cell: int -> topology: Topology -> float

    /// 1 / max(|T|, standard V_T) for each cell.
    val inverseVolumes: workers: Workers -> topology: Topology -> float[]
