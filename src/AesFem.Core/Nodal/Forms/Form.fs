namespace AesFem.Core

[<RequireQualifiedAccess>]
type internal Reach =
    | Cells
    | Own
    | Aside

[<NoEquality; NoComparison>]
type internal BoundForm = { Reach: Reach; ActsAt: int -> bool; Add: Patch -> unit }

module internal BoundForm =
    let everywhere (_: int) : bool = true

    let keepsAside (forms: BoundForm[]) : bool = forms |> Array.exists _.Reach.IsAside

    let start (forms: BoundForm[]) (splitNode: int) (patch: Patch) : unit =
        let mutable aside = false
        let mutable own = false

        for form in forms do
            aside <- aside || form.Reach.IsAside
            own <- own || (form.Reach.IsOwn && form.ActsAt splitNode)

        patch.Start(splitNode, aside, own)

    let addAll (forms: BoundForm[]) (patch: Patch) : unit =
        for form in forms do
            if form.ActsAt patch.Node then form.Add patch
