namespace AesFem.Core

/// The conservative method. A cell's polynomial p_T is the mean of its vertices' fits, and each form is its exact
/// integral over p_T plus a stable matrix times (u − p_T). That is linear in the fits, so one split node's fit gives
/// its part of all the rows of its 1-ring.
module internal Conservative =
    /// Any forms on a space that has its fits, with no load.
    val onFits: forms: BoundForm[] -> space: Space -> Scheme

    /// A model's equation, choosing the fits on the way, and keeping them.
    val choosing: model: Model -> Scheme

    /// A model's equation, on its space's fits if it has them. It notes the stiffness of linear elements, unless that
    /// would miss a flow or a joint, or be spread over ranks.
    val ofModel: model: Model -> Scheme
