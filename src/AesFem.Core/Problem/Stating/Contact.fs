namespace AesFem.Core

open System

/// What opposes the flow across a contact, for each unit of area.
[<NoEquality; NoComparison>]
type internal Opposition =
    | Resistance of Datum<float>
    | Conductance of Datum<float>

/// Two sides of a mesh that pass flow to each other. They are known by name, so a contact holds on a refined mesh too.
[<ReferenceEquality>]
type Contact =
    internal
        {
            /// Two regions or boundaries, or one group of interior facets or tie.
            Sides: string list
            Opposition: Opposition
            Gap: float option
        }

/// Describes contacts, for `Problem.withContact`. Each starts as perfect.
[<RequireQualifiedAccess>]
module Contact =
    let private perfect (sides: string list) : Contact =
        { Sides = sides; Opposition = Resistance(Constant 0.0); Gap = None }

    /// Wherever two regions or two boundaries face each other, whether or not they share nodes.
    let between (first: string) (second: string) : Contact = perfect [ first; second ]

    /// On a group of interior facets, or in place of a tie of the mesh's file.
    let on (group: string) : Contact = perfect [ group ]

    /// Sets the drop in u for a unit of flux, in place of any conductance.
    let withResistance (resistance: Datum<float>) (contact: Contact) : Contact =
        { contact with Opposition = Resistance resistance }

    /// Sets the flux for a unit drop in u, in place of any resistance. Zero insulates.
    let withConductance (conductance: Datum<float>) (contact: Contact) : Contact =
        { contact with Opposition = Conductance conductance }

    /// Lets the sides lie this far apart, or this far into each other. The gap itself has no resistance.
    let withGap (gap: float) (contact: Contact) : Contact =
        if not (gap >= 0.0 && Double.IsFinite gap) then
            FormattableString.Invariant $"the gap is {gap:g6}; it must be finite, and zero or positive."
            |> ProblemException
            |> raise

        { contact with Gap = Some gap }

/// A joint as a problem states it.
[<RequireQualifiedAccess; NoEquality; NoComparison>]
type internal Coupling =
    | Contact of Contact
    | Periodic of first: string * second: string * jump: float
