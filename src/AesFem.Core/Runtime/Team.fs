namespace AesFem.Core

open System
open System.Runtime.InteropServices

type internal ITeam =
    abstract Rank: int
    abstract Size: int

    abstract Sum: values: float[] -> unit

    abstract Exchange: sent: ReadOnlySpan<int> * sentCounts: int[] * received: Span<int> * receivedCounts: int[] -> unit

    abstract Together: work: Action -> unit

[<NoEquality; NoComparison>]
type internal Parcels<'T> = { Items: 'T[]; Counts: int[] }

module internal Team =
    let alone: ITeam =
        { new ITeam with
            member _.Rank = 0
            member _.Size = 1
            member _.Sum _ = ()
            member _.Exchange(sent, _, received, _) = sent.CopyTo received
            member _.Together work = work.Invoke() }

    let summed (team: ITeam) (values: float[]) : float[] =
        team.Sum values
        values

    let together (team: ITeam) (work: unit -> 'T) : 'T =
        let result = ref None
        team.Together(fun () -> result.Value <- Some(work ()))
        result.Value.Value

    let all (team: ITeam) (values: float[]) : float[][] =
        let table = Array.zeroCreate<float> (team.Size * values.Length)
        values.CopyTo(table, team.Rank * values.Length)
        summed team table |> Array.chunkBySize values.Length

    let sendKnown<'T when 'T: struct and 'T: (new: unit -> 'T) and 'T :> ValueType>
        (team: ITeam)
        (coming: int[])
        (parcels: Parcels<'T>)
        : 'T[] =
        if team.Size = 1 then
            parcels.Items
        else
            let words (counts: int[]) = counts |> Array.map (Checked.(*) (sizeof<'T> / sizeof<int>))
            let received = GC.AllocateUninitializedArray<'T>(Array.sum coming)

            team.Exchange(
                MemoryMarshal.Cast<'T, int>(ReadOnlySpan parcels.Items),
                words parcels.Counts,
                MemoryMarshal.Cast<'T, int>(Span received),
                words coming
            )

            received

    let send (team: ITeam) (parcels: Parcels<'T>) : Parcels<'T> =
        let ones = Array.create team.Size 1
        let coming = sendKnown team ones { Items = parcels.Counts; Counts = ones }
        { Items = sendKnown team coming parcels; Counts = coming }

    let address (team: ITeam) (ranks: int[]) (items: 'T[]) : Parcels<'T> * int[] =
        Jit.optimise ()
        let counts = Array.zeroCreate<int> team.Size

        for rank in ranks do
            counts[rank] <- counts[rank] + 1

        let next, places = Array.scan (+) 0 counts, Array.zeroCreate<int> items.Length
        let sorted = GC.AllocateUninitializedArray<'T> items.Length

        for index in 0 .. items.Length - 1 do
            places[index] <- next[ranks[index]]
            sorted[places[index]] <- items[index]
            next[ranks[index]] <- places[index] + 1

        { Items = sorted; Counts = counts }, places

    let post (team: ITeam) (ranks: int[]) (items: 'T[]) : Parcels<'T> = send team (fst (address team ranks items))

    let ask (team: ITeam) (ranks: int[]) (questions: int[]) (answer: int[] -> 'T[]) : 'T[] =
        let asked, places = address team ranks questions
        let heard = send team asked
        let answers = sendKnown team asked.Counts { Items = answer heard.Items; Counts = heard.Counts }
        places |> Array.map (fun place -> answers[place])

    let joined (team: ITeam) (items: 'T[]) : 'T[] =
        (send
            team
            { Items = Array.concat (Array.create team.Size items)
              Counts = Array.create team.Size items.Length })
            .Items

    let texts (team: ITeam) (own: string list) : string list =
        let codes = own |> Seq.collect (fun text -> Seq.append (Seq.map int text) [ -1 ]) |> Array.ofSeq |> joined team
        let text = Text.StringBuilder()

        [ for code in codes do
              if code >= 0 then
                  text.Append(char code) |> ignore
              else
                  text.ToString()
                  text.Clear() |> ignore ]
