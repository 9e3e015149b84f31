namespace AesFem.Core

open System

[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Constraints =
    internal
        { Mesh: Mesh
          Known: float[]
          UnknownOf: int[]
          Unknowns: int }

    member private this.Display = this.ToString()

    override this.ToString() : string =
        $"Constraints on {this.Known.Length - this.Unknowns} of {this.Known.Length} nodes"

[<RequireQualifiedAccess>]
module Constraints =
    let internal ofKnown (mesh: Mesh) (known: float[]) : Constraints =
        let unknownOf = Array.create known.Length -1
        let mutable unknowns = 0

        for node in 0 .. known.Length - 1 do
            if Double.IsNaN known[node] then
                unknownOf[node] <- unknowns
                unknowns <- unknowns + 1

        { Mesh = mesh; Known = known; UnknownOf = unknownOf; Unknowns = unknowns }

    let none (mesh: Mesh) : Constraints = ofKnown mesh (Array.create (Mesh.nodeCount mesh) nan)

    let ofValues (values: (int * float) seq) (mesh: Mesh) : Constraints =
        let known = Array.create (Mesh.nodeCount mesh) nan

        for node, value in values do
            if node < 0 || node >= known.Length then
                invalidArg (nameof values) $"There is no node {node}: they are numbered 0 to {known.Length - 1}."

            if not (Double.IsFinite value && Double.IsNaN known[mesh.NodeOf[node]]) then
                invalidArg (nameof values) $"Node {node} must have one value, and that finite."

            known[mesh.NodeOf[node]] <- value

        ofKnown mesh known

    let ofProblem (stated: Problem) : Constraints =
        if Levels.readsState stated then Datum.refuseState ()
        let problem, joints = Joints.resolve stated
        let topology = problem.Mesh.Topology
        let measure = { Measure.create 2 problem.Axisymmetric topology with Exposed = joints.Exposed }
        let known = Boundaries.fixedValues nan topology (Boundaries.resolve measure problem)

        for spot in Spots.resolve nan measure problem known do
            if spot.Aims.Length > 0 then
                raise (
                    ProblemException
                        $"the point \"{spot.Name}\" is on no node, so it cannot fix one. Move it onto a node."
                )

        ofKnown problem.Mesh known

    let internal unknowns (constraints: Constraints) : int =
        let mesh = constraints.Mesh

        let held =
            MemoryExtensions.Count(ReadOnlySpan(constraints.UnknownOf, mesh.OwnNodes.First, mesh.OwnNodes.Count), -1)

        Across.count mesh.Subdomain (mesh.OwnNodes.Count - held)

    let internal nodesIn (range: NodeRange) (free: bool) (constraints: Constraints) : int[] =
        let held =
            MemoryExtensions.Count(ReadOnlySpan(constraints.UnknownOf, range.First, range.Limit - range.First), -1)

        let nodes = Array.zeroCreate<int> (if free then range.Limit - range.First - held else held)
        let mutable count = 0

        for node in range.First .. range.Limit - 1 do
            if (constraints.UnknownOf[node] >= 0) = free then
                nodes[count] <- node
                count <- count + 1

        nodes
