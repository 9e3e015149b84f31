namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// Which numbers must reach an accuracy, and the error that each is allowed.
module internal Aims =
    let private outputPath (name: string) : string = $"outputs.{name}"

    let private holds (aim: string) (path: string) : bool = path = aim || path.StartsWith(aim + ".", StringComparison.Ordinal)

    /// Refuses an aim that no number lies under.
    let check (accuracy: Accuracy) (quantities: Quantity list) : unit =
        let paths = [ for own in quantities -> Quantity.dotted own.Path ] @ [ for name, _, _ in accuracy.Outputs -> outputPath name ]

        for aim in accuracy.Aim |> List.filter (fun aim -> not (List.exists (holds aim) paths)) do
            let beginnings = paths |> List.collect (fun path -> path.Split '.' |> Array.scan (fun head next -> $"{head}.{next}") "" |> List.ofArray |> List.tail |> List.map _.Substring(1))
            let nearest = Names.nearest aim (List.distinct beginnings |> Array.ofList)
            raise (ProblemException $"the aim \"{aim}\" is the path of no number in the answer. The nearest is \"{nearest}\".")

    /// The numbers that are aimed at, each with the error that it may have. An output's scale is its own size, and what it
    /// is allowed is shared among its inputs as they add to its bar.
    let allowed (accuracy: Accuracy) (quantities: Quantity list) : (Quantity * float) list =
        let isAimed (path: string) = accuracy.Aim.IsEmpty || accuracy.Aim |> List.exists (fun aim -> holds aim path)
        let byPath = quantities |> List.map (fun own -> Quantity.dotted own.Path, own) |> Map.ofList

        [ for KeyValue(path, own) in byPath do
              if isAimed path then own, accuracy.Share * own.Scale
          for name, inputs, formula in accuracy.Outputs do
              if isAimed (outputPath name) && List.forall byPath.ContainsKey inputs then
                  let values = [| for path in inputs -> byPath[path].Value |]
                  let moved (index: int) (path: string) = abs (formula (Array.updateAt index (values[index] + 1e-3 * byPath[path].Bar) values) - formula values) / 1e-3
                  let bar = inputs |> List.mapi moved |> List.sum

                  for path in inputs do
                      if bar > 0.0 && Double.IsFinite bar then byPath[path], byPath[path].Bar * accuracy.Share * abs (formula values) / bar ]
        |> List.filter (fun (own, allowed) -> own.Singular.IsNone && allowed > 0.0)
