namespace AesFem.Core

/// ESDIRK3(2)4L[2]SA of Kennedy and Carpenter ("Additive Runge-Kutta schemes for convection-diffusion-reaction
/// equations", 2003): of third order, L-stable, and with one matrix for its three implicit stages, the last of which
/// is the result.
module internal Esdirk =
    /// The diagonal.
    let gamma = 1767732205903.0 / 4055673282236.0

    /// The share of the step at which each stage stands. The first is the step's start.
    let nodes = [| 0.0; 2.0 * gamma; 0.6; 1.0 |]

    /// What each stage takes of the slopes before it.
    let rows =
        [| [||]
           [| gamma |]
           [| 2746238789719.0 / 10658868560708.0; -640167445237.0 / 6845629431997.0 |]
           [| 1471266399579.0 / 7840856788654.0
              -4482444167858.0 / 7529755066697.0
              11266239266428.0 / 11593286722821.0 |] |]

    let private embedded =
        [| 2756255671327.0 / 12835298489170.0
           -10771552573575.0 / 22201958757719.0
           9247589265047.0 / 10645013368117.0
           2193209047091.0 / 5459859503100.0 |]

    /// The weights of the slopes in the error estimate. The embedded method is so nearly of third order that its plain
    /// difference falls short of the error, and four times that is as good an estimate.
    let errors = Array.map2 (fun weight other -> 4.0 * (weight - other)) (Array.append rows[3] [| gamma |]) embedded

    /// The weight of each of some times but the first, in the rise from there of the polynomial through values at them.
    let extrapolation (time: float) (known: float list) : float list =
        [ for own in known.Tail ->
              known
              |> List.fold
                  (fun weight other -> if other = own then weight else weight * (time - other) / (own - other))
                  1.0 ]
