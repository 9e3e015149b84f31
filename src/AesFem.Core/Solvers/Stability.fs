/// Tells a steady state that lasts from one that exists only on paper.
///
/// Let S hold the slopes of the nonlinear terms that feed a field the more, the higher it is, so that the Jacobian is J
/// = A − S. If a rise of one everywhere feeds S 1, the field answers with z = J⁻¹ S 1. Where the loop's gain μ is below
/// one, z is positive, by the maximum principle. Past one, z is about μ / (1 − μ), which is below −1. That holds with a
/// velocity or a conductivity in u too, where J is not symmetric and Cholesky's method could not tell.
module internal AesFem.Core.Cells.Stability

open System
open AesFem.Core
open AesFem.Core.Cells

/// Ends a solve whose state is a runaway.
let check (equations: Equations) (at: Iterate) : unit =
    let setting, space = equations.Setting, at.Field.Space

    let feeding =
        Sites.select
            (fun term -> term.Linearity.IsNonlinear && term.IsSymmetric && not (term.Conserves || term.IsStorage))
            setting.Sites

    let rise = 1e-6 * (Unknowns.largest space at.Field.Values + 1.0)

    let rowsAt (shift: float) =
        let field = Field.add setting.Workers (fun _ -> shift) at.Field

        Equations.attempt space (fun () ->
            (Residual.add
                setting.Workers
                (setting.Sites, feeding)
                equations.Instant
                field
                (Residual.zero setting.Sites))
                .Rows)

    match rowsAt 0.0, rowsAt rise with
    | Ok level, Ok raised ->
        let fed = Array.map2 (fun own higher -> max 0.0 (own - higher) / rise) level raised

        if Unknowns.largest space fed > 0.0 then
            let answer = (Linear.solve setting 1e-6 (Linear.create setting equations.Instant at.Field) [| fed |])[0]
            let struct (least, _) = Unknowns.extremes space answer

            if least < -0.5 then
                let place = Space.placeAcross (Array.IndexOf(answer, least, space.Own.First, space.Own.Count)) space
                Diagnostic.giveUp (0, 1.0) (Impasse.Runaway place.Value)
    | _ -> ()
