namespace AesFem.Core

/// The forms of −∇·(κ∇u) + c·∇u + r u and its boundary conditions.
module internal Equation =
    /// Diffusion comes last, since it can use the moments that the others have found.
    val forms: model: Model -> BoundForm[]
