/// The layout of the core's source.
module AesFem.Core.Tests.LayerTests

open System
open System.IO
open System.Text.RegularExpressions
open Expecto

let private layers =
    "Runtime Design Mesh Stencils Basis Sparse Problem Readings Nodal Cells Model Solvers Physics Results Solving".Split
        ' '

let private core =
    let rec above (folder: DirectoryInfo) =
        let candidate = Path.Combine(folder.FullName, "src", "AesFem.Core")
        if Directory.Exists candidate then candidate else above folder.Parent

    lazy above (DirectoryInfo AppContext.BaseDirectory)

/// The files, in the order in which they are compiled.
let private files () : string list =
    let project = File.ReadAllText(Path.Combine(core.Value, "AesFem.Core.fsproj"))
    [ for found in Regex.Matches(project, "<Compile Include=\"([^\"]+)\"") -> found.Groups[1].Value ]

/// F# lets a file use only those before it, so a folder uses only earlier ones if no file comes too late.
let private outOfOrder (files: string list) : string list =
    let layerOf (file: string) = Array.IndexOf(layers, file.Split('/')[0])

    [ for before, file in List.pairwise ("Runtime/" :: files) do
          if layerOf file < layerOf before then file ]

let private isUnchecked (source: string) : bool =
    let words =
        @"\b(nativeptr|NativePtr|fixed\s+&|Doubles|Pointers|Scratch\(|Raw\.|Unsafe\.|(Load|Store)Unsafe"
        + @"|GetArrayDataReference|GetReference|open AesFem\.Core\.Sparse)"

    // Allocating no bytes on the stack is a hint to the compiler, and reaches no memory.
    Regex.IsMatch(Regex.Replace(source, @"//.*|NativePtr\.stackalloc<byte> 0 ", ""), words)

[<Tests>]
let tests =
    testList
        "layers"
        [ test "each folder uses only those before it" {
              Expect.isEmpty (outOfOrder (files ())) "files that are compiled too late, or lie in an unknown folder"
              Expect.equal (outOfOrder [ "Basis/A.fs"; "Mesh/B.fs"; "Odd/C.fs" ]) [ "Mesh/B.fs"; "Odd/C.fs" ] "a fault"
          }

          test "pointers and unchecked access stay in Basis/Kernels and Sparse" {
              let unchecked =
                  files () |> List.filter (fun file -> isUnchecked (File.ReadAllText(Path.Combine(core.Value, file))))

              let isAllowed (file: string) = file.StartsWith "Basis/Kernels/" || file.StartsWith "Sparse/"
              Expect.isEmpty (List.filter (isAllowed >> not) unchecked) "files with unchecked access"
              Expect.containsAll unchecked [ "Basis/Kernels/Fitter.fs"; "Sparse/Matrix/Vectors.fs" ] "those known to"
          } ]
