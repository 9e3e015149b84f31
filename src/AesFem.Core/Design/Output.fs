namespace AesFem.Core

open System

/// A number that is worked out from others of an answer, such as a thermal resistance.
[<NoEquality; NoComparison>]
type Output =
    {
        Name: string
        /// Dotted paths of the JSON, such as "regions.die.max" or "stress.frequencies.0".
        Inputs: string list
        /// Takes the inputs' values, in their order.
        Formula: float[] -> float
    }

/// The value of an output, and how it follows its inputs.
[<RequireQualifiedAccess>]
module Output =
    /// The first step of a difference, over its input. Rounding then leaves about nine digits of the slope.
    let private finest = 1e-7

    /// The last, over the largest input or 1.
    let private coarsest = 1e-2

    /// Two steps whose slopes agree this closely are both clear of rounding, and of curvature.
    let private agreement = 1e-6

    /// An input below this share of the largest is the rounding of a zero.
    let private negligible = 1e-30

    let private inputsOf (numberAt: string -> float) (output: Output) : float[] =
        output.Inputs |> List.map numberAt |> Array.ofList

    /// The value, given the number at each path.
    let valueOf (numberAt: string -> float) (output: Output) : float = output.Formula(inputsOf numberAt output)

    /// The derivative by each input, by central differences. The step grows tenfold until two slopes agree, since an
    /// input near zero tells nothing of the scale on which it acts.
    let slopes (numberAt: string -> float) (output: Output) : float[] =
        let inputs = inputsOf numberAt output
        let largest = inputs |> Array.fold (fun most input -> max most (abs input)) 1.0

        let slope (index: int) (input: float) =
            let at (value: float) = output.Formula(Array.updateAt index value inputs)

            let across (step: float) =
                let low, high = input - step, input + step
                (at high - at low) / (high - low)

            let pairs =
                finest * max (abs input) (negligible * largest)
                |> Seq.unfold (fun step -> if step <= coarsest * largest then Some(across step, 10.0 * step) else None)
                |> Seq.filter Double.IsFinite
                |> Seq.pairwise
                |> Seq.cache

            let gap (fine: float, coarse: float) = abs (fine - coarse)

            match pairs |> Seq.tryFind (fun pair -> gap pair < agreement * abs (fst pair)) with
            | Some(fine, _) -> fine
            | None -> if Seq.isEmpty pairs then nan else fst (Seq.minBy gap pairs)

        if Double.IsFinite largest then
            Array.mapi slope inputs
        else
            Array.map (fun _ -> nan) inputs

    /// The error bar, to first order: the sum of each input's bar times the size of its slope. It is infinite if an
    /// input's is, or if the formula has no slope by an input that is in doubt.
    let uncertainty (numberAt: string -> float) (barAt: string -> float) (output: Output) : float =
        let share (slope: float) (bar: float) =
            if bar <= 0.0 then 0.0
            elif Double.IsFinite bar && Double.IsFinite slope then abs slope * bar
            else infinity

        Array.map2 share (slopes numberAt output) (inputsOf barAt output) |> Array.sum
