/// Properties that draw the same cases on every run. Set AESFEM_SEED to draw others.
module AesFem.Core.Tests.Seeded

open System
open Expecto
open FsCheck
open FsCheck.FSharp

let private seed =
    match Environment.GetEnvironmentVariable "AESFEM_SEED" with
    | null -> 20151508UL
    | text -> UInt64.Parse text

/// A property over `count` values of an arbitrary.
let forAll name count (arbitrary: Arbitrary<'T>) (check: 'T -> unit) =
    testCase name (fun () ->
        let config = Config.QuickThrowOnFailure.WithMaxTest(count).WithQuietOnSuccess(true)
        Check.One(config.WithReplay(seed, 1435UL), Prop.forAll arbitrary check))
