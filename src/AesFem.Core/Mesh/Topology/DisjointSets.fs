namespace AesFem.Core

/// Sets of the numbers from zero that can be merged. Each is known by its least member.
[<Sealed>]
type internal DisjointSets(count: int) =
    let parents = Array.init count id

    member _.Find(item: int) : int =
        let mutable root = item

        while parents[root] <> root do
            parents[root] <- parents[parents[root]]
            root <- parents[root]

        root

    member this.Merge(a: int, b: int) : unit =
        let first, second = this.Find a, this.Find b
        parents[max first second] <- min first second

    /// For each member, the number of its set, counting the sets from zero in the order of their least members.
    member this.Numbers() : int[] =
        let numbers = Array.zeroCreate<int> count
        let mutable sets = 0

        for item in 0 .. count - 1 do
            if this.Find item = item then
                numbers[item] <- sets
                sets <- sets + 1
            else
                numbers[item] <- numbers[this.Find item]

        numbers
