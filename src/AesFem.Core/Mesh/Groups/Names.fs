namespace AesFem.Core

open System

module internal Names =
    /// Beyond this many letters, names are not compared for slips.
    let private longest = 60

    /// The fewest insertions, deletions, replacements and swaps of neighbours that turn one name into the other.
    let private distance (typed: string) (known: string) : int =
        let a, b = typed[.. longest - 1].ToUpperInvariant(), known[.. longest - 1].ToUpperInvariant()
        let cost = Array2D.init (a.Length + 1) (b.Length + 1) (+)

        for i in 1 .. a.Length do
            for j in 1 .. b.Length do
                let replaced = cost[i - 1, j - 1] + (if a[i - 1] = b[j - 1] then 0 else 1)
                cost[i, j] <- min replaced (1 + min cost[i - 1, j] cost[i, j - 1])

                if i > 1 && j > 1 && a[i - 1] = b[j - 2] && a[i - 2] = b[j - 1] then
                    cost[i, j] <- min cost[i, j] (cost[i - 2, j - 2] + 1)

        cost[a.Length, b.Length]

    let alike (a: string) (b: string) : bool =
        let composed (text: string) =
            try
                if Text.Ascii.IsValid(text.AsSpan()) then text else text.Normalize()
            with :? ArgumentException ->
                text

        String.Equals(composed a, composed b, StringComparison.OrdinalIgnoreCase)

    let matches (name: string) (known: string[]) : string[] =
        if Array.contains name known then [| name |] else Array.filter (alike name) known

    let nearest (name: string) (known: string[]) : string = Array.minBy (distance name) known

    let guess (name: string) (known: string[]) : string option =
        (if known.Length = 0 then None else Some(nearest name known))
        |> Option.filter (fun best -> distance name best <= (max name.Length best.Length + 1) / 3)

    let unknown (kind: string) (name: string) (known: string[]) : string =
        let nearest = known |> Array.sortBy (distance name) |> Array.truncate 20
        let meant = guess name known |> Option.map (fun best -> $" Did you mean \"{best}\"?") |> Option.defaultValue ""

        let listed =
            if known.Length = 0 then " It has none."
            elif known.Length = nearest.Length then $""" It has: {String.Join(", ", known)}."""
            else $""" The nearest of its {known.Length} are: {String.Join(", ", nearest)}."""

        $"the mesh has no {kind} \"{name}\".{meant}{listed}"
