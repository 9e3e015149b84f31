namespace AesFem.Core

open System
open System.Collections.Generic

[<NoEquality; NoComparison>]
type internal Joints =
    { All: Joint[]
      Whole: Mesh
      Exposed: IReadOnlyDictionary<int, float>
      PartOf: int[]
      Warnings: Warning list }

module internal Joints =
    /// What is left of a facet below this share is a seam between pieces, and no surface.
    let private seam = 1e-3

    /// A facet that is covered more often than this is joined twice.
    let private twice = 1.05

    let private facetsOf (overlap: Overlap) : struct (int * int) =
        struct (min overlap.First.Facet overlap.Second.Facet, max overlap.First.Facet overlap.Second.Facet)

    let private stated (problem: Problem) : Joint list =
        [ for name, coupling in List.rev problem.Couplings do
              match coupling with
              | Coupling.Contact contact -> Joint.contact name contact problem.Mesh
              | Coupling.Periodic(first, second, jump) -> Joint.periodic name first second jump problem.Mesh ]

    /// The mesh's ties, wherever no contact and no earlier tie joins the same facets.
    let private ties (stated: Joint list) (problem: Problem) : Joint list =
        let taken = HashSet(stated |> Seq.collect _.Overlaps |> Seq.map facetsOf)

        let replaces (tie: Tie) (name: string, coupling: Coupling) =
            match coupling with
            | Coupling.Contact contact -> Names.alike name tie.Name || Sides.tieOf contact problem.Mesh = Some tie
            | Coupling.Periodic _ -> false

        [ for tie in problem.Mesh.Ties do
              if not (List.exists (replaces tie) problem.Couplings) then
                  let joint = Joint.tie tie problem.Mesh
                  let left = joint.Overlaps |> Array.filter (facetsOf >> taken.Contains >> not)
                  taken.UnionWith(Seq.map facetsOf left)
                  { joint with Overlaps = left } ]

    let private exposed (joints: Joint[]) (mesh: Mesh) : Dictionary<int, float> =
        let left, earliest = Dictionary<int, float>(), Dictionary<int, Joint>()

        let cover (joint: Joint) (part: FacetPart) =
            left[part.Facet] <- left.GetValueOrDefault(part.Facet, 1.0) - FacetPart.share (Mesh.dimension mesh) part
            earliest.TryAdd(part.Facet, joint) |> ignore

            if 1.0 - left[part.Facet] > twice then
                let other, place = earliest[part.Facet], Mesh.facetPlace part.Facet mesh

                if obj.ReferenceEquals(other, joint) then
                    $"{Joint.title joint} finds more than one face opposite {place}. Set a smaller gap, or name only"
                    + " the faces that meet."
                else
                    $"{Joint.title other} and {Joint.title joint} both join the face at {place}."
                    + " Keep one of the two there."
                |> Subjects.refuse (Joint.title joint)

        for joint in joints do
            for overlap in joint.Overlaps do
                cover joint overlap.First
                cover joint overlap.Second

        for facet in earliest.Keys do
            if left[facet] < seam then left[facet] <- 0.0

        left

    let private partAt (facet: int) (mesh: Mesh) : int = mesh.PartOf[mesh.Topology.Cells[facet]]

    /// The touches that no joint answers, by covering most of the facet or by joining it to the part that it touches.
    let private unjoined (joints: Joint[]) (exposed: Dictionary<int, float>) (mesh: Mesh) : Touch[] =
        let joined = HashSet<struct (int * int)>()

        for joint in joints do
            for overlap in joint.Overlaps do
                joined.Add(struct (overlap.First.Facet, partAt overlap.Second.Facet mesh)) |> ignore
                joined.Add(struct (overlap.Second.Facet, partAt overlap.First.Facet mesh)) |> ignore

        mesh.Touches.Value
        |> Array.filter (fun touch ->
            let left, other = exposed.GetValueOrDefault(touch.Facet, 1.0), touch.Cell * (Mesh.dimension mesh + 1)
            left > 0.5 && not (joined.Contains(struct (touch.Facet, partAt other mesh))))

    let private coupledParts (joints: Joint[]) (axisymmetric: bool) (mesh: Mesh) : int[] =
        let sets, measure = DisjointSets(Mesh.partCount mesh), Measure.create 2 axisymmetric mesh.Topology

        for joint in joints do
            for overlap in joint.Overlaps do
                let first, second = partAt overlap.First.Facet mesh, partAt overlap.Second.Facet mesh

                if sets.Find first <> sets.Find second then
                    let points = JointPoints.sides measure joint overlap

                    for q in 0 .. measure.FacetRule.Weights.Length - 1 do
                        let struct (side, _) = points.Invoke q

                        if Datum.at side.Position joint.Resistance < infinity then
                            sets.Merge(first, second)

        let numbers = sets.Numbers()
        mesh.PartOf |> Array.map (fun part -> numbers[part])

    /// The problem on its mesh cut along the interior facets of its joints. Groups of those follow the first side.
    let private cut (joints: Joint[]) (problem: Problem) : Problem =
        let siblings = problem.Mesh.Topology.Siblings

        let firsts =
            joints
            |> Array.collect _.Overlaps
            |> Array.map _.First.Facet
            |> Array.filter (fun half -> siblings[half] >= 0)

        let isFirst = HashSet firsts

        let follow (group: Group) =
            let first (facet: int) = if isFirst.Contains siblings[facet] then siblings[facet] else facet
            { group with Members = group.Members |> Array.map first |> Array.sort }

        if firsts.Length = 0 then
            problem
        else
            { problem with
                Mesh =
                    { Cutting.mesh firsts problem.Mesh with
                        Boundaries = Array.map follow problem.Mesh.Boundaries }
                Conditions =
                    problem.Conditions
                    |> List.map (fun (name, group, condition) -> name, Option.map follow group, condition) }

    /// Where parts meet along a curve, the end of one overlaps the other's opposite end in slivers, and those would
    /// bypass the contact between them. So a periodic pair joins two parts only if they share most of some facet.
    let private withoutSlivers (parted: Mesh) (joint: Joint) : Joint =
        let partsOf (overlap: Overlap) = partAt overlap.First.Facet parted, partAt overlap.Second.Facet parted

        let facing =
            joint.Overlaps
            |> Array.collect (fun overlap -> [| partsOf overlap, overlap.First; partsOf overlap, overlap.Second |])
            |> Array.groupBy (fun (parts, piece) -> parts, piece.Facet)
            |> Array.filter (fun (_, pieces) ->
                Array.sumBy (snd >> FacetPart.share (Mesh.dimension parted)) pieces > 0.5)
            |> Array.map (fst >> fst)
            |> HashSet

        { joint with Overlaps = joint.Overlaps |> Array.filter (partsOf >> facing.Contains) }

    /// A body of revolution repeats only along its axis.
    let private checkAxis (joint: Joint) : unit =
        match joint.Motion with
        | Some motion when
            motion.Angle <> 0.0 || abs (motion.To.X - motion.From.X) > 1e-3 * abs (motion.To.Y - motion.From.Y)
            ->
            $"{Joint.title joint} does not repeat along the axis, as it must in an axisymmetric problem."
            + " Pair two boundaries that differ only in y."
            |> Subjects.refuse (Joint.title joint)
        | _ -> ()

    let resolve (problem: Problem) : Problem * Joints =
        let mesh = problem.Mesh

        if problem.Couplings.IsEmpty && mesh.Ties.Length = 0 then
            problem,
            { All = [||]
              Whole = mesh
              Exposed = Dictionary()
              PartOf = mesh.PartOf
              Warnings = Mesh.warnings mesh }
        else
            let own = stated problem
            let found = own @ ties own problem
            let meeting: Joint[] = found |> List.filter (fun joint -> joint.Overlaps.Length > 0) |> Array.ofList
            if problem.Axisymmetric then Array.iter checkAxis meeting
            let parted = cut meeting problem

            let joints =
                meeting
                |> Array.map (fun joint -> if joint.Motion.IsSome then withoutSlivers parted.Mesh joint else joint)

            let left = exposed joints mesh

            let isHeeded (warning: Warning) =
                warning.Code = "periodic-ignored" && joints |> Array.exists _.Motion.IsSome

            let doubts = Mesh.warningsWith (unjoined joints left mesh) mesh |> List.filter (isHeeded >> not)

            parted,
            { All = joints
              Whole = mesh
              Exposed = left
              PartOf = coupledParts joints problem.Axisymmetric parted.Mesh
              Warnings = doubts @ (found |> List.collect _.Warnings) }

    let haveJump (joints: Joints) : bool = joints.All |> Array.exists (fun joint -> joint.Jump <> 0.0)
