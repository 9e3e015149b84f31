module AesFem.Core.Tests.Program

open Expecto

[<EntryPoint>]
let main arguments =
    match arguments with
    | [| "--seeds"; first; last |] -> Sweep.run (uint64 first) (uint64 last) ""
    | [| "--seeds"; first; last; filter |] -> Sweep.run (uint64 first) (uint64 last) filter
    | [| "--coverage"; first; last |] -> Coverage.run (int first, int last) ""
    | [| "--coverage"; first; last; filter |] -> Coverage.run (int first, int last) filter
    | _ -> runTestsInAssemblyWithCLIArgs [ No_Spinner ] arguments
