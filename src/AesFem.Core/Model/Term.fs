namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// When a model is evaluated. In a stage of a step, u changes at the rate `Weight` × (u − `Past`).
[<NoEquality; NoComparison>]
type internal Instant = { Time: float; Weight: float; Past: float[] }

module internal Instant =
    /// A steady state has NaN for its time, unless it starts a run.
    let steady (time: float) : Instant = { Time = time; Weight = 0.0; Past = [||] }

/// The unknowns of one site after another, with the field there and the sums that terms add to. It is one thread's
/// workbench. A site is a cell and any lenders that it has, or two cells that are coupled.
[<Sealed>]
type internal Local(space: Space, instant: Instant, widest: int) =
    let components, size = space.Components, Elements.stride widest
    let unknowns, levels = Array.zeroCreate<int> size, Array.zeroCreate<float> components
    let rises, residual = Array.zeroCreate<float> size, Array.zeroCreate<float> size
    let mutable jacobian: float[] = [||]
    let mutable values: float[] = [||]
    let mutable count = 0
    let mutable isLevel = true

    member _.Space: Space = space
    member _.Time: float = instant.Time
    member _.Weight: float = instant.Weight
    member val Points: Points = Points space

    /// Cell after cell, function after function, and component after component.
    member _.Unknowns: int[] = unknowns

    member _.Count: int = count

    /// Each component's first value. The field is these plus the rises, which so lose no digits.
    member _.Levels: float[] = levels

    member _.Rises: float[] = rises

    /// Whether every rise is zero.
    member _.IsLevel: bool = isLevel

    member _.Residual: float[] = residual

    /// Row i starts at i × `Stride`.
    member _.Jacobian: float[] = jacobian

    member _.Stride: int = Elements.stride count

    /// Takes the site whose unknowns have been written.
    member _.Take(unknownCount: int) : unit = count <- unknownCount

    member _.ClearJacobian() : unit =
        if jacobian.Length < count * Elements.stride count then
            jacobian <- Array.zeroCreate (count * Elements.stride count)

        Array.Clear(jacobian, 0, count * Elements.stride count)

    /// How fast one of the unknowns changes. A Jacobian that reads no field has no need of it.
    member _.Rate(index: int) : float =
        if instant.Past.Length = 0 || values.Length = 0 then
            0.0
        else
            instant.Weight * (values[unknowns[index]] - instant.Past[unknowns[index]])

    /// Reads a field there. Work that does not depend on the field goes without.
    member _.Read(field: Field) : unit =
        Jit.optimise ()
        let mutable largest = 0.0
        values <- field.Values

        for own in 0 .. components - 1 do
            let mutable index = own
            levels[own] <- field.Values[unknowns[own]]

            while index < count do
                rises[index] <- Field.rise unknowns[own] unknowns[index] field
                largest <- largest + abs rises[index]
                index <- index + components

        for index in count .. Elements.stride count - 1 do
            rises[index] <- 0.0

        isLevel <- (largest = 0.0)

/// How a term's residual depends on the field, which says what a solver may keep.
[<RequireQualifiedAccess>]
type internal Linearity =
    /// Not at all: it is a load.
    | Constant
    | Linear
    /// Linearly, but through data that change with time.
    | Changing
    | Nonlinear

/// One thread's functions of a term. Each takes one of its items, whose site is loaded, and adds to the `Local`.
[<NoEquality; NoComparison>]
type internal Kernel = { Residual: int -> unit; Jacobian: int -> unit }

/// One term of a residual, which is zero at the solution. It is a sum over items, such as cells or facets.
[<NoEquality; NoComparison>]
type internal Term =
    {
        /// The cell of each item.
        Cells: int[]
        /// For a term that couples cells, the other cell of each item. Otherwise there are none.
        Partners: int[]
        Linearity: Linearity
        ReadsTime: bool
        /// Whether it is what the cells hold, such as their heat. In a run its rate of change joins the other terms.
        IsStorage: bool
        IsSymmetric: bool
        /// Whether the rows of each item's cell sum to zero, so that it takes nothing out of that cell.
        Conserves: bool
        Kernel: Local -> Kernel
    }

module internal Term =
    /// A symmetric term of one cell an item, that does not read the time.
    let create (linearity: Linearity) (cells: int[]) (kernel: Local -> Kernel) : Term =
        { Cells = cells
          Partners = [||]
          Linearity = linearity
          ReadsTime = false
          IsStorage = false
          IsSymmetric = true
          Conserves = false
          Kernel = kernel }

    /// Loads on the first unknowns of some cells, given the time and the item.
    let ofLoads (readsTime: bool) (cells: int[]) (loads: float -> int -> float[]) : Term =
        let kernel (local: Local) =
            { Residual =
                fun item -> loads local.Time item |> Array.iteri (fun index load -> local.Residual[index] <- -load)
              Jacobian = ignore }

        { create Linearity.Constant cells kernel with ReadsTime = readsTime }

    /// The same term with a faster kernel for the cells that are straight and have no loan.
    let whereStraight (space: Space) (fast: Local -> Kernel) (term: Term) : Term =
        let isPlain (item: int) =
            not (Topology.isCurved term.Cells[item] space.Topology)
            && (Space.loan term.Cells[item] space).IsNone

        let kernel (local: Local) =
            let quick, general = fast local, lazy (term.Kernel local)

            { Residual = fun item -> if isPlain item then quick.Residual item else general.Value.Residual item
              Jacobian = fun item -> if isPlain item then quick.Jacobian item else general.Value.Jacobian item }

        if space.Measure.Axisymmetric then term else { term with Kernel = kernel }
