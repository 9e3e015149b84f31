namespace AesFem.Core

open System

/// One solve on the way to an accuracy.
[<ReferenceEquality>]
type Pass =
    internal
        {
            NodeCount: int
            UnknownCount: int
            Order: int
            Time: float
            Worst: float
            /// Each reported number, by its path in the JSON.
            Numbers: Map<string list, float>
        }

    /// The nodes of its mesh.
    member this.Nodes: int = this.NodeCount

    /// The unknowns that it solved for.
    member this.Unknowns: int = this.UnknownCount

    /// The order of its cells.
    member this.Degree: int = this.Order

    /// The seconds that it took, its refinement included.
    member this.Seconds: float = this.Time

    /// Its largest error bar among the numbers that are aimed at, each over its own scale.
    member this.Accuracy: float = this.Worst

    /// Its value of a reported number, such as `[ "flows"; "air" ]` or `[ "max" ]`.
    member this.ValueOf(path: string list) : float option = this.Numbers.TryFind path

/// How closely the reported numbers are wanted, and what may be spent on that.
[<NoEquality; NoComparison; StructuredFormatDisplay("{Display}")>]
type Accuracy =
    internal
        {
            Share: float
            MaxNodes: int
            ChoosesOrder: bool
            /// Paths, or their beginnings. With none, every number is aimed at.
            Aim: string list
            Outputs: Output list
            OnPass: int -> unit
            AfterPass: Pass -> unit
            /// Whether to give the last whole answer, if the solve is cancelled after its first pass.
            StopsGently: bool
        }

    member private this.Display = this.ToString()

    /// The accuracy and the limit on nodes.
    override this.ToString() : string =
        FormattableString.Invariant $"Accuracy {this.Share:g3}, on up to {this.MaxNodes} nodes"

/// States an accuracy, for `Solver.solveTo`.
[<RequireQualifiedAccess>]
module Accuracy =
    /// The limit on nodes, unless another is set.
    [<Literal>]
    let StandardMaxNodes = 2_000_000

    /// Rounding allows no finer accuracy.
    [<Literal>]
    let Finest = 1e-12

    /// Every error at most this share of its scale: for values, the span of the field and the ambients; for flows, the
    /// largest flow; for the integral, the span times the volume.
    let create (share: float) : Accuracy =
        if not (share >= Finest && share < 1.0) then
            FormattableString.Invariant $"The accuracy is {share}; it must lie between 1e-12 and 1, such as 1e-3."
            |> invalidArg (nameof share)

        { Share = share
          MaxNodes = StandardMaxNodes
          ChoosesOrder = true
          Aim = []
          Outputs = []
          OnPass = ignore
          AfterPass = ignore
          StopsGently = false }

    /// Stops refining at this many nodes, with a warning.
    let withMaxNodes (nodes: int) (accuracy: Accuracy) : Accuracy =
        if nodes < 1 then
            invalidArg (nameof nodes) $"The limit on nodes is {nodes}; it must be positive."

        { accuracy with MaxNodes = nodes }

    /// Keeps to the first order, as an order or a degree in the options does. Otherwise it is raised where that pays.
    let withFixedDegree (accuracy: Accuracy) : Accuracy = { accuracy with ChoosesOrder = false }

    /// Asks the accuracy only of the numbers at these paths, or under them, such as "flows" or "probes.die". The rest
    /// still get error bars.
    let withAim (paths: string list) (accuracy: Accuracy) : Accuracy = { accuracy with Aim = paths }

    /// Asks it of some formulas of the reported numbers too, each against its own size. Their paths are "outputs.NAME".
    let withOutputs (outputs: Output list) (accuracy: Accuracy) : Accuracy = { accuracy with Outputs = outputs }

    /// Calls a function with each pass as it ends.
    let withListener (afterPass: Pass -> unit) (accuracy: Accuracy) : Accuracy = { accuracy with AfterPass = afterPass }

    /// If the solve is cancelled after its first pass, it gives the last whole answer, with the warning
    /// `accuracy-not-reached`.
    let withGentleStop (accuracy: Accuracy) : Accuracy = { accuracy with StopsGently = true }

    /// Calls a function with the number of each pass, from 0, as it starts.
    let withProgress (onPass: int -> unit) (accuracy: Accuracy) : Accuracy = { accuracy with OnPass = onPass }
