namespace AesFem.Core.Verification

open System
open AesFem.Core

/// How nearly a law holds at the node where it does worst.
[<StructuredFormatDisplay("{Display}")>]
type Defect =
    {
        /// The law's name.
        Law: string
        /// The node, as the mesh's user numbers it.
        Node: int
        /// Where the node is.
        Position: Point
        /// What the law's sum misses by, over the size of its terms: 0 is exact, and 1 is wholly wrong.
        Size: float
        /// The largest size that rounding explains.
        Tolerance: float
    }

    /// Whether the size is within the tolerance.
    member this.Holds: bool = this.Size <= this.Tolerance

    member private this.Display = this.ToString()

    /// The verdict, the size and the place.
    override this.ToString() : string =
        let verdict = if this.Holds then "holds" else "fails"

        FormattableString.Invariant $"{this.Law} {verdict}: defect {this.Size:g2} (tolerance {this.Tolerance:g2})"
        + $" at node %d{this.Node}, {this.Position}"

/// The laws that the methods rest on. Each checks every node of a mesh, and gives the worst.
[<RequireQualifiedAccess>]
module Laws =
    /// A fit loses digits in proportion to its condition, so its tolerance is this times the condition limit.
    let private fitRounding = 1e-13

    /// The largest condition number of a space's fits, each at the degree that it is used at.
    let internal condition (space: Space) : float =
        match space.Fits with
        | None -> 1.0
        | Some fits ->
            use fitter = new NodeFitter(space.Measure.Topology, fits.Settings, space.Metrics)
            fitter.Fitter.MayShortCut <- false

            let conditionAt (splitNode: int) =
                fitter.Refit(splitNode, fits.Counts[splitNode])
                fitter.Fitter.Condition(int fits.Degrees[splitNode])

            Array.init fits.Counts.Length conditionAt |> Array.fold max 1.0

    /// A column's moments cancel by construction, but what rounding leaves of them passes through a fit.
    let internal sumRounding (space: Space) : float = 1e-11 + 1e-15 * condition space

    let internal worst (law: string) (tolerance: float) (mesh: Mesh) (sizes: float[]) : Defect =
        let node, size =
            sizes
            |> Array.indexed
            |> Array.maxBy (fun (_, size) -> if Double.IsNaN size then infinity else size)

        { Law = law
          Node = node
          Position = Mesh.node node mesh
          Size = size
          Tolerance = tolerance }

    /// The largest relative gap between the monomials up to a degree and their fits, in value and gradient, at the
    /// centre and towards the middle of the points. The monomials are along `axes`, in units of the points' radius.
    let private gap (axes: Point[]) (degree: int) (points: Point[]) (fit: Fit) : float =
        let offsets = points |> Array.map (fun point -> point - Fit.centre fit)
        let radius = offsets |> Array.map Point.length |> Array.max
        let local (offset: Point) = axes |> Array.map (fun axis -> Point.dot axis offset / radius) |> Lattice.vector
        let locals, orders = Array.map local offsets, [| 1, 0, 0; 0, 1, 0; 0, 0, 1 |]

        let functionals (offset: Point) =
            let partials = orders |> Array.map (fun order -> Fit.derivativeAt order offset fit)

            let along (axis: Point) =
                Array.map3
                    (fun x y z -> radius * Point.dot axis (Point.create x y z))
                    partials[0]
                    partials[1]
                    partials[2]

            let slopes = axes |> Array.mapi (fun index axis -> local offset, orders[index], along axis)
            Array.append [| local offset, (0, 0, 0), Fit.valuesAt offset fit |] slopes

        let probes =
            [| Point.zero; (0.7 / float points.Length) * Array.reduce (+) offsets |]
            |> Array.collect functionals

        let gapOf (powers: int * int * int) =
            let monomial, (x, y, z) = { Terms = [ 1.0, powers ] }, powers
            let values = locals |> Array.map (fun point -> pown point.X x * pown point.Y y * pown point.Z z)

            probes
            |> Array.map (fun (point, order, weights) ->
                let exact = monomial |> Polynomial.derivative order |> Polynomial.valueAt point
                abs (Simd.dotOf weights values - exact) / max 1.0 (Array.sumBy abs weights + abs exact))
            |> Array.reduce max

        Polynomial.powers axes.Length degree |> List.map gapOf |> List.reduce max

    /// The fits are the solver's own: by the normal equations where it takes them, and by its QR elsewhere.
    let private overFits (law: string) (degree: int) (settings: FitSettings) (mesh: Mesh) : Defect =
        let axes = [| mesh.Frame.First; mesh.Frame.Second; mesh.Frame.Normal |] |> Array.take (Mesh.dimension mesh)

        let fitters = Array.init Workers.all.Threads (fun _ -> lazy (new NodeFitter(mesh.Topology, settings)))
        let sizes = Array.zeroCreate<float> (Mesh.nodeCount mesh)

        Workers.run Workers.all sizes.Length (fun worker node ->
            let fitter = fitters[worker].Value
            fitter.Fit mesh.NodeOf[node]
            let points = Array.init fitter.Fitter.Count (fun k -> mesh.Positions[fitter.Nodes[k]])
            sizes[node] <- Fit.ofKernel settings.Degree mesh.Frame points[0] fitter.Fitter |> gap axes degree points)

        worst law (fitRounding * settings.ConditionLimit) mesh sizes

    /// Each node's basis functions sum to one, and their gradients to zero. It holds on any mesh.
    let partitionOfUnity (settings: FitSettings) (mesh: Mesh) : Defect = overFits "partition of unity" 0 settings mesh

    /// Each node's fit gives back every polynomial up to its degree, and its gradient. It fails where the mesh has too
    /// few layers of nodes for the degree. Stencils are those of a mesh of one material.
    let reproduction (settings: FitSettings) (mesh: Mesh) : Defect =
        overFits "polynomial reproduction" (FitSettings.degree settings) settings mesh

    /// What diffusion takes from one node it gives to others: with the problem's diffusion alone and every boundary
    /// insulated, each column of the matrix sums to zero. It holds for `Aes` and `Fem`, but not for `Aes1` and `Aes2`.
    let conservation (options: Options) (problem: Problem) : Defect =
        if options.Method = Method.Gfd then
            invalidArg (nameof options) "The rows of the method gfd are not balances. Check another method."

        let diffusion = problem.Terms |> List.filter (fun (_, term) -> term.IsDiffusion || term.IsDiffusionTensor)

        let unfitted =
            Model.create options { problem with Terms = diffusion; Conditions = []; AtMarks = []; Powers = [] }

        let model, _, constrained = Assembly.constrain Team.alone options (Constraints.none unfitted.Mesh) unfitted

        let matrix = LinearSystem.matrix (Assembly.asGiven options.Workers [] constrained)
        let sums = Array.zeroCreate<float> (SparseMatrix.columns matrix)
        let magnitudes = Array.zeroCreate<float> sums.Length

        for row in 0 .. SparseMatrix.rows matrix - 1 do
            for column, entry in SparseMatrix.row row matrix do
                sums[column] <- sums[column] + entry
                magnitudes[column] <- magnitudes[column] + abs entry

        Array.map2 (fun sum magnitude -> if magnitude = 0.0 then 0.0 else abs sum / magnitude) sums magnitudes
        |> worst "conservation" (sumRounding model.Space) model.Mesh
