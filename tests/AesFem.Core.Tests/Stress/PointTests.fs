/// Supports and loads at points and on lines.
module AesFem.Core.Tests.PointTests

open System
open Expecto
open AesFem.Core
open AesFem.Core.Tests.Solving.Cases
open AesFem.Core.Tests.Bodies

let private still = Some(Constant 0.0)
let private holding (name: string) (x, y, z) = StressProblem.withSupport name (Support.Displacement(x, y, z))

/// A beam of unit depth on a pin and a roller at the middles of its ends.
let private simplySupported (span: float) (mesh: Mesh -> Mesh) : StressProblem =
    Grid.rectangle (span, 1.0) (2 * int span) 2
    |> Marks.withPoint "pin" (at 0.0 0.5)
    |> Marks.withPoint "roller" (at span 0.5)
    |> mesh
    |> body 0.0
    |> clamp "pin"
    |> holding "roller" (None, still, None)

[<Tests>]
let tests =
    testList
        "points and lines"
        [ test "a force between nodes is shared by the lever rule, and bends a beam as theory says" {
              let beam = simplySupported 40.0 (Marks.withPoint "load" (at 10.1 0.6)) |> StressProblem.withThickness 2.0
              let solution = beam |> push "load" (at 0.0 -2e-5) |> solveAt 3
              near "the roller" (2e-5 * 10.1 / 40.0) 1e-11 (StressSolution.reaction "ROLLER" solution).Y
              near "the pin" (2e-5 * 29.9 / 40.0) 1e-11 (StressSolution.reaction "pin" solution).Y
              // P a² b² / 3 E I L, to which shear adds 0.2%.
              let sag = 1e-5 * 4.0 * pown (10.1 * 29.9) 2 / 40.0
              near "the deflection" -sag (0.01 * sag) (StressSolution.displacementAt (at 10.1 0.6) solution).Y
              near "the energy" (1e-5 * sag) (1e-7 * sag) (StressSolution.energy solution)
              Expect.isEmpty (doubts solution) "a slender beam bends far more than its supports give way"
          }

          test "a stout body on points is warned of, under a load and in its modes" {
              let stout = simplySupported 2.0 id |> having Property.Density 1.0

              for problem in [ press "ymax" 1e-4 stout; StressProblem.withModes 1 stout ] do
                  Expect.equal (doubts (StressSolver.solve problem)) [ "support-on-point" ] "the warning"
          }

          test "pins that only stop rigid motion bear nothing" {
              let warm = simplySupported 2.0 id |> having Property.Expansion 1e-3
              let solution = warm |> StressProblem.withTemperature (Constant 1.0) 0.0 |> StressSolver.solve
              atMost "the error" 1e-9 (miss (fun p -> 1e-3 * (p - at 0.0 0.5)) solution)
              Expect.isEmpty (doubts solution) "no warning"
          }

          test "a support between nodes says where it holds" {
              let moved = simplySupported 40.0 (Marks.withPoint "roller" (at 39.95 0.5)) |> press "ymax" 1e-7
              let warning = StressSolver.solve moved |> StressSolution.warnings |> List.exactlyOne
              Expect.equal warning.Code "point-moved" "the warning"
              Expect.stringContains warning.Message "(40, 0.5, 0)" "the node"
          }

          test "lines hold and load a slab by their length" {
              let line name (x: float) (z: float) = Marks.withLine name (fun p -> abs (p.X - x) + abs (p.Z - z) < 1e-9)
              let mesh = Grid.box (4.0, 2.0, 1.0) 4 2 1 |> line "a" 0.0 0.0 |> line "b" 4.0 0.0 |> line "c" 1.0 1.0
              let slab = mesh |> body 0.3 |> clamp "a" |> holding "b" (None, None, still)
              let rising = Load.Traction(Varying(fun p -> vector 0.0 0.0 (-2e-4 * p.Y)))

              for loaded in [ StressProblem.withLoad "c" rising slab; push "c" (vector 0.0 0.0 -4e-4) slab ] do
                  let solution = StressSolver.solve loaded
                  near "a" 3e-4 1e-11 (StressSolution.reaction "a" solution).Z
                  near "b" 1e-4 1e-11 (StressSolution.reaction "b" solution).Z
          }

          test "a traction at a point is for each unit of the ring that it sweeps" {
              let disc = Grid.square 4 |> Marks.withPoint "ring" (at 0.6 1.0) |> revolved 0.3 |> slide [ "ymin" ]

              let solution =
                  disc |> StressProblem.withLoad "ring" (Load.Traction(Constant(at 0.0 -1e-3))) |> StressSolver.solve

              near "the reaction" (1.2e-3 * Math.PI) 1e-11 (StressSolution.reaction "ymin" solution).Y
          }

          test "a point has no normal to slide or press along" {
              refuses "free along some axes" (fun () -> simplySupported 2.0 id |> slide [ "pin" ])
              refuses "a force or a traction" (fun () -> simplySupported 2.0 id |> press "pin" 1.0)
          }

          test "a disc between two forces is singular under them, and has Hertz's stress at its centre" {
              let round (p: Point) = at (p.X * sqrt (1.0 - 0.5 * p.Y * p.Y)) (p.Y * sqrt (1.0 - 0.5 * p.X * p.X))
              let quarter = Grid.square 8 |> moved round |> Walls.curved |> Marks.withPoint "top" (at 0.0 1.0)

              let solution =
                  quarter
                  |> body 0.3
                  |> slide [ "xmin"; "ymin" ]
                  |> push "top" (at 0.0 -0.5e-4)
                  |> StressProblem.withProbe "centre" Point.zero
                  |> StressProblem.withProbe "under" (at 0.0 1.0)
                  |> StressSolver.solveTo (Accuracy.create 1e-2) Options.standard

              let bar (path: string list) =
                  StressSolution.uncertainties solution |> Map.ofList |> Map.find ("stress" :: path)

              Expect.equal (doubts solution) [ "singular" ] "the warning"

              for path in [ [ "max_displacement" ]; [ "energy" ]; [ "probes"; "under"; "von_mises" ] ] do
                  Expect.equal (bar path) infinity $"{path}"

              let stress = StressSolution.stressAt Point.zero solution
              near "across" (1e-4 / Math.PI) (bar [ "probes"; "centre"; "stress"; "xx" ]) stress.XX
              near "along" (-3e-4 / Math.PI) (bar [ "probes"; "centre"; "stress"; "yy" ]) stress.YY
              atMost "the bar" (0.02 * 3e-4 / Math.PI) (bar [ "probes"; "centre"; "stress"; "yy" ])
          } ]
