module AesFem.Core.Tests.Program

open Expecto

[<EntryPoint>]
let main arguments = runTestsInAssemblyWithCLIArgs [ No_Spinner ] arguments
