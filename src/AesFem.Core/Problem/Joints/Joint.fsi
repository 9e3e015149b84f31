namespace AesFem.Core

/// A contact, a tie or a periodic pair, found on one mesh.
[<NoEquality; NoComparison>]
type internal Joint =
    {
        Name: string
        /// The names of its sides; the same twice for a group of interior facets.
        First: string
        Second: string
        /// What carries the first side onto the second, for a periodic pair.
        Motion: Motion option
        Overlaps: Overlap[]
        /// Checked, by position on the first side. It is infinite where the joint insulates.
        Resistance: Datum<float>
        /// u on the second side less u on the first, where nothing resists.
        Jump: float
        Warnings: Warning list
    }

module internal Joint =
    /// "the contact …" or "the periodic pair …", for messages.
    val title: joint: Joint -> Subject

    /// Raises `ProblemException`, with the place and the distance, if the sides do not face each other.
    val contact: name: string -> contact: Contact -> mesh: Mesh -> Joint

    /// The same for a tie, but where its sides share their nodes it has nothing to do, and where they do not face each
    /// other it only warns.
    val tie: tie: Tie -> mesh: Mesh -> Joint

    /// Raises `ProblemException`, with the place and the distance, if no shift or rotation matches the sides.
    val periodic: name: string -> first: string -> second: string -> jump: float -> mesh: Mesh -> Joint
