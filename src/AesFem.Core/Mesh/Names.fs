namespace AesFem.Core

open System

/// Matches the names that users type against the names that exist.
module internal Names =
    /// The fewest insertions, deletions and replacements that turn one name into the other.
    let private distance (a: string) (b: string) : int =
        let row = Array.init (b.Length + 1) id

        for i in 1 .. a.Length do
            let mutable diagonal = row[0]
            row[0] <- i

            for j in 1 .. b.Length do
                let replace =
                    diagonal + (if Char.ToLowerInvariant a[i - 1] = Char.ToLowerInvariant b[j - 1] then 0 else 1)

                diagonal <- row[j]
                row[j] <- min replace (1 + min row[j] row[j - 1])

        row[b.Length]

    /// Equal but for letter case and the way accents are encoded.
    let alike (a: string) (b: string) : bool =
        let composed (text: string) =
            try
                if Text.Ascii.IsValid(text.AsSpan()) then text else text.Normalize()
            with :? ArgumentException ->
                text

        String.Equals(composed a, composed b, StringComparison.OrdinalIgnoreCase)

    /// Says that `name` is none of the `known` names, and which one may be meant.
    let unknown (kind: string) (name: string) (known: string[]) : string =
        let nearest = known |> Array.sortBy (distance name) |> Array.truncate 20

        let guess =
            match Array.tryHead nearest with
            | Some best when 2 * distance name best <= max name.Length best.Length -> $" Did you mean \"{best}\"?"
            | _ -> ""

        let listed =
            if known.Length = 0 then " It has none."
            elif known.Length = nearest.Length then $""" It has: {String.Join(", ", known)}."""
            else $""" The nearest of its {known.Length} are: {String.Join(", ", nearest)}."""

        $"the mesh has no {kind} \"{name}\".{guess}{listed}"
