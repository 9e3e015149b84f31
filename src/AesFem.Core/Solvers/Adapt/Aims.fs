namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// Which numbers must reach an accuracy, and the error that each is allowed.
module internal Aims =
    let private outputPath (name: string) : string = $"outputs.{name}"

    let private holds (aim: string) (path: string) : bool =
        (path + ".").StartsWith(aim + ".", StringComparison.OrdinalIgnoreCase)

    /// Refuses an aim that no number lies under.
    let check (accuracy: Accuracy) (quantities: Quantity list) : unit =
        let paths =
            [ for own in quantities -> Quantity.dotted own.Path ]
            @ [ for output in accuracy.Outputs -> outputPath output.Name ]

        for aim in accuracy.Aim |> List.filter (fun aim -> not (List.exists (holds aim) paths)) do
            let beginnings =
                paths
                |> List.collect (fun path ->
                    path.Split '.'
                    |> Array.scan (fun head next -> $"{head}.{next}") ""
                    |> List.ofArray
                    |> List.tail
                    |> List.map _.Substring(1))

            let nearest = Names.nearest aim (List.distinct beginnings |> Array.ofList)

            raise (
                ProblemException
                    $"the aim \"{aim}\" is the path of no number in the answer. The nearest is \"{nearest}\"."
            )

    /// The numbers that are aimed at, each with the error that it may have. An output's scale is its own size, and what
    /// it is allowed is shared among its inputs as they add to its bar.
    let allowed (accuracy: Accuracy) (quantities: Quantity list) : (Quantity * float) list =
        let isAimed (path: string) = accuracy.Aim.IsEmpty || accuracy.Aim |> List.exists (fun aim -> holds aim path)
        let named = quantities |> List.map (fun own -> Quantity.dotted own.Path, own)
        let find (path: string) = named |> List.tryFind (fst >> Names.alike path) |> Option.map snd

        let ofOutput (output: Output) =
            let inputs = List.choose find output.Inputs

            // One that also reads another solve's numbers asks the accuracy of each of these.
            if inputs.Length < output.Inputs.Length then
                [ for own in inputs -> own, accuracy.Share * abs own.Value ]
            else
                let valueAt (path: string) = (find path).Value.Value
                let bar = Output.uncertainty valueAt (fun path -> (find path).Value.Bar) output
                let share = accuracy.Share * abs (Output.valueOf valueAt output) / bar

                [ for own in inputs do
                      if Double.IsFinite share then own, share * own.Bar ]

        [ for path, own in named do
              if isAimed path then own, accuracy.Share * own.Scale ]
        @ (accuracy.Outputs |> List.filter (_.Name >> outputPath >> isAimed) |> List.collect ofOutput)
        |> List.filter (fun (own, allowed) -> own.Singular.IsNone && allowed > 0.0)

    /// The widest bar among those numbers, as an accuracy.
    let reached (accuracy: Accuracy) (quantities: Quantity list) : float =
        allowed accuracy quantities
        |> List.fold (fun most (own, limit) -> max most (accuracy.Share * own.Bar / limit)) 0.0
