namespace AesFem.Core

/// A facet between two sides of a node, with the flow that the gradient gives it and how readily it takes more.
[<Struct>]
type internal Gate = { Into: int; From: int; Guess: float; Ease: float }

/// Divides what passes at one node among the facets that part its cells into sides.
///
/// Each side's share of the node's row says what enters it in all. With two sides and one pair of regions that is the
/// answer. With more it leaves a choice, and the flows are those nearest to the gradient's that balance every side.
module internal Junction =
    /// Solves a symmetric system in place. Unknowns whose row is empty are zero.
    let private solve (matrix: float[,]) (right: float[]) : unit =
        let count = right.Length

        for pivot in 0 .. count - 1 do
            if matrix[pivot, pivot] > 0.0 then
                for row in pivot + 1 .. count - 1 do
                    let factor = matrix[row, pivot] / matrix[pivot, pivot]
                    right[row] <- right[row] - factor * right[pivot]

                    for column in pivot .. count - 1 do
                        matrix[row, column] <- matrix[row, column] - factor * matrix[pivot, column]

        for row in count - 1 .. -1 .. 0 do
            for column in row + 1 .. count - 1 do
                right[row] <- right[row] - matrix[row, column] * right[column]

            right[row] <- if matrix[row, row] > 0.0 then right[row] / matrix[row, row] else 0.0

    /// The flow through each gate, given what must enter each side. The sides' needs sum to zero but for the solver's
    /// residual, which is left with the best conductor, since its own share is the least certain.
    let divide (needs: float[]) (conductivities: float[]) (gates: Gate[]) : float[] =
        let count, joined = needs.Length, DisjointSets needs.Length
        let matrix, levels = Array2D.zeroCreate<float> count count, Array.copy needs

        let add (own: int) (other: int) (guess: float) (ease: float) =
            levels[own] <- levels[own] - guess
            matrix[own, own] <- matrix[own, own] + ease
            matrix[own, other] <- matrix[own, other] - ease

        for gate in gates do
            if gate.Into <> gate.From then
                joined.Merge(gate.Into, gate.From)
                add gate.Into gate.From gate.Guess gate.Ease
                add gate.From gate.Into -gate.Guess gate.Ease

        let best = Array.init count id

        for side in 0 .. count - 1 do
            if conductivities[side] > conductivities[best[joined.Find side]] then
                best[joined.Find side] <- side

        for side in 0 .. count - 1 do
            if best[joined.Find side] = side then
                for other in 0 .. count - 1 do
                    matrix[side, other] <- 0.0
                    matrix[other, side] <- 0.0

        solve matrix levels
        gates |> Array.map (fun gate -> gate.Guess + gate.Ease * (levels[gate.Into] - levels[gate.From]))
