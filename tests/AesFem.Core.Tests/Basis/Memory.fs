/// Copies arrays into and out of the scratch memory that the kernels work in.
module AesFem.Core.Tests.Memory

open System
open Microsoft.FSharp.NativeInterop
open AesFem.Core

/// The doubles in a vector. Kernels pad their rows to a multiple of it.
let width: int = Simd.Width
let padded (count: int) : int = (count + width - 1) / width * width

/// Writes rows end to end, each padded with zeros to `stride`.
let write (stride: int) (rows: float[][]) (target: nativeptr<float>) : unit =
    for index in 0 .. rows.Length * stride - 1 do
        NativePtr.set target index (Array.tryItem (index % stride) rows[index / stride] |> Option.defaultValue 0.0)

let read (count: int) (source: nativeptr<float>) : float[] = Array.init count (NativePtr.get source)

/// Runs a kernel on `size` doubles that start with some rows, and returns them. The rest start as NaN, so a kernel
/// that reads what it has not written fails.
let using (size: int) (stride: int) (rows: float[][]) (kernel: nativeptr<float> -> unit) : float[] =
    let scratch = Scratch()
    let memory = scratch.Reserve size
    write size [| Array.create size nan |] memory
    write stride rows memory
    kernel memory
    let result = read size memory
    GC.KeepAlive scratch
    result
