/// Where the true field can have its extremes. A steady field is highest where something feeds it: at a source, an inflow
/// or a fixed value, or on a wall that is colder than its ambient.
module internal AesFem.Core.Cells.MaximumPrinciple

open AesFem.Core
open AesFem.Core.Cells

/// For each coefficient, the highest that a peak of the true field can be there; with the sign -1, of its negative.
let ceilings (sign: float) (solved: SolvedHeat) : float[] =
    let space, model = solved.Space, solved.Heat.Model
    let found = model.Fixed |> Array.map (fun known -> if System.Double.IsNaN known then -infinity else infinity)
    let lift (height: float) = Array.iter (fun coefficient -> found[coefficient] <- max found[coefficient] height)

    let ofInflow (datum: Datum<float>) =
        match datum with
        | Constant value when sign * value <= 0.0 -> -infinity
        | _ -> infinity

    let inCells (height: float) = Array.iter (fun cell -> lift height (Space.ofCell cell space))

    for role, term in Array.zip solved.Heat.Roles model.Terms do
        match role with
        | Role.Conduction -> ()
        | Role.Source material -> inCells (ofInflow material.Source) term.Cells
        | Role.Wall(boundary, halves) ->
            let height =
                match boundary.Condition with
                | Flux flux -> ofInflow flux
                | Transfer(_, Constant ambient)
                | Radiation(_, Constant ambient) -> sign * ambient
                | _ -> infinity

            halves |> Array.iter (fun half -> lift height (Space.ofFacet half space))
        | _ -> inCells infinity (Array.append term.Cells term.Partners)

    for mark in solved.Heat.Marks do
        inCells infinity (mark.Pieces |> Array.collect _.Around)

    found
