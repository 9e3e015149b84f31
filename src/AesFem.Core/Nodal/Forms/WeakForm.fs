namespace AesFem.Core

/// One term of a weak form, as the user states it.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal FormTerm =
    | Diffusion of Term
    | Convection of Datum<Point>
    | Mass of Datum<float>
    | Transfer of boundary: string * Datum<float>
    | Equation of Problem

/// A weak form: what each hat function ψ makes of u. It belongs to no space until it is assembled. Forms add,
/// subtract and scale, and their matrices do the same.
[<ReferenceEquality; StructuredFormatDisplay("{Display}")>]
type Form =
    internal
        { Summands: (float * FormTerm) list }

    /// The sum.
    static member (+)(first: Form, second: Form) : Form = { Summands = first.Summands @ second.Summands }

    /// A multiple.
    static member (*)(factor: float, form: Form) : Form =
        if not (System.Double.IsFinite factor) then
            invalidArg (nameof factor) $"The factor is {factor}; it must be finite."

        { Summands = [ for own, term in form.Summands -> factor * own, term ] }

    /// The difference.
    static member (-)(first: Form, second: Form) : Form = first + Form.op_Multiply (-1.0, second)

    member private this.Display = this.ToString()

    /// The terms.
    override this.ToString() : string =
        let describe (factor: float, term: FormTerm) =
            let name =
                match term with
                | FormTerm.Diffusion _ -> "diffusion"
                | FormTerm.Convection _ -> "convection"
                | FormTerm.Mass _ -> "mass"
                | FormTerm.Transfer(boundary, _) -> $"transfer on {boundary}"
                | FormTerm.Equation _ -> "equation"

            if factor = 1.0 then name else System.FormattableString.Invariant $"{factor:g6} × {name}"

        "Form: " + String.concat " + " (List.map describe this.Summands)

/// The terms that forms are made of. Their data are checked when they are assembled.
[<RequireQualifiedAccess>]
module Form =
    let private single (term: FormTerm) : Form = { Summands = [ 1.0, term ] }

    /// ∫∇ψ·κ∇u, for a positive κ.
    let diffusion (coefficient: Datum<float>) : Form = single (FormTerm.Diffusion(Diffusion coefficient))

    /// ∫∇ψ·κ∇u, for a positive definite κ.
    let diffusionTensor (coefficient: Datum<Tensor>) : Form = single (FormTerm.Diffusion(DiffusionTensor coefficient))

    /// ∫ψ c·∇u, with the damping that keeps it stable.
    let convection (velocity: Datum<Point>) : Form = single (FormTerm.Convection velocity)

    /// ∫ψ c u. With c = 1, its matrix turns the nodal values of a source into a load.
    let mass (capacity: Datum<float>) : Form = single (FormTerm.Mass capacity)

    /// ∫ψ h u over a boundary, for an h that is not negative.
    let transfer (boundary: string) (coefficient: Datum<float>) : Form =
        single (FormTerm.Transfer(boundary, coefficient))

    /// All that multiplies u in a problem: its regions' terms, transfers and joints. Its fixed values play no part.
    let ofProblem (problem: Problem) : Form = single (FormTerm.Equation problem)
