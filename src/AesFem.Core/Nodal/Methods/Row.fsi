namespace AesFem.Core

/// One node's row of −∇·(κ∇u) for a constant κ on straight cells, just as each method's formula gives it: the nodes
/// that it couples to, ascending, with their entries. The solver's kernels give the same rows, and add the guards.
[<RequireQualifiedAccess>]
module Row =
    /// AES-FEM as published (Conley et al., Algorithm 3): ∫∇ψ·κ∇φ for each basis function φ of the centre's fit.
    val aes: settings: FitSettings -> diffusion: Tensor -> mesh: Mesh -> stencil: Stencil -> (int * float)[]

    /// Generalised finite differences (Conley et al., Algorithm 4): −κ:∇∇φ at the centre.
    val gfd: settings: FitSettings -> diffusion: Tensor -> mesh: Mesh -> stencil: Stencil -> (int * float)[]

    /// The conservative form: over the node's cells, N·mean(κ∇p_T) + Σ_b K̃_b (u_b − p_T(x_b)), where p_T is the mean
    /// of the fits of the cell's vertices, and K̃ the row of linear elements with a floor on the volume.
    val conservative: settings: FitSettings -> diffusion: Tensor -> mesh: Mesh -> node: int -> (int * float)[]
