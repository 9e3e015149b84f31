namespace AesFem.Core

open System

[<NoEquality; NoComparison>]
type internal Joint =
    { Name: string
      First: string
      Second: string
      Motion: Motion option
      Overlaps: Overlap[]
      Resistance: Datum<float>
      Jump: float
      Warnings: Warning list }

module internal Joint =
    /// Sides that have less than this share of a facet in common touch along an edge at most.
    let private leastShare = 1e-4

    /// A share of a joint's area that is worth a warning if it is left out.
    let private notable = 0.01

    let private number (value: float) : string = FormattableString.Invariant $"{value:g3}"

    let title (joint: Joint) : Subject =
        if joint.Motion.IsSome then
            Subjects.periodic joint.Name
        else
            Subjects.contact joint.Name DatumKind.None

    let private perfect (name: string) (first: Side) (second: Side) (overlaps: Overlap[]) : Joint =
        { Name = name
          First = first.Name
          Second = second.Name
          Motion = None
          Overlaps = overlaps
          Resistance = Constant 0.0
          Jump = 0.0
          Warnings = [] }

    let private meets (overlaps: Overlap[]) (mesh: Mesh) : bool =
        let share (part: FacetPart) = FacetPart.share (Mesh.dimension mesh) part
        overlaps |> Array.sumBy (fun overlap -> max (share overlap.First) (share overlap.Second)) > leastShare

    /// The vertices and the centres of some facets.
    let private samples (facets: int[]) (topology: Topology) : Point[] =
        let nodes = facets |> Array.collect (fun facet -> Topology.facetNodes facet topology) |> Array.distinct
        let centres = facets |> Array.map (fun facet -> Topology.facetCentroid facet topology)
        Array.append centres (nodes |> Array.map (fun node -> topology.Points[node]))

    /// Says where two sides come closest, and how close.
    let private apart (gap: float) (first: Side) (second: Side) (mesh: Mesh) : string =
        let towards (other: Side) (own: Side) (best: float * Point) =
            let distance = Sheet.distance (Sheet.create mesh.Topology other.Skin.Value)

            let nearer (least: float, place: Point) (point: Point) =
                let own = distance least point
                if own < least then own, point else least, place

            Array.fold nearer best (samples own.Skin.Value mesh.Topology)

        let distance, place = (infinity, Point.zero) |> towards second first |> towards first second
        let low, high = Mesh.bounds mesh

        let sides, place =
            $"\"{first.Name}\" and \"{second.Name}\" do not face each other", Frame.toSpace mesh.Frame place

        if distance > 1e-9 * Point.length (high - low) then
            $"{sides}: they come closest at {place}, where they are {number distance} apart."
            + if distance > gap then
                  " If they are meant to meet, set a gap a little larger than that."
              else
                  " That is within the gap, but no free faces lie opposite there. A meshed layer needs no contact."
        else
            $"{sides}: they meet at {place}, at a distance of 0, but only along an edge or by crossing each other."
            + " Name faces that lie against each other, or set a gap as deep as they overlap."

    let private nearMisses
        (name: string)
        (joined: Overlap[])
        (misses: (Overlap * float)[])
        (mesh: Mesh)
        : Warning list =
        let area (overlap: Overlap) = FacetPart.area mesh.Topology overlap.First
        let share = Array.sumBy (fst >> area) misses / Array.sumBy area joined

        if share > notable then
            let widest, distance = Array.maxBy snd misses

            let message =
                $"the sides of the contact \"{name}\" draw apart, to {number distance} near"
                + $" {Mesh.facetPlace widest.First.Facet mesh}, so at least {number (100.0 * share)}%% more area nearly"
                + " meets but is not joined. If it should be, set a larger gap."

            [ { Code = "partial-joint"; Message = message } ]
        else
            []

    let private across (name: string) (first: Side) (second: Side) (gap: float) (shared: int[]) (mesh: Mesh) : Joint =
        let topology = mesh.Topology

        let overlay =
            Overlay.cut mesh.Locator gap Motion.none (Sides.outer first topology) (Sides.outer second topology)

        let overlaps = Array.append (Array.map (Overlay.across topology) shared) overlay.Overlaps

        if meets overlaps mesh then
            { perfect name first second overlaps with
                Warnings = nearMisses name overlaps overlay.NearMisses mesh }
        else
            perfect name first second [||]

    let contact (name: string) (contact: Contact) (mesh: Mesh) : Joint =
        let first, second = Sides.ofContact name contact mesh
        let gap = contact.Gap |> Option.orElse (Sides.tieOf contact mesh |> Option.map _.Gap)
        let joint = across name first second (defaultArg gap 0.0) (Sides.shared first second mesh.Topology) mesh

        if joint.Overlaps.Length = 0 then
            Subjects.refuse (title joint) $"{title joint} joins nothing. {apart (defaultArg gap 0.0) first second mesh}"

        let resistance =
            match contact.Opposition with
            | Resistance datum -> Checked.notNegative (Subjects.contact name DatumKind.Resistance) mesh.Frame datum
            | Conductance datum ->
                Checked.notNegative (Subjects.contact name DatumKind.Conductance) mesh.Frame datum
                |> Datum.map (fun conductance -> 1.0 / abs conductance)

        { joint with Resistance = resistance }

    let tie (tie: Tie) (mesh: Mesh) : Joint =
        let first, second = Sides.ofContact tie.Name (Contact.on tie.Name) mesh
        let joint = across tie.Name first second tie.Gap [||] mesh

        if joint.Overlaps.Length > 0 || (Sides.shared first second mesh.Topology).Length > 0 then
            joint
        else
            let message =
                $"the file's tie \"{tie.Name}\" joins nothing. {apart tie.Gap first second mesh}"
                + $" A table [contact.{tie.Name}] takes the tie's place."

            { joint with Warnings = [ { Code = "constraints-ignored"; Message = message } ] }

    /// Says which point lies furthest from the other side after a motion, and how far.
    let private mismatch (motion: Motion) (first: Sheet) (second: Sheet) (mesh: Mesh) : string =
        let furthest (motion: Motion) (own: Sheet) (other: Sheet) =
            let distance = Sheet.distance other infinity

            samples own.Facets mesh.Topology
            |> Array.map (fun point -> distance (Motion.apply motion point), point)
            |> Array.maxBy fst

        let distance, place =
            List.maxBy fst [ furthest motion first second; furthest (Motion.inverse motion) second first ]

        let best =
            if motion.Angle = 0.0 then
                $"a shift by {Frame.vectorToSpace mesh.Frame (motion.To - motion.From)}"
            else
                $"a turn by {number (abs motion.Angle * 180.0 / Math.PI)}°"

        $"the best fit, {best}, leaves the point {Frame.toSpace mesh.Frame place} at a distance of"
        + $" {number distance} from the other side."

    let periodic (name: string) (first: string) (second: string) (jump: float) (mesh: Mesh) : Joint =
        let one, other = Sides.ofPeriodic name first second mesh
        let from, onto = Sides.outer one mesh.Topology, Sides.outer other mesh.Topology
        let named = Subjects.periodic name

        if from.Facets.Length = 0 || onto.Facets.Length = 0 then
            Subjects.refuse named $"{named} has a side with no area. Pair two faces of the mesh."

        let pairing = Periodicity.find mesh.Locator 0.0 from onto

        if not (pairing.Unmatched <= Periodicity.tolerance) then
            $"{named} does not match: no shift or rotation carries \"{one.Name}\" onto \"{other.Name}\"; "
            + mismatch pairing.Motion from onto mesh
            + " Pair two faces of one shape, each with the body on its other side."
            |> Subjects.refuse named

        let warnings =
            [ if pairing.Unmatched > notable then
                  let message =
                      $"{number (100.0 * pairing.Unmatched)}%% of a side of {named} has no partner: "
                      + mismatch pairing.Motion from onto mesh
                      + " Give the sides one shape, and mesh a curved outline finely."

                  { Code = "partial-joint"; Message = message } ]

        { perfect name one other pairing.Overlay.Overlaps with
            Motion = Some pairing.Motion
            Jump = jump
            Warnings = warnings }
