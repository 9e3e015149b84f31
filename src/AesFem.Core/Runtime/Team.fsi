namespace AesFem.Core

open System

/// Processes, called ranks, that pass messages. All of them call these members in the same order.
type internal ITeam =
    abstract Rank: int
    abstract Size: int

    /// Replaces each element by its sum over the ranks.
    abstract Sum: values: float[] -> unit

    /// Sends each rank its count of the words, in order of rank, and receives the like from each.
    abstract Exchange: sent: ReadOnlySpan<int> * sentCounts: int[] * received: Span<int> * receivedCounts: int[] -> unit

    /// Does some work, which may pass messages. If it raises an exception on any rank, it does on all.
    abstract Together: work: Action -> unit

/// Items end to end, `Counts[r]` of them for or from rank r.
[<NoEquality; NoComparison>]
type internal Parcels<'T> = { Items: 'T[]; Counts: int[] }

/// Messages among ranks. Items are plain data, of whole 32-bit words.
module internal Team =
    /// This process by itself.
    val alone: ITeam

    /// The sums over the ranks, in the same array.
    val summed: team: ITeam -> values: float[] -> float[]

    /// `ITeam.Together`, for work that has a result.
    val together: team: ITeam -> work: (unit -> 'T) -> 'T

    /// Each rank's numbers, of which all have equally many.
    val all: team: ITeam -> values: float[] -> float[][]

    /// `send`, where each rank knows how many items come from each.
    val sendKnown<'T when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType> :
        team: ITeam -> coming: int[] -> parcels: Parcels<'T> -> 'T[]

    /// Hands each rank its parcel, and gives those that came.
    val send:
        team: ITeam -> parcels: Parcels<'T> -> Parcels<'T> when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType

    /// Sorts items by the rank that each is for, and gives the place that each has taken.
    val address: team: ITeam -> ranks: int[] -> items: 'T[] -> Parcels<'T> * int[]

    /// Sends each item to its rank.
    val post:
        team: ITeam -> ranks: int[] -> items: 'T[] -> Parcels<'T>
            when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType

    /// Puts each question to its rank. `answer` is called once on every rank, with all the questions put to it.
    val ask:
        team: ITeam -> ranks: int[] -> questions: int[] -> answer: (int[] -> 'T[]) -> 'T[]
            when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType

    /// The items of all the ranks, in order of rank.
    val joined: team: ITeam -> items: 'T[] -> 'T[] when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType

    /// The texts of all the ranks, in order of rank.
    val texts: team: ITeam -> own: string list -> string list
