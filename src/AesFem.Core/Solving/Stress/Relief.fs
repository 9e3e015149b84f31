namespace AesFem.Core

open System
open MathNet.Numerics.LinearAlgebra

/// The motions Z that supports leave free, weighed by a mass M. The parts share no node, so the k-th motions of all of
/// them are one vector.
[<Sealed>]
type internal Relief(model: StressModel, mass: float[] -> float[]) =
    let d, parts, points = model.Dimension, model.Loose, model.Mesh.Topology.Points

    let shapes =
        Array.init (parts |> Array.fold (fun most part -> max most part.Twists.Length) 0) (fun k ->
            let shape = Array.zeroCreate<float> (d * points.Length)

            for part in parts do
                for node in (if k < part.Twists.Length then part.Members else [||]) do
                    Nodal.set d node (RigidMotions.at points[node] part.Twists[k]) shape

            shape)

    let inertias = Array.map mass shapes

    /// Zᵀ v on one part.
    let moments (part: LoosePart) (values: float[]) : float[] =
        Array.init part.Twists.Length (fun k ->
            part.Members
            |> Array.sumBy (fun node -> Point.dot (Nodal.at d node shapes[k]) (Nodal.at d node values)))

    /// A function that gives, on each part, the combination of some vectors that has the same `measure` as its argument.
    let matcher (measure: LoosePart -> float[] -> float[]) (vectors: float[][]) : int -> float[] -> float[] =
        let factors =
            parts
            |> Array.map (fun part ->
                Matrix<float>.Build
                    .DenseOfColumnArrays(Array.map (measure part) vectors[.. part.Twists.Length - 1])
                    .LU())

        fun index values -> factors[index].Solve(Vector<float>.Build.Dense(measure parts[index] values)).ToArray()

    let amounts = matcher moments inertias

    /// values − Σ amount × vector, part by part.
    let less (vectors: float[][]) (amountsOf: int -> float[]) (values: float[]) : float[] =
        let result = Array.copy values

        for index, part in Array.indexed parts do
            for k, amount in Array.indexed (amountsOf index) do
                for node in part.Members do
                    Nodal.add d node (-amount * Nodal.at d node vectors[k]) result

        result

    member _.Shapes: float[][] = shapes

    /// Forces less the inertia of the rigid acceleration that they would cause, so that they balance.
    member _.Balanced(forces: float[]) : float[] = less inertias (fun index -> amounts index forces) forces

    /// A displacement less its rigid motion.
    member _.Centred(values: float[]) : float[] =
        let weighed = if parts.Length = 0 then values else mass values
        less shapes (fun index -> amounts index weighed) values

    /// A displacement less those responses to inertia that take all force off the pins. On curved cells moments balance
    /// only to the method's order, and what is left over must not gather in one node.
    member _.Unpinned(respond: float[] -> float[], values: float[]) : float[] =
        let atPins (part: LoosePart) (moved: float[]) =
            part.Pins |> Array.map (fun (node, direction) -> Point.dot direction (Nodal.at d node moved))

        let responses = Array.map respond inertias
        let amountsOf = matcher atPins responses
        less responses (fun index -> amountsOf index values) values

/// Judges the loads on parts that can move.
module internal LooseParts =
    /// Loads across a motion count with this share in the doubt about their sum along it.
    let private across = 0.01

    let private named (part: LoosePart) (model: StressModel) : string =
        if part.Members.Length = Mesh.nodeCount model.Mesh then
            "the body"
        else
            $"the part that holds {model.Mesh.Positions[part.Members[0]]}"

    /// Refuses a part whose loads drive a free motion by more than discretisation explains.
    let check (forces: float[]) (model: StressModel) : unit =
        let d, points = model.Dimension, model.Mesh.Topology.Points

        for part in model.Loose do
            for twist in part.Twists do
                let mutable net = 0.0
                let mutable turnover = 0.0

                for node in part.Members do
                    let move, force = RigidMotions.at points[node] twist, Nodal.at d node forces
                    net <- net + Point.dot move force
                    turnover <- turnover + abs (Point.dot move force) + across * Point.length move * Point.length force

                if not (abs net <= Diagnostic.explainedInflow (float part.Members.Length) d * turnover) then
                    $"{named part model} is free to {RigidMotions.describe twist model.Mesh} as a rigid body, and its loads"
                    + " drive it that way, so it cannot be at rest. Add a support that stops this motion, or make the"
                    + " loads balance."
                    |> ProblemException
                    |> raise

    let warnings (model: StressModel) : Warning list =
        [ for part in Array.truncate 1 model.Loose do
              let motions =
                  String.Join(", ", part.Twists |> Array.map (fun twist -> RigidMotions.describe twist model.Mesh))

              let others =
                  if model.Loose.Length > 1 then
                      $" The same holds for {model.Loose.Length - 1} more parts."
                  else
                      ""

              let message =
                  $"{named part model} is free to {motions}. Its loads balance, so it has a stress, but its position is"
                  + $" arbitrary: this is the displacement with no rigid motion.{others}"

              { Code = "floating-part"; Message = message } ]
