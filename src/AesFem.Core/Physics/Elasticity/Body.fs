namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The model of an elastic body, with what is needed to read its solution as stress.
[<NoEquality; NoComparison>]
type internal Body =
    {
        Statement: StressStatement
        /// Its first terms are those of each support's slanted facets, and its last is the thermal strain, if there is
        /// one.
        Model: Model
        Holdings: Holding[]
        /// The facets of each load on some, with its traction.
        Tractions: (int[] * Func<Point, Point, Point>)[]
        /// The temperature less the reference, in a cell, given the place and the position.
        Warming: Func<int, Point, Point, float> option
        /// The interior facets across which the stress may jump.
        Kinks: int[]
        Loose: LoosePart[]
        Warnings: Warning list
    }

    member this.Space: Space = this.Model.Space

module internal Body =
    /// The unknowns of each part that can move, and its motions there.
    let private motions (statement: StressStatement) (loose: LoosePart[]) (space: Space) : (int[] * float[][])[] =
        let d, points = space.Dimension, lazy (Space.controlPoints space)

        let byPart =
            lazy (Table.invert (Array.max statement.Joints.PartOf + 1) (Space.byNode statement.Joints.PartOf space))

        loose
        |> Array.map (fun part ->
            let unknowns =
                Table.row part.Part byPart.Value
                |> Array.collect (fun coefficient -> Array.init d ((+) (d * coefficient)))

            unknowns,
            part.Twists
            |> Array.map (fun twist ->
                unknowns
                |> Array.map (fun unknown ->
                    Point.along (unknown % d) (RigidMotions.at points.Value[unknown / d] twist))))

    /// The statement's measure must be the discretisation's. At order 1 these are plain linear elements.
    let create (workers: Workers) (how: Discretisation) (statement: StressStatement) : Body =
        let mesh, solids, warming = statement.Mesh, statement.Solids, StressStatement.warming statement
        let kinks, rough = StressStatement.kinks workers statement
        let plain = Discretisation.space workers how (Mesh.dimension mesh) (statement.Measure, statement.Joints) mesh

        let space =
            if how.Order = 1 then
                plain
            else
                FlatCells.lend workers kinks (Hooke.energy solids plain) plain

        let holds =
            Supports.resolve (Measure.create 2 statement.Measure.Axisymmetric mesh.Topology) statement.Supports mesh

        let byNode = readOnlyDict [ for hold in holds -> hold.At, hold ]
        let known, holdings = Restraints.resolve workers statement byNode space
        let slides, bonds = Restraints.terms workers (statement, warming) (byNode, holdings) space
        let atMarks, onFacets = statement.Loads |> Array.partition (fun (site, _) -> site.Mark.IsSome)
        let tractions = onFacets |> Array.map (fun (site, load) -> site.Facets, Forces.traction statement (site, load))

        let loads, loose =
            atMarks |> Array.collect (Forces.atMark statement space),
            RigidMotions.loose statement.Measure statement.Joints.PartOf holds mesh

        let terms =
            [| yield! slides
               yield! bonds
               yield! Stiffness.terms workers solids space
               yield! tractions |> Seq.collect (Forces.onFacets space)
               if statement.Problem.Gravity <> Point.zero then
                   Forces.weight statement space
               yield! how.More space
               for rise in Option.toList warming do
                   Forces.thermal solids rise space |]

        { Statement = statement
          Model =
            FreeParts.pinned
                (motions statement loose space)
                { Model.create space terms with Fixed = known; Loads = fun _ -> loads }
          Holdings = holdings
          Tractions = tractions
          Warming = warming
          Kinks = kinks
          Loose = loose
          Warnings = rough }

    /// The density times a displacement, against each function.
    let mass (workers: Workers) (body: Body) : float[] -> float[] =
        let solids = body.Statement.Solids

        (solids.Kinds, Mesh.cellsByLabel solids.Kinds.Length solids.KindOf body.Space.Mesh)
        ||> Array.map2 (fun solid cells -> Mass.term body.Space cells solid.Density)
        |> FreeParts.mass workers body.Space
