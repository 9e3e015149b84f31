namespace AesFem.Core

open System

/// The forces at the nodes, for each unit of a flat body's thickness.
module internal StressLoad =
    /// The traction of a load, given the position and the outward normal.
    val traction: model: StressModel -> site: Site * load: Load -> Func<Point, Point, Point>

    /// ∫ψ times a vector that each cell gives by position.
    val spread: workers: Workers -> model: StressModel -> vectorAt: Func<int, Point, Point> -> float[]

    /// ∫ψ ρ g, if there is gravity.
    val weight: workers: Workers -> model: StressModel -> float[]

    /// The weight, ∫ψ t over the loaded facets, and the loads at points and on lines.
    val applied: workers: Workers -> model: StressModel -> float[]

    /// ∫∇ψ times the stress that would stop the thermal strain. These forces balance each other.
    val thermal: workers: Workers -> warming: Func<int, Point, Point, float> -> model: StressModel -> float[]
