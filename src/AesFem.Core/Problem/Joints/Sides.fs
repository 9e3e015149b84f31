namespace AesFem.Core

open System
open System.Collections.Generic

[<NoEquality; NoComparison>]
type internal Side = { Name: string; Skin: Lazy<int[]> }

module internal Sides =
    let private ofRegion (topology: Topology) (group: Group) : Side =
        let skin () =
            let size, holds = topology.Dimension + 1, Collections.BitArray(Topology.cellCount topology)
            group.Members |> Array.iter (fun cell -> holds[cell] <- true)

            [| for cell in group.Members do
                   for half in cell * size .. cell * size + size - 1 do
                       if topology.Siblings[half] < 0 || not holds[topology.Siblings[half] / size] then
                           half |]

        { Name = group.Name; Skin = lazy (skin ()) }

    let private ofBoundary (topology: Topology) (group: Group) : Side =
        let others = group.Members |> Array.map (fun facet -> topology.Siblings[facet]) |> Array.filter ((<=) 0)
        { Name = group.Name; Skin = Lazy<int[]>(Array.append group.Members others) }

    let private boundary (title: Subject) (name: string) (mesh: Mesh) : Group =
        match Groups.findBoundary name mesh with
        | Some group -> group
        | None -> Subjects.refuse title $"{title} cannot have \"{name}\" as a side. Name the boundary that it lies on."

    let private checkDistinct (title: Subject) (first: Group) (second: Group) : unit =
        if first.Name = second.Name then
            Subjects.refuse title $"{title} has \"{first.Name}\" on both sides. Name the two sides that it joins."

    let tieOf (contact: Contact) (mesh: Mesh) : Tie option =
        match contact.Sides with
        | [ name ] -> mesh.Ties |> Array.tryFind (fun tie -> Names.alike tie.Name name)
        | _ -> None

    let private pair (title: Subject) (first: string) (second: string) (mesh: Mesh) : Side * Side =
        let either (name: string) =
            match Groups.tryRegion name mesh with
            | Some region when not (Groups.isBoundary name mesh) -> region, ofRegion mesh.Topology region
            | None when not (Groups.isBoundary name mesh) ->
                let known = Array.ofList (Groups.regions mesh @ Groups.boundaries mesh)
                Subjects.refuse title (Names.unknown "region or boundary" name known)
            | _ -> boundary title name mesh |> fun group -> group, ofBoundary mesh.Topology group

        let (one, firstSide), (other, secondSide) =
            match Groups.tryRegion first mesh, Groups.tryRegion second mesh with
            | Some a, Some b -> (a, ofRegion mesh.Topology a), (b, ofRegion mesh.Topology b)
            | _ -> either first, either second

        checkDistinct title one other
        firstSide, secondSide

    let ofContact (name: string) (contact: Contact) (mesh: Mesh) : Side * Side =
        let title = Subjects.contact name DatumKind.None
        let advice = " Give its two sides, such as between = [\"die\", \"lid\"]."

        match tieOf contact mesh, contact.Sides with
        | Some tie, _ ->
            ofBoundary mesh.Topology (boundary title tie.First mesh),
            ofBoundary mesh.Topology (boundary title tie.Second mesh)
        | None, [ first; second ] -> pair title first second mesh
        | None, sides when not (Groups.isBoundary sides.Head mesh) ->
            let known = Array.ofList (Groups.boundaries mesh)
            Subjects.refuse title (Names.unknown "group of interior facets" sides.Head known + advice)
        | None, sides ->
            let group = boundary title sides.Head mesh

            match group.Members |> Array.tryFind (fun facet -> mesh.Topology.Siblings[facet] < 0) with
            | Some facet ->
                let place = Mesh.facetPlace facet mesh
                Subjects.refuse title $"{title} is on \"{group.Name}\", which has only one side at {place}.{advice}"
            | None -> ofBoundary mesh.Topology group, ofBoundary mesh.Topology group

    let ofPeriodic (name: string) (first: string) (second: string) (mesh: Mesh) : Side * Side =
        let title = Subjects.periodic name
        let one, other = boundary title first mesh, boundary title second mesh
        checkDistinct title one other

        for group in [ one; other ] do
            match group.Members |> Array.tryFind (fun facet -> mesh.Topology.Siblings[facet] >= 0) with
            | Some facet ->
                $"{title} has the side \"{group.Name}\", which lies inside the mesh at {Mesh.facetPlace facet mesh}."
                + " Pair two outer boundaries."
                |> Subjects.refuse title
            | None -> ()

        ofBoundary mesh.Topology one, ofBoundary mesh.Topology other

    let shared (first: Side) (second: Side) (topology: Topology) : int[] =
        let firsts, seconds = HashSet first.Skin.Value, HashSet second.Skin.Value
        let leads (half: int) = firsts.Contains half && seconds.Contains topology.Siblings[half]

        // Where both halves could be the first, the sides do not tell which is, and the normal does.
        let plain, either =
            first.Skin.Value
            |> Array.filter leads
            |> Array.partition (fun half -> not (leads topology.Siblings[half]))

        Array.append
            plain
            (Sections.orient (either |> Array.filter (fun half -> half < topology.Siblings[half])) topology)

    let outer (side: Side) (topology: Topology) : Sheet =
        side.Skin.Value |> Array.filter (fun half -> topology.Siblings[half] < 0) |> Sheet.create topology
