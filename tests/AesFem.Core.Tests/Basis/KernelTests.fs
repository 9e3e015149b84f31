/// The laws of the basis on the weights of each kernel, and each kernel against the plain fit.
module AesFem.Core.Tests.BasisKernelTests

open System
open Expecto
open FsCheck.FSharp
open AesFem.Core
open AesFem.Core.Verification

let private anyCase = FitCases.any (FitSettings.paper :: List.map FitSettings.ofDegree [ 2; 4; 6 ])

let private unmapped (dimension: int) : LocalMap =
    { U = Point.create 1.0 0.0 0.0
      V = Point.create 0.0 1.0 0.0
      W = Point.create 0.0 0.0 (float (dimension - 2)) }

/// A backward stable fit loses this times its condition, in stencils of up to 200 points and 84 terms.
let private rounding (plain: Fit) : float = 1e-12 * Fit.condition plain

/// The fit that a kernel's `Coefficients` give, point by point. Fields and loads come that way.
let private byCoefficients (degree: int) (fitter: Fitter) : float[][] =
    Array.init fitter.Count (fun point ->
        let values = Array.init fitter.Count (fun other -> if other = point then 1.0 else 0.0)

        let result =
            Memory.using (fitter.Stride + fitter.Monomials.Count) fitter.Stride [| values |] (fun memory ->
                fitter.Coefficients(degree, memory, Pointers.offset memory fitter.Stride))

        result[fitter.Stride ..])

/// The basis sums to one and reproduces each monomial up to the plain fit's complete degree, in value and gradient.
let private obeysLaws (tolerance: float) (points: Point[]) (plain: Fit) (fit: Fit) : unit =
    let probe = 0.7 * Plain.mean points
    let monomials = Monomials.create plain.Monomials.Dimension (Fit.completeDegree plain)
    let columns = points |> Array.map (fun point -> Monomials.valuesAt point monomials) |> Array.transpose

    for order in Polynomial.powers monomials.Dimension 1 do
        let weights = Fit.derivativeAt order probe fit
        let exact = Fit.moments order probe Frame.identity (unmapped monomials.Dimension) monomials
        let bound = tolerance * max 1.0 (Array.sumBy abs weights)
        Plain.within bound (Array.sum weights) exact[0] "partition of unity"

        for alpha in 1 .. monomials.Count - 1 do
            Plain.within bound (Plain.dot weights columns[alpha]) exact[alpha] "reproduction"

/// `adapt` says whether the kernel takes the points, and leaves its fit in the fitter's hands.
let private kernel cases name (count: int) (shortCut: bool) (adapt: Point[] -> int -> Fitter -> bool) =
    Seeded.forAll $"{name} obey the laws and equal the plain fit" count cases (fun (set: PointSet, settings) ->
        let offsets = [| for point in set.Points -> point - set.Points.Head |]
        let points, degree = Array.map ((*) (1.0 / Weights.radius offsets)) offsets, FitSettings.degree settings
        let fitter = Fitter(set.Dimension, settings, MayShortCut = shortCut)
        fitter.Fit(points, Array.init points.Length id, points.Length, Point.zero, unmapped set.Dimension)
        Seeded.assume (adapt points degree fitter)

        let plain, fast =
            Fit.ofPoints settings set.Dimension Point.zero points, Fit.ofKernel degree Frame.identity Point.zero fitter

        Expect.equal (Fit.rank fast, Fit.completeDegree fast) (Fit.rank plain, Fit.completeDegree plain) "rank"

        // The normal equations lose the condition once on polynomials, and twice on what lies outside them.
        let squared = if Double.IsNaN(Fit.condition fast) then 1e-15 * pown (Fit.condition plain) 2 else 0.0
        let share, probe = Plain.weightRounding plain + squared, 0.7 * Plain.mean points

        for fit in [ fast; { fast with Polynomials = byCoefficients degree fitter } ] do
            obeysLaws (rounding plain + (if obj.ReferenceEquals(fit, fast) then 0.0 else squared)) points plain fit
            Plain.alike share (Fit.valuesAt probe fit) (Fit.valuesAt probe plain) "weights"

        Seeded.assume (share <= Plain.tellingShare))

let private fitters =
    [ kernel anyCase "the pivoted QR's weights" 80 false (fun _ _ _ -> true)

      kernel FitCases.ample "the weights of degree 6" 5 true (fun _ _ _ -> true)

      kernel anyCase "the normal equations' weights" 40 true (fun _ degree fitter ->
          Double.IsNaN(fitter.Condition degree))

      kernel anyCase "kept weights" 40 true (fun points degree fitter ->
          let kept =
              { Nodes = Array.init points.Length id
                Map = fitter.Map
                Weights = fitter.AllWeights degree
                IsComplete = fitter.CompleteDegree = degree }

          fitter.Adopt(points, kept)
          true) ]

/// Columns that are nearly parallel lose most of their length to the first of them, and the rest picks the next pivot.
let private nearlyFlat =
    test "near a line, the pivoted QR keeps the terms that the plain one keeps" {
        let random, settings = Random 1, FitSettings.ofDegree 6
        let fitter = Fitter(2, settings)
        let kept (fit: Fit) = Array.transpose fit.Polynomials |> Array.map (Array.exists ((<>) 0.0))

        for _ in 1..100 do
            let turn = Plain.rotation random 2
            let near () = turn (Point.create (Plain.signed random) (2e-4 * random.NextDouble()) 0.0)
            let points = Array.init 40 (fun index -> if index = 0 then Point.zero else near ())
            fitter.Fit(points, Array.init points.Length id, points.Length, Point.zero, unmapped 2)
            let fast, plain = Fit.ofKernel 6 Frame.identity Point.zero fitter, Fit.ofPoints settings 2 Point.zero points
            Expect.equal (kept fast) (kept plain) "terms"
    }

