namespace AesFem.Core

open System

/// Doubts a largest stress that only one node has. It comes of a poor fit, or of a peak narrower than the cells.
module internal LonePeak =
    /// A smooth peak that the mesh resolves is within this share of its highest neighbour.
    let private notable = 0.12

    /// Below this share of μ times the displacement over the body's size, a stress is the solver's rounding.
    let private least = 1e-4

    /// Beside a corner or a clamp the peak is always alone, and is left to an accuracy.
    let warnings (solution: StressSolution) : Warning list =
        let model, sizes = solution.Model, solution.Deformation.Stresses |> Array.map Stress.vonMises
        let mesh, peak = model.Mesh, Array.IndexOf(sizes, Array.max sizes)
        let around = Table.row peak model.Measure.Topology.Neighbours
        let excess = sizes[peak] / (around |> Array.map (Array.get sizes) |> Array.max) - 1.0
        let strain = StressDiagnostics.overallStrain solution.Deformation
        let owner (splitNode: int) = SplitNodes.owner splitNode model.Space.SplitNodes

        [ if
              excess > notable
              && sizes[peak] > least * (StressModel.meanModuli 0 model).Mu * strain
              && not (Array.append [| peak |] around |> Array.exists (owner >> Corners.finder model))
          then
              let message =
                  FormattableString.Invariant
                      $"the largest stress, at {mesh.Positions[owner peak]}, is {100.0 * excess:f0}%% above that of any node beside it,"
                  + " so it may be that far off. Ask for an accuracy, or refine the mesh there."

              { Code = "lone-peak"; Message = message } ]
