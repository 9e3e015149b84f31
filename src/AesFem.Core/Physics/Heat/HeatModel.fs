namespace AesFem.Core.Cells

open System
open System.Collections.Generic
open AesFem.Core
open AesFem.Core.Cells

/// What a term's sums mean.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Role =
    | Conduction
    /// Less what a source produces.
    | Source of Material
    /// What a velocity carries off, and what reacts.
    | Sink
    /// Less what enters through these half-facets.
    | Wall of Boundary * halves: int[]
    /// What passes a joint, by the first of the pieces of each item.
    | Joint of index: int * pieces: int[]
    /// Less what enters at points between the nodes.
    | Points

/// The model of −∇·(κ∇u) + c·∇u + r u = f, with what is needed to read its solution as heat.
[<NoEquality; NoComparison>]
type internal HeatModel =
    {
        Statement: Statement
        Model: Model
        /// That of each term.
        Roles: Role[]
        Marks: Marked[]
        /// The parts that have no level.
        Modes: Mode[]
        /// The first guess at each coefficient: a value that the conditions on its part speak of.
        Level: int -> float
        /// The interior facets across which the gradient may jump.
        Kinks: int[]
        Warnings: Warning list
    }

module internal HeatModel =
    /// κ at a position in a cell, on this side of any jump at its facets.
    let diffusionIn (statement: Statement) (cell: int) (position: Point) : Tensor =
        match (Materials.ofCell cell statement.Materials).Diffusion with
        | Constant tensor -> tensor
        | Varying tensor -> tensor (Point.nudged (Topology.centroid cell statement.Mesh.Topology) position)

    let private spaceOf (workers: Workers) (order: int) (kinks: int[]) (statement: Statement) : Space =
        let topology, barriers = statement.Mesh.Topology, HashSet kinks
        let isUniform = statement.Materials.All |> Array.forall _.Diffusion.IsConstant

        { Space.create workers order 1 statement.Measure statement.Mesh with
            Covered = JointTerms.covered statement.Joints }
        |> FlatCells.lend
            workers
            (fun half -> not (barriers.Contains(Topology.facetOf half topology)))
            (diffusionIn statement, isUniform)

    let private inCells (space: Space) (material: Material) (cells: int[]) : (Term * Role) list =
        let equation: Convection.Equation =
            { Velocity = Coefficient.ofVector material.Velocity
              Diffusion = Coefficient.ofTensor material.Diffusion
              Reaction = Coefficient.ofNumber material.Reaction
              Source = Coefficient.ofNumber material.Source }

        [ Diffusion.term space cells equation.Diffusion, Role.Conduction
          if material.HasVelocity then
              Convection.term space cells equation, Role.Sink
          if material.HasReaction then
              Integral.overCells cells (Supply.exchanged equation.Reaction (Uniform 0.0)), Role.Sink
          match equation.Source with
          | Uniform 0.0 -> ()
          | source -> Supply.source space cells source, Role.Source material ]

    /// Both halves of the facets that have two.
    let halvesOf (facets: int[]) (topology: Topology) : int[] =
        Array.append facets (facets |> Array.map (fun facet -> topology.Siblings[facet]) |> Array.filter ((<=) 0))

    let private onFacets (space: Space) (boundary: Boundary) : (Term * Role) list =
        let halves = halvesOf boundary.Facets space.Topology
        let term (integrand: Integrand) = [ Integral.overFacets space halves integrand, Role.Wall(boundary, halves) ]

        match boundary.Condition with
        | Flux(Constant 0.0) -> []
        | Flux flux -> term (Supply.given (Coefficient.ofNumber flux))
        | Transfer(coefficient, ambient) ->
            term (Supply.exchanged (Coefficient.ofNumber coefficient) (Coefficient.ofNumber ambient))
        | Value _
        | Flow _ -> []

    let private termsOf (workers: Workers) (statement: Statement) (space: Space) : (Term * Role) list =
        let materials, cells = statement.Materials, Mesh.cellCount statement.Mesh
        let byMaterial = Table.invert materials.All.Length materials.OfCell

        let cellsOf (index: int) =
            if materials.OfCell.Length = 0 then Array.init cells id else Table.row index byMaterial

        [ for index, material in Array.indexed materials.All do
              yield! inCells space material (cellsOf index)
          for boundary in statement.Boundaries do
              yield! onFacets space boundary
          for index, (term, pieces, upwind) in Array.indexed (JointTerms.terms workers statement space) do
              term, Role.Joint(index, pieces)
              if upwind.Cells.Length > 0 then upwind, Role.Sink ]

    /// The part of each coefficient, where parts that joints couple are one.
    let partOfCoefficients (statement: Statement) (space: Space) : int[] =
        let parts, firstAt = Array.zeroCreate<int> space.Coefficients, space.Numbering.FirstAt

        statement.Joints.PartOf
        |> Array.iteri (fun node part -> Array.Fill(parts, part, firstAt[node], firstAt[node + 1] - firstAt[node]))

        parts

    /// For each part, a value that holds it: a fixed one, an ambient, or zero for a reaction. NaN where it floats.
    let private anchors (statement: Statement) (partOf: int[]) (known: float[]) (space: Space) : float[] =
        let levels, points = Array.create (Array.max statement.Joints.PartOf + 1) nan, Points space
        let partOfCell (cell: int) = partOf[Space.coefficient cell 0 space]

        let anchor (cell: int) (load: unit -> unit) (strength: Datum<float>) (level: Datum<float>) =
            if Double.IsNaN levels[partOfCell cell] then
                load ()

                for q in 0 .. points.Count - 1 do
                    if points.Weights[q] * Datum.at points.Positions[q] strength <> 0.0 then
                        levels[partOfCell cell] <- Datum.at points.Positions[q] level

        known
        |> Array.iteri (fun coefficient value ->
            if not (Double.IsNaN value) then
                levels[partOf[coefficient]] <- value)

        for boundary in statement.Boundaries do
            match boundary.Condition with
            | Transfer(coefficient, ambient) ->
                for facet in boundary.Facets do
                    anchor
                        (Topology.cellOf space.Dimension facet)
                        (fun () -> points.LoadFacet(facet, 1.0))
                        coefficient
                        ambient
            | _ -> ()

        if statement.Materials.All |> Array.exists _.HasReaction then
            for cell in 0 .. Mesh.cellCount space.Mesh - 1 do
                anchor
                    cell
                    (fun () -> points.LoadCell(cell, false))
                    (Materials.ofCell cell statement.Materials).Reaction
                    (Constant 0.0)

        levels

    let private modesOf (workers: Workers) (levels: float[]) (partOf: int[]) (model: Model) : Mode[] =
        if Array.exists Double.IsNaN levels then
            let unitSource = Supply.source model.Space (Array.init (Mesh.cellCount model.Space.Mesh) id) (Uniform -1.0)
            let sites = Sites.create { model with Terms = [| unitSource |]; Loads = [||] }

            let volumes, byPart =
                (Residual.ofLoads workers sites (Model.start (fun _ -> 0.0) model)).Rows,
                Table.invert levels.Length partOf

            [| for part in 0 .. levels.Length - 1 do
                   if Double.IsNaN levels[part] then
                       let own = Table.row part byPart

                       { Part = part
                         Pin = own[0]
                         Volumes = own |> Array.map (fun coefficient -> coefficient, volumes[coefficient]) } |]
        else
            [||]

    /// The statement's measure must be that of the order.
    let create (workers: Workers) (order: int) (statement: Statement) : HeatModel =
        let kinks, rough = Statement.kinks workers statement
        let space = spaceOf workers order kinks statement
        let known = FixedValues.ofBoundaries workers statement.Boundaries space
        let marks = statement.Spots |> Array.map (AtMarks.resolve known space)

        let between, shared =
            marks |> Array.collect _.Loads |> Array.partition (fun (piece, _) -> AtMarks.isBetween piece space)

        let atPoints = Term.ofLoads (between |> Array.map (fun (piece, loads) -> piece.Cell, loads)), Role.Points

        let terms, roles =
            Array.unzip (Array.ofList (termsOf workers statement space @ [ if between.Length > 0 then atPoints ]))

        let model =
            { Space = space
              Time = 0.0
              Terms = terms
              Loads =
                [| for piece, loads in shared do
                       for index, load in Array.zip piece.Functions loads ->
                           Space.coefficient piece.Cell index space, load |]
              Fixed = known }

        let partOf = partOfCoefficients statement space
        let levels = anchors statement partOf known space
        let modes = modesOf workers levels partOf model
        modes |> Array.iter (fun mode -> known[mode.Pin] <- 0.0)

        { Statement = statement
          Model = model
          Roles = roles
          Marks = marks
          Modes = modes
          Level =
            fun coefficient -> if Double.IsNaN levels[partOf[coefficient]] then 0.0 else levels[partOf[coefficient]]
          Kinks = kinks
          Warnings = rough }

    /// The model's conduction alone, in the cells and across the joints, with one unknown of each part held.
    let conduction (heat: HeatModel) : Model =
        let model, known = heat.Model, Array.create heat.Model.Fixed.Length nan
        let firsts = heat.Statement.Joints.PartOf |> Array.indexed |> Array.distinctBy snd
        firsts |> Array.iter (fun (node, _) -> known[model.Space.Numbering.FirstAt[node]] <- 0.0)
        let conducts (index: int) = heat.Roles[index].IsConduction || heat.Roles[index].IsJoint

        { model with
            Terms = Array.init model.Terms.Length id |> Array.filter conducts |> Array.map (Array.get model.Terms)
            Loads = [||]
            Fixed = known }
