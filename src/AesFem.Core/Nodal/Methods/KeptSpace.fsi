namespace AesFem.Core

/// Chooses a space's fits and keeps them, and states further problems on it.
module internal KeptSpace =
    val create: options: Options -> problem: Problem -> Space

    /// A problem on a space that has its fits.
    val model: workers: Workers -> space: Space -> problem: Problem -> Model

    /// The weights of a derivative at a split node, on its stencil. The guard lowers fits to keep the weak form
    /// stable, which a derivative has no need of, so a fit that it left too low is made again.
    val derivative: x: int * y: int * z: int -> fitter: NodeFitter -> splitNode: int -> space: Space -> int[] * float[]
