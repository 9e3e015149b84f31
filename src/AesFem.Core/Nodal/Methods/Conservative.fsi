namespace AesFem.Core

/// The conservative method. A cell's polynomial p_T is the mean of its vertices' fits, and each form is its exact
/// integral over p_T plus a stable matrix times (u − p_T). That is linear in the fits, so one split node's fit gives
/// its part of all the rows of its 1-ring.
module internal Conservative =
    /// `onFits`, for unknowns of one or more components.
    val blocksOnFits: components: int -> forms: BoundForm[] -> load: (bool -> Patch -> float) -> space: Space -> Scheme

    /// Any forms on a space that has its fits. `load` gives a patch's load, told whether its fit has the full degree.
    val onFits: forms: BoundForm[] -> load: (bool -> Patch -> float) -> space: Space -> Scheme

    /// A model's equation, choosing the fits on the way, and keeping them if asked.
    val choosing: keep: bool -> model: Model -> Scheme

    /// A model's equation, on its space's fits if it has them.
    val ofModel: model: Model -> Scheme

    /// The same, noting the stiffness of linear elements unless that would miss a flow or a joint, or be spread over ranks.
    val guided: model: Model -> Scheme
