module AesFem.Core.Tests.Sparse.WorkersTests

open System
open System.Threading
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Sparse.Systems

[<Tests>]
let tests =
    testList
        "workers"
        [ testCase "every block runs once, and no two at a time share a worker" (fun () ->
              let random = Random 1

              for _ in 1..3000 do
                  let count, workers = random.Next 12, threads (random.Next(1, 5))
                  let runs, busy = Array.zeroCreate<int> count, Array.zeroCreate<int> workers.Threads

                  Workers.run workers count (fun worker block ->
                      Expect.equal (Interlocked.Increment &busy[worker]) 1 "users of the worker"
                      Thread.SpinWait 20
                      Interlocked.Increment &runs[block] |> ignore
                      Interlocked.Decrement &busy[worker] |> ignore)

                  Expect.allEqual runs 1 "runs of each block")

          testCase "a second thread joins in, with the caller's ambient values" (fun () ->
              use meeting = new Barrier(2)
              let ambient, seen = AsyncLocal<string>(Value = "set"), Array.zeroCreate 2

              Workers.run (threads 2) 2 (fun _ block ->
                  Expect.isTrue (meeting.SignalAndWait(TimeSpan.FromMinutes 1.0)) "both blocks ran at once"
                  seen[block] <- ambient.Value)

              Expect.allEqual seen "set" "the ambient value")

          testCase "runs nest" (fun () ->
              let runs = Array.zeroCreate<int> 400

              Workers.run (threads 3) 20 (fun _ outer ->
                  Workers.run (threads 3) 20 (fun _ inner ->
                      Interlocked.Increment &runs[20 * outer + inner] |> ignore))

              Expect.allEqual runs 1 "runs of each block")

          testCase "the lowest block's error is raised" (fun () ->
              for _ in 1..100 do
                  Expect.throwsC
                      (fun () ->
                          Workers.run (threads 3) 50 (fun _ block -> if block >= 7 then failwith (string block)))
                      (fun error -> Expect.equal error.Message "7" "the block")) ]
