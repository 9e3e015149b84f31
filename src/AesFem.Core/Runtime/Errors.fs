namespace AesFem.Core

/// The cells do not form a mesh. The message says where, and how to mend it.
[<Sealed>]
type MeshException(message: string) =
    inherit exn(message)

/// The data that a problem is given. `None` stands for their owner as a whole.
type DatumKind =
    | None = 0
    | Diffusion = 1
    | Velocity = 2
    | Reaction = 3
    | Source = 4
    | Power = 5
    | Capacity = 6
    | Latent = 7
    | Initial = 8
    | Value = 9
    | Flux = 10
    | Flow = 11
    | Transfer = 12
    | Ambient = 13
    | Emissivity = 14
    | Surroundings = 15
    | Resistance = 16
    | Conductance = 17
    | Young = 18
    | Poisson = 19
    | Expansion = 20
    | Density = 21
    | Temperature = 22
    | Gravity = 23
    | Displacement = 24
    | Force = 25
    | Pressure = 26
    | Traction = 27
    | Exact = 28

/// What a datum is given for. A support or a load has a `Boundary`, even at a named point.
type OwnerKind =
    | Problem = 0
    | Region = 1
    | Boundary = 2
    | Mark = 3
    | Contact = 4
    | Periodic = 5

/// What a refusal is about. Its text is the words that a message has for it.
[<RequireQualifiedAccess>]
type Subject =
    { Datum: DatumKind
      Owner: OwnerKind
      Name: string }

    override this.ToString() : string =
        let datum =
            match this.Datum with
            | DatumKind.Young -> "Young's modulus"
            | DatumKind.Poisson -> "Poisson's ratio"
            | DatumKind.Gravity -> "gravity"
            | DatumKind.Latent -> "the latent heat"
            | DatumKind.Initial -> "the initial value"
            | DatumKind.Transfer -> "the transfer coefficient"
            | DatumKind.Ambient -> "the ambient value"
            | DatumKind.Surroundings -> "the ambient of the surroundings"
            | DatumKind.Exact -> "the exact solution"
            | kind -> "the " + kind.ToString().ToLowerInvariant()

        let lead =
            match this.Owner, this.Datum with
            | OwnerKind.Region, _ -> $"{datum} in region"
            | OwnerKind.Boundary, DatumKind.Displacement -> $"{datum} of"
            | OwnerKind.Boundary, (DatumKind.Force | DatumKind.Pressure | DatumKind.Traction) -> $"{datum} on"
            | OwnerKind.Boundary, _ -> $"{datum} on boundary"
            | OwnerKind.Contact, DatumKind.None -> "the contact"
            | OwnerKind.Contact, _ -> $"{datum} of the contact"
            | OwnerKind.Periodic, _ -> "the periodic pair"
            | _ -> $"{datum} at"

        if this.Owner = OwnerKind.Problem then datum else $"{lead} \"{this.Name}\""

/// The problem is ill-posed, or the method cannot solve it. The message says why, and how to mend it.
[<Sealed>]
type ProblemException(message: string, subject: Subject option) =
    inherit exn(message)

    new(message: string) = ProblemException(message, None)

    /// The datum or the joint at fault, if one is.
    member _.Subject: Subject option = subject

module internal Subjects =
    let private create (owner: OwnerKind) (name: string) (datum: DatumKind) : Subject =
        { Subject.Datum = datum; Owner = owner; Name = name }

    let whole (datum: DatumKind) : Subject = create OwnerKind.Problem "" datum

    let inRegion (region: string option) (datum: DatumKind) : Subject =
        region |> Option.fold (fun _ name -> create OwnerKind.Region name datum) (whole datum)

    let onBoundary (name: string) (datum: DatumKind) : Subject = create OwnerKind.Boundary name datum
    let atMark (name: string) (datum: DatumKind) : Subject = create OwnerKind.Mark name datum
    let contact (name: string) (datum: DatumKind) : Subject = create OwnerKind.Contact name datum
    let periodic (name: string) : Subject = create OwnerKind.Periodic name DatumKind.None

    let refuse (subject: Subject) (message: string) : 'T = raise (ProblemException(message, Some subject))

/// A stencil has reached the rim of a rank's halo. The solve starts again with a deeper one.
[<Sealed>]
type internal HaloException() =
    inherit exn("a stencil reaches beyond this rank's halo. Distribute the mesh with more layers.")

/// The linear solver stopped short of its tolerance.
[<Sealed>]
type SolverException(message: string, iterations: int, residual: float) =
    inherit exn(message)

    /// The iterations spent.
    member _.Iterations: int = iterations

    /// The relative residual reached.
    member _.Residual: float = residual

/// A reason to doubt a result. Programs match on the code; the message is for people.
type Warning = { Code: string; Message: string }
