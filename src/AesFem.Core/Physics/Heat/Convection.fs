/// What a velocity carries, ∫ v c·∇u, with streamline-upwind stabilisation (Brooks and Hughes, 1982): each cell adds ∫
/// τ (c·∇v)(C ∂u/∂t + c·∇u − ∇·κ∇u + r u − f). That is zero for the exact solution, so the order holds, and it sums to
/// zero over a cell's functions, so the heat that is carried balances over any section.
module internal AesFem.Core.Cells.Convection

open AesFem.Core
open AesFem.Core.Cells

/// The data of the whole equation, whose residual is stabilised.
[<NoEquality; NoComparison>]
type Equation =
    {
        Velocity: Datum<Point>
        Diffusion: Datum<Tensor>
        Reaction: Datum<float>
        Source: Datum<float>
        /// In a cell, C: what it takes up for each degree.
        Capacity: int -> Sample -> float
    }

/// τ, the shortest of the times that the flow, diffusion and the reaction take over the spacing of the order's lattice.
/// That of diffusion comes from the inverse inequality, so the term never outweighs it. A flat cell has none.
let private timescale (order: int) (velocity: Point) (equation: Equation) (at: Sample) : float =
    if at.Points.IsOwn then
        let diffusion, k = at.Of equation.Diffusion, float order
        let mutable first = Point.origin ()
        let mutable carried = 0.0
        let mutable diffused = 0.0

        for vertex in at.Dimension .. -1 .. 0 do
            let slope = if vertex = 0 then first else at.Points.HatGradient(vertex, at.Index)
            first <- first - slope
            carried <- carried + k * abs (Point.dot velocity slope)
            diffused <- diffused + 0.5 * k * k * (k * k - 1.0) * Point.dot slope (Tensor.apply diffusion slope)

        1.0 / System.Double.Hypot(System.Double.Hypot(carried, diffused), at.Of equation.Reaction)
    else
        0.0

let term (space: Space) (cells: int[]) (equation: Equation) : Term =
    let stored (at: Sample) = if at.RateSlope > 0.0 then equation.Capacity at.Points.Cell at else 0.0

    let residual (at: Sample) =
        let velocity = at.Of equation.Velocity
        let carried = Point.dot velocity at.Gradient

        let rest =
            at.Of equation.Reaction * at.Value - at.Of equation.Source - at.Field Slot.Divergence
            + stored at * at.Rate

        at.Add(Slot.Value, carried)
        at.AddFlux(timescale space.Order velocity equation at * (carried + rest) * velocity)

    let jacobian (at: Sample) =
        let velocity = at.Of equation.Velocity

        let upwind, byValue =
            timescale space.Order velocity equation at * velocity, Point.dot (at.SlopeOf equation.Velocity) at.Gradient

        let rest =
            at.Of equation.Reaction + at.SlopeOf equation.Reaction * at.Value - at.SlopeOf equation.Source
            + stored at * at.RateSlope

        at.AddSlope(Slot.Value, Slot.Value, byValue)
        at.AddFluxSlope(Slot.Value, (byValue + rest) * upwind)
        at.AddFluxSlope(Slot.Divergence, -1.0 * upwind)

        for x in 0 .. at.Dimension - 1 do
            at.AddSlope(Slot.Value, Slot.Gradient + x, Point.along x velocity)
            at.AddFluxSlope(Slot.Gradient + x, Point.along x velocity * upwind)

    let factors =
        [ Dependent.outline equation.Velocity
          Dependent.outline equation.Diffusion
          Dependent.outline equation.Reaction ]

    { Integral.create
          (Reads.Divergence equation.Diffusion)
          (factors, [ Dependent.outline equation.Source ])
          residual
          jacobian with
        ReadsTime = true
        IsSymmetric = false }
    |> Integral.overCells cells
