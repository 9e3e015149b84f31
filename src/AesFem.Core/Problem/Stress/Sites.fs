namespace AesFem.Core

open System.Collections.Generic

/// Where a support or a load acts: on facets, or at the points or along the lines of a mark.
[<NoEquality; NoComparison>]
type internal Site = { Title: string; Facets: int[]; Mark: Mark option }

/// Finds the places that a stress problem names.
module internal Site =
    /// A support would hold a facet's nodes under a joint too, so it needs this share of the facet to be uncovered.
    let private leastForSupport = 0.1

    /// A point whose hat function is this near to one lies on that node.
    let private onNode = 1e-6

    /// The outer facets that nothing names, but for the axis.
    let private unnamed (measure: Measure) (problem: StressProblem) : int[] =
        let mesh, named = problem.Body.Mesh, HashSet<int>()

        for name in List.map fst problem.Supports @ List.map fst problem.Loads do
            if (Groups.tryMark name mesh).IsNone then
                Groups.findBoundary name mesh |> Option.iter (fun group -> named.UnionWith group.Members)

        Topology.outerFacets mesh.Topology
        |> Array.filter (fun facet -> not (named.Contains facet || Boundaries.isOnAxis measure facet))

    let find (measure: Measure) (problem: StressProblem) (name: string) : Site =
        match Groups.tryMark name problem.Body.Mesh with
        | Some mark ->
            Across.refuse problem.Body.Mesh.Subdomain "a support or a load at points or on lines"
            { Title = name; Facets = [||]; Mark = Some mark }
        | None ->
            let facets =
                match Groups.findBoundary name problem.Body.Mesh with
                | Some group -> group.Members
                | None -> unnamed measure problem

            if not (Across.any problem.Body.Mesh.Subdomain (facets.Length > 0)) then
                raise (ProblemException $"the boundary \"{name}\" has no facet in this mesh.")

            { Title = name; Facets = facets; Mark = None }

    /// A site less what joints cover.
    let uncovered (isSupport: bool) (measure: Measure) (site: Site) : Site =
        let least = if isSupport then leastForSupport else 0.0

        match site.Facets |> Array.filter (fun facet -> Measure.exposed facet measure > least) with
        | [||] when site.Facets.Length > 0 ->
            $"the boundary \"{site.Title}\" lies wholly in a contact or a tie, so nothing can hold or load it."
            + " Remove one of them."
            |> ProblemException
            |> raise
        | left -> { site with Facets = left }

    /// For each of a mark's points that is on no node, the nearest vertex of its cell, after that one's hat function.
    let private nearest (mark: Mark) (mesh: Mesh) : (float * int)[] =
        [| for cell, place in Spots.between mark mesh do
               Locator.barycentric cell place mesh.Topology
               |> Array.mapi (fun vertex hat -> hat, mesh.Topology.Cells[cell * (Mesh.dimension mesh + 1) + vertex])
               |> Array.max |]

    /// The nodes that a support at points or on lines holds. There are none for one on facets.
    let markedNodes (site: Site) (mesh: Mesh) : int[] =
        match site.Mark with
        | Some mark -> Array.append (Spots.nodes mark mesh) (Array.map snd (nearest mark mesh)) |> Array.distinct
        | None -> [||]

    /// Says where a support is, if that is not quite where it was put.
    let moved (site: Site) (mesh: Mesh) : Warning list =
        [ for mark in Option.toList site.Mark do
              let between = nearest mark mesh |> Array.filter (fun (hat, _) -> hat < 1.0 - onNode)

              for _, node in Array.truncate 1 between do
                  let message =
                      $"the point \"{site.Title}\" is on no node, so its support holds the node at"
                      + $" {mesh.Positions[node]}. Move the point there, or mesh with a node at it."

                  { Code = "point-moved"; Message = message } ]
