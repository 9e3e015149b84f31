namespace AesFem.Core

/// Matches the names that users type against the names that exist.
module internal Names =
    /// Equal but for letter case and the way accents are encoded.
    val alike: a: string -> b: string -> bool

    /// The name as written if it is known, or else all the known names that are alike.
    val matches: name: string -> known: string[] -> string[]

    /// Of one known name or more, the one with the fewest slips.
    val nearest: name: string -> known: string[] -> string

    /// The known name that was most likely meant, if any is close: two slips in five letters, or one in two.
    val guess: name: string -> known: string[] -> string option

    /// Says that `name` is none of the `known` names, and which one may be meant.
    val unknown: kind: string -> name: string -> known: string[] -> string
