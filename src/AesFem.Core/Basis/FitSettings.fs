namespace AesFem.Core

/// How stencils are chosen and polynomials fitted to them.
[<StructuredFormatDisplay("{Display}")>]
type FitSettings =
    internal
        {
            Degree: int
            ConditionLimit: float
            /// A point at distance r, in a stencil of radius h, has the weight (r/h + offset)^−power.
            WeightOffset: float
            WeightPower: int
            /// The points wanted for each monomial.
            InteriorPoints: float
            BoundaryPoints: float
            /// Nearest nodes, or else whole fractional rings.
            Nearest: bool
            FollowStretch: bool
        }

    member private this.Display = this.ToString()

    /// The degree, the weights and the condition limit.
    override this.ToString() : string =
        System.FormattableString.Invariant
            $"Degree {this.Degree}, weights (r/h + {this.WeightOffset})^-{this.WeightPower}"
        + System.FormattableString.Invariant $", condition up to {this.ConditionLimit:g3}"

/// The settings of each method's fit.
[<RequireQualifiedAccess>]
module FitSettings =
    /// A stencil that must grow takes this many more points than terms. With none to spare it can equal a neighbour's;
    /// both nodes then have the same polynomial, and the paper's methods a singular matrix.
    [<Literal>]
    let internal SparePoints = 2

    /// Pivots that each pass can together take a quadratic fit past its condition limit, where it has few spare points.
    /// With unit columns, this determinant of VᵀW²V, the pivots' product, keeps the condition under √(n·e/det) ≈ 5,000.
    [<Literal>]
    let internal LeastDeterminant = 1e-6

    /// The quadratic fit of Conley et al., which `aes1`, `aes2` and `gfd` use.
    let paper: FitSettings =
        { Degree = 2
          ConditionLimit = 1e4
          WeightOffset = 0.01
          WeightPower = 1
          InteriorPoints = 1.0
          BoundaryPoints = 1.0
          Nearest = false
          FollowStretch = false }

    /// The fit that `aes` uses at a degree. It solves with 2, 4 or 6; a fit alone may have any degree from 1 to 6.
    let ofDegree (degree: int) : FitSettings =
        if degree < 1 || degree > 6 then
            invalidArg (nameof degree) $"The degree is {degree}; it must be from 1 to 6."

        let low =
            { paper with
                Degree = degree
                WeightPower = 2
                InteriorPoints = 1.5
                BoundaryPoints = 1.5
                FollowStretch = true }

        if degree <= 2 then
            low
        else
            { low with
                ConditionLimit = if degree <= 4 then 1e6 else 1e8
                WeightOffset = 0.1
                WeightPower = (degree + 1) / 2
                BoundaryPoints = 2.0
                Nearest = true }

    /// The fit of the default method.
    let quadratic: FitSettings = ofDegree 2

    /// Drops terms where the 1-norm condition number would pass this limit.
    let withConditionLimit (limit: float) (settings: FitSettings) : FitSettings =
        if not (limit >= 2.0 && limit <= 1e14) then
            invalidArg (nameof limit) "The condition limit must be from 2 to 1e14."

        { settings with ConditionLimit = limit }

    /// The highest degree fitted.
    let degree (settings: FitSettings) : int = settings.Degree
