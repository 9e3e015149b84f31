namespace AesFem.Core.Cells

open System
open MathNet.Numerics.LinearAlgebra
open AesFem.Core
open AesFem.Core.Cells

/// A model's free parts, weighed by a mass M. The parts share no unknown, so the k-th shapes Z of all are one vector.
[<Sealed>]
type internal NullSpace(space: Space, parts: FreePart[], mass: float[] -> float[]) =
    let spread (pick: int -> FreePart -> float[]) (count: int) =
        Array.init count (fun k ->
            let whole = Array.zeroCreate<float> space.Unknowns

            for part in parts |> Array.filter (fun part -> k < part.Shapes.Length) do
                Array.iter2 (fun unknown value -> whole[unknown] <- value) part.Unknowns (pick k part)

            whole)

    let shapes =
        spread (fun k part -> part.Shapes[k]) (parts |> Array.fold (fun most part -> max most part.Shapes.Length) 0)

    let inertias = shapes |> Array.map (mass >> Unknowns.complete space)

    /// The sum on each part of a term of each of some vectors and of one more, at each unknown.
    let sums (term: float -> float -> float) (vectors: float[][]) (values: float[]) : float[][] =
        let own = space.Own

        parts
        |> Array.map (fun part ->
            vectors[.. part.Shapes.Length - 1]
            |> Array.map (fun vector ->
                part.Unknowns
                |> Array.sumBy (fun unknown -> if own.Has unknown then term vector[unknown] values[unknown] else 0.0))
            |> Across.sums space.Subdomain)

    /// On each part, the amounts of some vectors whose measures sum to those given.
    let solve (ofVectors: float[][][]) (wanted: float[][]) : float[][] =
        wanted
        |> Array.mapi (fun index own ->
            Matrix<float>.Build
                .Dense(own.Length, own.Length, fun i k -> ofVectors.[k].[index].[i])
                .Solve(Vector<float>.Build.Dense own)
                .ToArray())

    let masses = inertias |> Array.map (sums (*) shapes)

    /// values − Σ amount × vector, part by part.
    let less (vectors: float[][]) (amounts: float[][]) (values: float[]) : float[] =
        let result = Array.copy values

        for part, own in Array.zip parts amounts do
            for k, amount in Array.indexed own do
                part.Unknowns
                |> Array.iter (fun unknown -> result[unknown] <- result[unknown] - amount * vectors.[k].[unknown])

        result

    member _.Parts: FreePart[] = parts
    member _.Inertias: float[][] = inertias

    /// Whether every shape has some mass.
    member _.IsWeighed: bool =
        parts
        |> Array.indexed
        |> Array.forall (fun (index, part) ->
            part.Shapes |> Array.indexed |> Array.forall (fun (k, _) -> masses.[k].[index].[k] > 0.0))

    /// Zᵀ rows: what some rows sum to along each shape of each part.
    member _.Nets(rows: float[]) : float[][] = sums (*) shapes rows

    /// The same for their magnitudes. Rows across a shape count a little, since their rounding does.
    member _.Turnovers(rows: float[]) : float[][] =
        sums (fun shape row -> (abs shape + (if space.Components > 1 then 0.01 else 0.0)) * abs row) shapes rows

    /// Rows less an inertia M Z a that leaves them no net.
    member this.Balanced(rows: float[]) : float[] = less inertias (solve masses (this.Nets rows)) rows

    /// What takes the mean of each shape out of a field.
    member _.Centring(values: float[]) : float[] =
        less shapes (solve masses (sums (*) inertias values)) (Array.zeroCreate values.Length)

    /// Loads less the inertias that take all reaction off the pins, given what the rows are at a solution, and what
    /// they would be with each inertia added.
    member _.Unpinned(loads: float[], rows: float[], tried: float[][]) : float[] =
        let atPins (values: float[]) =
            parts
            |> Array.map (fun part ->
                part.Pins
                |> Array.map (fun pin -> if pin < 0 then 0.0 else values[pin])
                |> Across.sums space.Subdomain)

        less
            inertias
            (solve (tried |> Array.map (fun own -> atPins (Unknowns.combine own [ -1.0, rows ]))) (atPins rows))
            loads

module internal FreeParts =
    /// Pins each shape at a vertex where it is largest, and takes that pin's share out of the shapes that remain.
    let private pins (space: Space) (unknowns: int[]) (shapes: float[][]) : int[] =
        let own = space.Own

        let isVertex (unknown: int) =
            own.Has unknown && Array.BinarySearch(space.Numbering.FirstAt, unknown / space.Components) >= 0

        let candidates = Array.init unknowns.Length id |> Array.filter (fun index -> isVertex unknowns[index])

        let rec from (left: float[] list) =
            match left with
            | [] -> []
            | first :: others ->
                let pin = candidates |> Array.maxBy (fun index -> abs first[index])

                unknowns[pin]
                :: from (others |> List.map (fun other -> Unknowns.combine other [ -other[pin] / first[pin], first ]))

        if Across.leads space.Subdomain (float (sign candidates.Length)) then
            Array.ofList (from (List.ofArray shapes))
        else
            Array.create shapes.Length -1

    /// A model with free parts, each given by its unknowns and its shapes there.
    let pinned (parts: (int[] * float[][])[]) (model: Model) : Model =
        let found =
            parts
            |> Array.map (fun (unknowns, shapes) ->
                { Unknowns = unknowns; Shapes = shapes; Pins = pins model.Space unknowns shapes })

        let known = Array.copy model.Fixed
        found |> Array.collect _.Pins |> Array.iter (fun pin -> if pin >= 0 then known[pin] <- 0.0)

        if parts.Length = 0 then
            model
        else
            { model with NullSpace = found; Fixed = Unknowns.complete model.Space known }

    /// The mass of some terms, as a function of the unknowns.
    let mass (workers: Workers) (space: Space) (terms: Term[]) : float[] -> float[] =
        let residual = lazy (Residual.ofTerms workers space terms)
        fun values -> (residual.Value (Instant.steady nan) (Field.create values space)).Rows

    /// A model's null space, weighed by volume.
    let byVolume (workers: Workers) (model: Model) : NullSpace =
        let cells = Array.init (if model.NullSpace.Length = 0 then 0 else Mesh.cellCount model.Space.Mesh) id

        NullSpace(
            model.Space,
            model.NullSpace,
            mass workers model.Space [| Mass.term model.Space cells (Constant 1.0) |]
        )
