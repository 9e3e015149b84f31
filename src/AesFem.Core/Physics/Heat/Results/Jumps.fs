namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// A node beside which a fixed value jumps, and the boundary that it lies on.
[<NoEquality; NoComparison>]
type internal Jump = { Node: int; Boundary: Boundary }

/// Finds where fixed values jump. The gradient there grows as one over the distance, so the flow has no finite sum.
module internal Jumps =
    /// Values that differ by less than this share of the span are the same but for rounding, or six digits in a file.
    let private same = 1e-5

    /// A step of this share of the span between two nodes is searched for a jump.
    let private steep = 0.02

    /// Whether a change between two points keeps its size however closely it is cornered.
    let rec private persists
        (value: Point -> float)
        (least: float)
        (halvings: int)
        (a: Point, atA: float)
        (b: Point, atB: float)
        : bool =
        if abs (atA - atB) < least || halvings = 0 then
            abs (atA - atB) >= least
        else
            let middle = a + 0.5 * (b - a)
            let own = value middle

            if abs (own - atA) > abs (own - atB) then
                persists value least (halvings - 1) (a, atA) (middle, own)
            else
                persists value least (halvings - 1) (middle, own) (b, atB)

    let find (span: float) (solved: SolvedHeat) : Jump list =
        let topology, mesh = solved.Space.Topology, solved.Space.Mesh

        [ for boundary in solved.Statement.Boundaries do
              match boundary.Condition with
              | Value given ->
                  let datum = Dependent.frozen solved.State.Instant.Time nan given

                  for facet in Mesh.ownFacets boundary.Facets mesh do
                      let nodes = Topology.facetNodes facet topology

                      let samples =
                          nodes |> Array.map (fun node -> topology.Points[node], Datum.at topology.Points[node] datum)

                      for vertex in 0 .. nodes.Length - 1 do
                          let own, next = samples[vertex], samples[(vertex + 1) % nodes.Length]

                          if
                              abs (snd own - Field.atNode nodes[vertex] solved.Field) > same * span
                              || persists (fun position -> Datum.at position datum) (steep * span) 40 own next
                          then
                              { Node = nodes[vertex]; Boundary = boundary }
              | _ -> () ]
