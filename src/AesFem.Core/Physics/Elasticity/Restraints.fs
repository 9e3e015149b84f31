namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// What one support does to a space.
[<NoEquality; NoComparison>]
type internal Holding =
    {
        /// For each axis, the facets that it fixes along that.
        Facets: int[][]
        /// The unknowns that it fixes at points and on lines.
        Marked: int[]
        /// The facets that slide along no axis, which Nitsche's method holds.
        Slanted: int[]
    }

/// Supports and bonded contacts, on cells.
module internal Restraints =
    /// A normal within this angle of an axis lies along it. Files have six digits or more.
    let private aligned = 1e-5

    /// The normal that each vertex of a flat sliding facet has on the smooth wall that it stands for.
    let private wallNormals
        (holds: IReadOnlyDictionary<int, Hold>)
        (owner: int)
        (facet: int)
        (topology: Topology)
        : Point[] =
        let own = Point.unit (Topology.facetVector facet topology)

        Topology.facetNodes facet topology
        |> Array.map (fun node ->
            match holds.TryGetValue node with
            | true, hold ->
                let nearest =
                    hold.Restraints
                    |> Array.filter (fun restraint -> restraint.Owner = owner)
                    |> Array.map _.Direction
                    |> Array.sortBy (fun normal -> -Point.dot normal own)

                if nearest.Length > 0 && Point.dot nearest[0] own > 0.5 then nearest[0] else own
            | _ -> own)

    let private sliding (holds: IReadOnlyDictionary<int, Hold>) (owner: int) (facets: int[]) (space: Space) : Holding =
        let topology = space.Topology

        let axisOf (facet: int) =
            let middles =
                if Topology.isCurvedFacet facet topology then
                    Array.init space.Dimension (fun step ->
                        Topology.wallVectorAt (Topology.turn space.Dimension facet (step + 1)) facet topology)
                else
                    [||]

            let normals = Array.append (wallNormals holds owner facet topology) (Array.map Point.unit middles)

            List.tryFind
                (fun axis ->
                    normals
                    |> Array.forall (fun normal -> Point.length (Point.cross normal (Point.axis axis)) < aligned))
                [ 0 .. space.Dimension - 1 ]

        let found =
            facets
            |> Array.filter (fun facet -> Topology.facetArea facet topology > 0.0)
            |> Array.map (fun facet -> facet, axisOf facet)

        let along (axis: int option) = found |> Array.filter (snd >> (=) axis) |> Array.map fst

        { Facets = Array.init space.Dimension (Some >> along)
          Marked = [||]
          Slanted = along None }

    /// The coefficients that a support at points or on lines holds, each with the coefficient of a datum there.
    let private atMark (site: Site) (space: Space) (datum: Datum<float>) : (int * float)[] =
        let basis = Bernstein.create 1 space.Order

        [| for node in Site.markedNodes site space.Mesh do
               space.Numbering.FirstAt[node], Datum.at space.Topology.Points[node] datum
           for piece in (if site.Mark |> Option.exists _.IsLine then Pieces.ofMark site.Mark.Value space else [||]) do
               let positionAt (along: Point) =
                   (Shape.at piece.Cell (Pieces.placeOn piece along) space.Topology).Position

               yield!
                   Array.zip
                       (Pieces.coefficients piece space)
                       (FixedValues.interpolate (basis, lazy (Bernstein.interpolation basis)) positionAt nan datum) |]

    /// The value of each unknown, or NaN where it is free; and what each support holds.
    let resolve
        (workers: Workers)
        (statement: StressStatement)
        (holds: IReadOnlyDictionary<int, Hold>)
        (space: Space)
        : float[] * Holding[] =
        let d, known = space.Dimension, Array.create space.Unknowns nan

        let given =
            statement.Supports
            |> Array.map (fun (site, support) -> Map(Supports.prescribed site.Title space.Mesh support))

        let onAxis =
            if space.Measure.Axisymmetric then
                Topology.outerFacets space.Topology |> Array.filter (Boundaries.isOnAxis space.Measure)
            else
                [||]

        let holdings =
            statement.Supports
            |> Array.mapi (fun owner (site, support) ->
                if support.IsSlide then
                    sliding holds owner site.Facets space
                else
                    { Facets = Array.init d (fun axis -> if given[owner].ContainsKey axis then site.Facets else [||])
                      Marked = [||]
                      Slanted = [||] })

        for axis in 0 .. d - 1 do
            let values =
                Array.map2
                    (fun (holding: Holding) (data: Map<int, _>) ->
                        holding.Facets[axis], defaultArg (data.TryFind axis) (Constant 0.0))
                    holdings
                    given

            FixedValues.ofFacets
                workers
                nan
                (if axis = 0 then Array.append values [| onAxis, Constant 0.0 |] else values)
                space
            |> Array.iteri (fun coefficient value -> known[d * coefficient + axis] <- value)

        let isOnAxis (hold: Hold) = hold.Restraints |> Array.exists (fun own -> own.Owner < 0)

        for hold in Seq.filter isOnAxis holds.Values do
            known[d * space.Numbering.FirstAt[hold.At]] <- 0.0

        let withMarks (owner: int) (holding: Holding) =
            let marked =
                [| for KeyValue(axis, datum) in given[owner] do
                       for coefficient, value in atMark (fst statement.Supports[owner]) space datum do
                           if Double.IsNaN known[d * coefficient + axis] then
                               known[d * coefficient + axis] <- value
                               d * coefficient + axis |]

            { holding with Marked = marked }

        let marked = Array.mapi withMarks holdings
        Unknowns.complete space known, marked

    /// The terms of each support's slanted facets, and then those of the contacts and ties.
    let terms
        (workers: Workers)
        (statement: StressStatement, warming: Func<int, Point, Point, float> option)
        (holds: IReadOnlyDictionary<int, Hold>, holdings: Holding[])
        (space: Space)
        : Term[] * Term[] =
        let topology, d, size = space.Topology, space.Dimension, space.Components * space.Basis.Count

        let shares, isRelative =
            Nitsche.shares statement.Joints.All (Array.collect _.Slanted holdings) space, not space.Measure.Axisymmetric

        let traces (directions: Point[]) (side: JointSide) =
            let law (cell: int) (place: Point) (values: float[]) (gradients: Point[]) =
                let moduli = Hooke.moduliIn statement.Solids topology cell side.Position
                let pulls = Hooke.tractions statement.Solids space moduli side values gradients

                let push =
                    warming
                    |> Option.fold
                        (fun _ rise ->
                            moduli.Thermal
                            * rise.Invoke(cell, place, Point.nudged (Topology.centroid cell topology) side.Position))
                        0.0

                max moduli.Lambda 0.0 + 2.0 * moduli.Mu,
                directions
                |> Array.map (fun way ->
                    Array.init size (fun own -> values[own / d] * Point.along (own % d) way),
                    pulls |> Array.map (fun pull -> Point.dot way pull),
                    -push * Point.dot way side.Normal)

            Nitsche.traces shares space law side

        let slide (owner: int) (facet: int) =
            let products, normals, hats =
                ResizeArray<Product>(), wallNormals holds owner facet topology, space.Measure.FacetRule.Hats

            Measure.overNormals facet space.Measure (fun q position normal weight ->
                let own = Point.create hats[4 * q] hats[4 * q + 1] hats[4 * q + 2]

                let smooth =
                    if Topology.isCurvedFacet facet topology then
                        normal
                    else
                        Point.unit (own.X * normals[0] + own.Y * normals[1] + own.Z * Array.last normals)

                if weight > 0.0 then
                    let side = { Facet = facet; Hats = own; Position = position; Normal = normal; Weight = weight }
                    products.AddRange(Nitsche.products (0.0, 0.0) (traces [| smooth |] side).[0] Nitsche.wall))

            Nitsche.sum size (products.ToArray())

        let bond (joint: Joint) (group: int[]) =
            [| for struct (here, there) in Nitsche.points space joint group do
                   yield!
                       Array.map2
                           (Nitsche.products (0.0, 0.0))
                           (traces (Array.init d Point.axis) here)
                           (traces (Array.init d Point.axis) there)
                       |> Array.concat |]
            |> Nitsche.sum (2 * size)

        holdings
        |> Array.mapi (fun owner holding ->
            Workers.map workers (slide owner) holding.Slanted
            |> Nitsche.term (size, false) (holding.Slanted |> Array.map (fun facet -> Topology.cellOf d facet), [||])),
        statement.Joints.All
        |> Array.map (fun joint ->
            let groups = Nitsche.pieces joint

            Workers.map workers (bond joint) groups
            |> Nitsche.term (2 * size, isRelative) (Nitsche.cellsOf space joint groups))
