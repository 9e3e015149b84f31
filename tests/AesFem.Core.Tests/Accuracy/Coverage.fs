/// Solves generated parts, on their own mesh and to an accuracy, and compares each error bar with the true error.
module AesFem.Core.Tests.Coverage

open System.Text.RegularExpressions
open AesFem.Core

/// Parts of one kind, by their seed, and the loosest and the tightest accuracy that they are solved to.
[<NoEquality; NoComparison>]
type Family = { Name: string; Create: int -> Trials.Trial; Loose: float; Tight: float }

let families =
    [ for dimension in [ 2; 3 ] do
          let family name create loose tight =
              { Name = $"{name} {dimension}D"; Create = create; Loose = loose; Tight = tight }

          for kind in ExactParts.kinds do
              let isThin = kind = ExactParts.Layer || kind = ExactParts.Spot

              family
                  $"{kind}"
                  (Trials.exact kind dimension)
                  3e-2
                  (if dimension = 3 then (if isThin then 2e-2 else 3e-3)
                   elif isThin then 1e-3
                   else 1e-5)

          family "Assembly" (Trials.assembly dimension) 5e-2 (if dimension = 2 then 3e-4 else 2e-2)
          family "Beam" (Trials.beam dimension) 0.1 (if dimension = 2 then 3e-3 else 0.1)
          family "Quench" (Trials.quench dimension) 3e-2 (if dimension = 2 then 1e-3 else 2e-2)
          if dimension = 2 then family "Hole" Trials.hole 3e-2 2e-3 ]

/// A number whose error is known well enough to judge its bar. `Margin` is the bar over the error.
type Verdict = { Part: string; Path: string list; Margin: float; IsCovered: bool }

/// The truth must be this many times closer than a bar. Errors within its own doubt say nothing of the margin.
let private closer = 4.0

/// The bars must hold where refinement stops at this, too.
let private mostNodes = 500

let private judge (part: string) (truth: Trials.Numbers) (numbers: Trials.Numbers) : Verdict list =
    let byPath (items: Trials.Numbers) = List.groupBy (fun (path, _, _) -> path) items
    let known = Map(byPath truth)

    [ for path, own in byPath numbers |> List.filter (fst >> known.ContainsKey) do
          let (_, _, bar), (_, _, doubt) = own.Head, known[path].Head
          let error = List.map2 (fun (_, value, _) (_, right, _) -> abs (value - right)) own known[path] |> List.max

          if bar < infinity && closer * doubt < max bar error then
              { Part = part
                Path = path
                Margin = bar / max error doubt
                IsCovered = error <= bar + doubt } ]

/// A part on its own mesh at an order, and then to an accuracy. The seed chooses both.
let attempt (family: Family) (seed: int) : Verdict list =
    let trial, random = family.Create seed, System.Random(seed + 1)
    let order, share = random.Next(2, 5), ExactParts.logUniform random family.Loose family.Tight
    let accuracy = Accuracy.create share |> Accuracy.withMaxNodes mostNodes

    [ for how, options in
          [ $"order {order}", Options.ofOrder order
            $"accuracy %.1e{share}", { Options.standard with Accuracy = Some accuracy } ] do
          yield!
              judge
                  $"{family.Name}, seed {seed}, {how}"
                  trial.Truth.Value
                  (trial.Solve { options with Bars = Some true }) ]

let private kindOf (path: string list) : string =
    match path, List.last path with
    | "history" :: _, _ -> "histories"
    | "stress" :: "frequencies" :: _, _ -> "frequencies"
    | "stress" :: ("reactions" | "energy") :: _, _ -> "reactions and energies"
    | "stress" :: _, last when last = "max_displacement" || List.contains "displacement" path -> "displacements"
    | "stress" :: _, _ -> "stresses"
    | "probes" :: _, _ -> "probes"
    | _, ("min" | "max") -> "extremes"
    | _, ("mean" | "integral") -> "means"
    | _ -> "flows"

/// Tries the seeds on each family that matches a filter. It prints how many bars hold and how sharp they are, and fails
/// if one does not hold.
let run (first: int, last: int) (filter: string) : int =
    let verdicts =
        [ for family in families |> List.filter (fun family -> Regex.IsMatch(family.Name, filter)) do
              let clock = System.Diagnostics.Stopwatch.StartNew()
              let own = List.collect (attempt family) [ first..last ]
              eprintfn $"{family.Name}: {own.Length} numbers, %.0f{clock.Elapsed.TotalSeconds} s"
              yield! own ]

    let missed = verdicts |> List.filter (_.IsCovered >> not)

    printfn
        "| kind | numbers | covered | bar over error: least | median | nine in ten below |\n|---|---|---|---|---|---|"

    for kind, own in (List.groupBy (_.Path >> kindOf) verdicts |> List.sortBy fst) @ [ "all", verdicts ] do
        let margins, covered = own |> List.map _.Margin |> List.sort, own |> List.filter _.IsCovered
        printf $"| {kind} | {own.Length} | {covered.Length} | %.2f{margins.Head} "
        printfn $"| %.1f{margins[own.Length / 2]} | %.0f{margins[9 * own.Length / 10]} |"

    for verdict in missed do
        printfn $"""missed: {verdict.Part}: {String.concat "." verdict.Path}, bar over error %.2f{verdict.Margin}"""

    if missed.IsEmpty then 0 else 1