/// The batch is given −∇² as the strong form of diffusion, and the value plus a slope as that of the other terms.
let private batch =
    Seeded.forAll "the batch's weights obey the laws and equal the plain fit" 12 Generators.meshes (fun recipe ->
        let mesh, dimension = MeshRecipe.build recipe, recipe.Dimension
        let monomials, slope = Monomials.create dimension 2, Plain.inUnitBox (Random recipe.Seed) dimension
        let orders = [ 2, 0, 0; 0, 2, 0; 0, 0, 2 ], [ 0, 0, 0; 1, 0, 0; 0, 1, 0; 0, 0, 1 ]

        let combine (weights: int * int * int -> float[]) =
            let sum (factors: float list) = List.map2 (fun k order -> Array.map ((*) k) (weights order)) factors
            let total = List.reduce (Array.map2 (+))
            total (sum [ -1.0; -1.0; -1.0 ] (fst orders)), total (sum [ 1.0; slope.X; slope.Y; slope.Z ] (snd orders))

        let second, first =
            combine (fun order -> Fit.moments order Point.zero Frame.identity (unmapped dimension) monomials)

        let equation =
            { Diffusion = Tensor.isotropic 1.0
              Velocity = slope
              Reaction = 1.0
              Sources = Array.zeroCreate (Mesh.nodeCount mesh)
              Others = Table.invert (Mesh.nodeCount mesh) [||]
              PointMoments =
                Array.init (2 * monomials.Count) (fun k -> if k % 2 = 0 then second[k / 2] else first[k / 2]) }

        use lanes = new QuadraticBatch(mesh.Topology, equation, 1e300)

        for node in 0 .. min 24 (Mesh.nodeCount mesh) - 1 do
            if Seeded.admits (lanes.Has(node, false)) then
                let row = lanes.Row node
                let offsets = Array.init row.Count (fun k -> mesh.Positions[row.Columns[k]] - mesh.Positions[node])
                let plain = Fit.ofPoints FitSettings.paper dimension Point.zero offsets
                let lower = Array.init row.Count (fun k -> row.Entries[2 * k + 1])
                let diffusion = Array.init row.Count (fun k -> row.Entries[2 * k] - lower[k])

                // In a row, the node's own value stands in for the fit's constant.
                let plainSecond, plainFirst =
                    combine (function
                        | 0, 0, 0 -> Array.init row.Count (fun k -> if k = 0 then 1.0 else 0.0)
                        | order -> Fit.derivativeAt order Point.zero plain)

                let columns =
                    offsets |> Array.map (fun offset -> Monomials.valuesAt offset monomials) |> Array.transpose

                for weights, exact, expected in [ diffusion, second, plainSecond; lower, first, plainFirst ] do
                    Plain.alike
                        (Plain.weightRounding plain + 1e-15 * pown (Fit.condition plain) 2)
                        weights
                        expected
                        "weights"

                    for alpha in 0 .. monomials.Count - 1 do
                        let bound = rounding plain * Array.sumBy abs weights
                        Plain.within bound (Plain.dot weights columns[alpha]) exact[alpha] $"monomial {alpha}")

/// Bytes, and not time: a call that walked the whole mesh would have to allocate for it.
let private oneStencil =
    test "a stencil and its fit take the same memory on a mesh of 100 times the nodes" {
        let bytes (cells: int) =
            let mesh, centre = Grid.square cells, cells / 2 * (cells + 2)
            let fit () = Fit.stencil FitSettings.quadratic centre mesh |> Fit.fit FitSettings.quadratic mesh |> ignore
            fit ()
            let before = GC.GetAllocatedBytesForCurrentThread()
            fit ()
            float (GC.GetAllocatedBytesForCurrentThread() - before)

        // One byte for each of the 40,401 nodes would be four times this.
        Plain.within 10_000.0 (bytes 200) (bytes 20) "bytes"
    }

#if CHECKED
let private bounds =
    [ test "a kernel that leaves its memory is caught" {
          let monomials, memory = Monomials.create 2 2, Scratch()
          let fitter = Fitter(2, FitSettings.quadratic)
          let points = Mesh.nodes (Grid.square 2)
          fitter.Fit(points, Array.init 9 id, 9, points[4], unmapped 2)
          let short = memory.Reserve(monomials.Count * Memory.width)

          Expect.throwsT<IndexOutOfRangeException>
              (fun () -> fitter.Weights(2, short, Memory.width, short))
              "9 rows in 6"

          let matrix = { SparseMatrix.ofEntries 1 2 [ 0, 1, 1.0 ] with Columns = 1 }
          Expect.throws (fun () -> SparseMatrix.multiply Workers.one matrix [| 1.0 |] |> ignore) "column 1 of 1"
      } ]
#else
let private bounds: Test list = []
#endif

[<Tests>]
let tests = testList "fit kernels" (oneStencil :: nearlyFlat :: batch :: fitters @ bounds)
