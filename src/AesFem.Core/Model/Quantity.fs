namespace AesFem.Core.Cells

open AesFem.Core
open AesFem.Core.Cells

/// Which number a quantity is.
[<RequireQualifiedAccess>]
type internal QuantityName =
    | ValueAt of position: Point
    | MeanOfPart of part: int

/// A number that is read from a field. Its gradient is the load of its adjoint problem, from which come its response to
/// any change of the data, and its error.
[<NoEquality; NoComparison>]
type internal Quantity =
    {
        Name: QuantityName
        Value: float
        /// Its derivative by each unknown that it depends on. One may stand more than once.
        Gradient: (int * float)[]
        /// What an error in it is measured against.
        Scale: float
    }

module internal Quantity =
    /// What a change of the unknowns does to a quantity, to first order.
    let change (by: int -> float) (quantity: Quantity) : float =
        quantity.Gradient |> Array.sumBy (fun (unknown, slope) -> slope * by unknown)

    let private linear (name: QuantityName) (gradient: (int * float)[]) (field: Field) : Quantity =
        { Name = name
          Value = gradient |> Array.sumBy (fun (unknown, slope) -> slope * field.Values[unknown])
          Gradient = gradient
          Scale = Array.max field.Values - Array.min field.Values }

    /// The first component at a place in a cell.
    let valueAt (cell: int) (place: Point) (field: Field) : Quantity =
        let space = field.Space
        let unknowns = Space.ofCell cell space |> Array.map (fun coefficient -> space.Components * coefficient)
        let name = QuantityName.ValueAt (Shape.at cell place space.Topology).Position
        linear name (Array.zip unknowns (Bernstein.valuesAt place space.Basis)) field

    /// The mean over a part, given ∫B for each of its unknowns.
    let mean (part: int) (volumes: (int * float)[]) (field: Field) : Quantity =
        let volume = Array.sumBy snd volumes
        linear (QuantityName.MeanOfPart part) (volumes |> Array.map (fun (unknown, own) -> unknown, own / volume)) field
