namespace AesFem.Core.Cells

open System
open AesFem.Core
open AesFem.Core.Cells

/// The unknowns of one site after another, with the field there and the sums that terms add to. It is one thread's
/// workbench. A site is a cell and any lenders that it has, or two cells that are coupled.
[<Sealed>]
type internal Local(space: Space, time: float, widest: int) =
    let components, size = space.Components, Elements.stride widest
    let unknowns, levels = Array.zeroCreate<int> size, Array.zeroCreate<float> components
    let rises, residual = Array.zeroCreate<float> size, Array.zeroCreate<float> size
    let jacobian = Array.zeroCreate<float> (size * size)
    let mutable count = 0
    let mutable isLevel = true

    member _.Space: Space = space
    member _.Time: float = time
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

    /// Reads a field there. Work that does not depend on the field goes without.
    member _.Read(field: Field) : unit =
        Jit.optimise ()
        let mutable largest = 0.0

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
        IsSymmetric: bool
        /// Whether the rows of each item's cell sum to zero, so that it takes nothing out of that cell.
        Conserves: bool
        Kernel: Local -> Kernel
    }

/// A linear term on two cells, worked out beforehand: the residual is `Matrix` u + `Offset`, for a matrix that gives
/// nothing for a constant.
[<NoEquality; NoComparison>]
type internal Coupled = { First: int; Second: int; Matrix: float[]; Offset: float[] }

module internal Term =
    let ofCouplings (isSymmetric: bool) (couplings: Coupled[]) : Term =
        let kernel (local: Local) =
            { Residual =
                fun item ->
                    let own, size = couplings[item], local.Stride

                    SmallMatrix.multiply
                        (SmallMatrix.rows own.Matrix 0 size)
                        local.Rises
                        (local.Count, size)
                        (local.Residual, 0)

                    for index in 0 .. local.Count - 1 do
                        local.Residual[index] <- local.Residual[index] + own.Offset[index]
              Jacobian = fun item -> Array.Copy(couplings[item].Matrix, local.Jacobian, local.Count * local.Stride) }

        { Cells = couplings |> Array.map _.First
          Partners = couplings |> Array.map _.Second
          Linearity = Linearity.Linear
          IsSymmetric = isSymmetric
          Conserves = false
          Kernel = kernel }

    /// Loads on the first unknowns of some cells.
    let ofLoads (loads: (int * float[])[]) : Term =
        let kernel (local: Local) =
            { Residual = fun item -> snd loads[item] |> Array.iteri (fun index load -> local.Residual[index] <- -load)
              Jacobian = ignore }

        { Cells = Array.map fst loads
          Partners = [||]
          Linearity = Linearity.Constant
          IsSymmetric = true
          Conserves = false
          Kernel = kernel }
