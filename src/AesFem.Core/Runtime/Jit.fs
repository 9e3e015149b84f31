namespace AesFem.Core

#nowarn 9

open Microsoft.FSharp.NativeInterop

/// Control over the just-in-time compiler.
module internal Jit =
    /// Put first in a function with a loop, this has it fully optimised on its first call, instead of running several
    /// times slower until the runtime promotes it. The F# compiler drops `MethodImplOptions.AggressiveOptimization`, so
    /// that attribute does nothing. This works because a method that allocates on the stack cannot be replaced in
    /// mid-loop, and the runtime therefore never starts it unoptimised. It costs no instruction.
    let inline optimise () : unit = NativePtr.stackalloc<byte> 0 |> ignore

[<AutoOpen>]
module internal Branchless =
    /// 1 or 0 without a branch, for conditions that the processor cannot predict.
    let inline oneIf (condition: bool) : int = System.Convert.ToInt32 condition
