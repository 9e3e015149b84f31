/// Where the true field can have its extremes. A steady field is highest where something feeds it: at a source, an
/// inflow or a fixed value, or on a wall that is colder than its ambient.
module internal AesFem.Core.Cells.MaximumPrinciple

open AesFem.Core
open AesFem.Core.Cells

let private ofInflow (sign: float) (datum: Datum<float>) : float =
    match datum with
    | Constant value when sign * value <= 0.0 -> -infinity
    | _ -> infinity

/// The highest that a wall can raise the field.
let private ofWall (sign: float) (boundary: Boundary) : float =
    match boundary.Condition with
    | Flux flux -> ofInflow sign flux
    | Transfer(_, Constant ambient)
    | Radiation(_, Constant ambient) -> sign * ambient
    | _ -> infinity

/// The fixed coefficients on the rim of a wall that can raise the field above them, each with the cell there. A peak
/// may hide beside them.
let rims (sign: float) (solved: SolvedHeat) : (int * int) list =
    [ for role in solved.Heat.Roles do
          match role with
          | Role.Wall(boundary, halves) ->
              for half in halves do
                  for own in Space.ofFacet half solved.Space do
                      if sign * solved.Heat.Model.Fixed[own] < ofWall sign boundary then
                          own, Topology.cellOf solved.Space.Dimension half
          | _ -> () ]

/// For each coefficient, the highest that a peak of the true field can be there; with the sign -1, of its negative.
let ceilings (sign: float) (solved: SolvedHeat) : float[] =
    let space, model = solved.Space, solved.Heat.Model
    let found = model.Fixed |> Array.map (fun known -> if System.Double.IsNaN known then -infinity else infinity)
    let lift (height: float) = Array.iter (fun coefficient -> found[coefficient] <- max found[coefficient] height)
    let inCells (height: float) = Array.iter (fun cell -> lift height (Space.ofCell cell space))

    for role, term in Array.zip solved.Heat.Roles model.Terms do
        match role with
        | Role.Conduction -> ()
        | Role.Joint(index, _) when solved.Statement.Joints.All[index].Jump = 0.0 -> ()
        | Role.Source material -> inCells (ofInflow sign material.Source) term.Cells
        | Role.Wall(boundary, halves) ->
            halves |> Array.iter (fun half -> lift (ofWall sign boundary) (Space.ofFacet half space))
        | _ -> inCells infinity (Array.append term.Cells term.Partners)

    for mark in solved.Heat.Marks do
        inCells infinity (mark.Pieces |> Array.collect _.Around)

    found
