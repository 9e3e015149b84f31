namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The unknowns that are not fixed, which are the rows of a linear system.
[<NoEquality; NoComparison>]
type internal Free =
    {
        /// The row of each unknown, or -1.
        RowOf: int[]
        Unknowns: int[]
    }

module internal Free =
    let create (model: Model) : Free =
        Jit.optimise ()
        let rowOf = Array.create model.Fixed.Length -1
        let unknowns = Array.zeroCreate<int> (MemoryExtensions.Count(ReadOnlySpan model.Fixed, nan))
        let mutable count = 0

        for unknown in 0 .. rowOf.Length - 1 do
            if Double.IsNaN model.Fixed[unknown] then
                rowOf[unknown] <- count
                unknowns[count] <- unknown
                count <- count + 1

        { RowOf = rowOf; Unknowns = unknowns }

    /// Takes the entries of the rows out of a vector of all the unknowns.
    let restrict (free: Free) (values: float[]) : float[] =
        Workers.init Workers.one free.Unknowns.Length (fun row -> values[free.Unknowns[row]])

    /// Puts them back, with zeros between.
    let extend (free: Free) (values: float[]) : float[] =
        Workers.init Workers.one free.RowOf.Length (fun unknown ->
            if free.RowOf[unknown] < 0 then 0.0 else values[free.RowOf[unknown]])

    /// The first row at or after an unknown.
    let rowFrom (unknown: int) (free: Free) : int =
        let found = Array.BinarySearch(free.Unknowns, unknown)
        if found < 0 then ~~~found else found

/// The derivative of a model's residual by its free unknowns, and what solvers need to know of its structure.
module internal Jacobian =
    let at (sites: Sites) (free: Free) (instant: Instant) (field: Field) : IElements =
        { new IElements with
            member _.Rows = free.Unknowns.Length
            member _.Count = Sites.count sites
            member _.Widest = sites.Widest

            member _.Unknowns(element, target) =
                Jit.optimise ()
                let count, rowOf = Sites.unknowns element target sites, free.RowOf

                for index in 0 .. count - 1 do
                    target[index] <- rowOf[target[index]]

                count

            member _.Reader() =
                let evaluator = Evaluator(sites, instant)
                Func<_, _>(fun element -> evaluator.Jacobian(element, field, true)) }

    /// Calls a function with each site, its workbench and its matrix, on several threads.
    let overSites
        (workers: Workers)
        (sites: Sites)
        (instant: Instant)
        (field: Field)
        (body: Action<int, Local, float[]>)
        : unit =
        let evaluators, space = Workers.scratch workers (fun () -> Evaluator(sites, instant)), field.Space
        let size = space.Dimension + 1

        // The field on a halo's rim means nothing, so no datum may be asked about it.
        let isOnRim (site: int) =
            space.Subdomain.IsSome
            && Array.sub space.Topology.Cells (site * size) size
               |> Array.exists (fun node -> Topology.isOnRim node space.Topology)

        Workers.ranges workers 128 (Sites.count sites) (fun worker first last ->
            let evaluator = evaluators worker

            for site in first..last do
                if not (isOnRim site) then
                    body.Invoke(site, evaluator.Local, evaluator.Jacobian(site, field, true)))

    /// A linear model on another space of the same sites. `change` writes its matrix at a site, given this one's.
    let derived
        (space: Space)
        (sites: Sites)
        (instant: Instant)
        (field: Field)
        (change: Local -> Action<Local, float[]>)
        : Model =
        let cells = Mesh.cellCount space.Mesh

        let term (first: int) (own: int[], partners: int[]) =
            let kernel (local: Local) =
                let evaluator, write = Evaluator(sites, instant), change local

                { Residual = ignore
                  Jacobian = fun item -> write.Invoke(evaluator.Local, evaluator.Jacobian(first + item, field, true)) }

            { Term.create Linearity.Linear own kernel with
                Partners = partners
                IsSymmetric = Model.isSymmetric sites.Model }

        let pairs = sites.Pairs |> Array.map (fun (struct (first, second)) -> first, second) |> Array.unzip
        Model.create space [| term 0 (Array.init cells id, [||]); term cells pairs |]

    /// The linear model whose Jacobian is the transpose of this one's.
    let transposed (sites: Sites) (instant: Instant) (field: Field) : Model =
        let change (local: Local) =
            Action<Local, float[]>(fun _ matrix ->
                for i in 0 .. local.Count - 1 do
                    for j in 0 .. local.Count - 1 do
                        local.Jacobian[i * local.Stride + j] <- matrix[j * local.Stride + i])

        { derived field.Space sites instant field change with Fixed = sites.Model.Fixed }

    /// The cells, linked by their facets and by the terms that couple them.
    let graph (workers: Workers) (sites: Sites) : Sparse.CellGraph =
        let topology = sites.Model.Space.Topology
        let cells, size = Topology.cellCount topology, topology.Dimension + 1

        let across =
            Workers.init workers topology.Siblings.Length (fun half ->
                if topology.Siblings[half] < 0 then
                    -1
                else
                    Topology.cellOf topology.Dimension topology.Siblings[half])

        let links =
            if sites.Pairs.Length = 0 then
                { Start = Array.init (cells + 1) (fun cell -> size * cell); Items = across }
            else
                let ends = sites.Pairs |> Array.collect (fun (struct (first, second)) -> [| first; second |])
                let table = Table.invert cells (Array.append (Array.init across.Length (fun half -> half / size)) ends)

                let other (link: int) =
                    if link < across.Length then across[link] else ends[(link - across.Length) ^^^ 1]

                { table with Items = Array.map other table.Items }

        { Centres = Workers.init workers cells (fun cell -> Topology.centroid cell topology)
          Links = links }
