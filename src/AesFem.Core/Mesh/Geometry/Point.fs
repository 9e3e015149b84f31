namespace AesFem.Core

open System

/// A position or a vector. In the plane, Z is zero.
[<Struct; StructuredFormatDisplay("{Display}")>]
type Point =
    { X: float
      Y: float
      Z: float }

    static member inline (+)(a: Point, b: Point) : Point = { X = a.X + b.X; Y = a.Y + b.Y; Z = a.Z + b.Z }
    static member inline (-)(a: Point, b: Point) : Point = { X = a.X - b.X; Y = a.Y - b.Y; Z = a.Z - b.Z }
    static member inline (*)(factor: float, a: Point) : Point = { X = factor * a.X; Y = factor * a.Y; Z = factor * a.Z }

    member private this.Display = this.ToString()

    /// The coordinates to eight digits, as messages give them.
    override this.ToString() : string = FormattableString.Invariant $"({this.X:g8}, {this.Y:g8}, {this.Z:g8})"

/// Vector algebra.
[<RequireQualifiedAccess>]
module Point =
    /// The point with these coordinates.
    let inline create (x: float) (y: float) (z: float) : Point = { X = x; Y = y; Z = z }

    /// The origin.
    let zero: Point = create 0.0 0.0 0.0

    /// The coordinate along axis 0, 1 or 2.
    let inline along (axis: int) (a: Point) : float =
        match axis with
        | 0 -> a.X
        | 1 -> a.Y
        | _ -> a.Z

    /// The scalar product.
    let inline dot (a: Point) (b: Point) : float = a.X * b.X + a.Y * b.Y + a.Z * b.Z

    /// The vector product.
    let inline cross (a: Point) (b: Point) : Point =
        create (a.Y * b.Z - a.Z * b.Y) (a.Z * b.X - a.X * b.Z) (a.X * b.Y - a.Y * b.X)

    /// The Euclidean length.
    let inline length (a: Point) : float = sqrt (dot a a)

    /// `zero` for kernels: a constant that needs no load.
    let inline internal origin () : Point = Unchecked.defaultof<Point>

    /// The unit vector along axis 0, 1 or 2.
    let inline internal axis (index: int) : Point =
        create (if index = 0 then 1.0 else 0.0) (if index = 1 then 1.0 else 0.0) (if index = 2 then 1.0 else 0.0)

    let internal toArray (a: Point) : float[] = [| a.X; a.Y; a.Z |]
    let internal ofArray (values: float[]) : Point = create values[0] values[1] values[2]
    let inline internal unit (a: Point) : Point = (1.0 / length a) * a
    let inline internal lower (a: Point) (b: Point) : Point = create (min a.X b.X) (min a.Y b.Y) (min a.Z b.Z)
    let inline internal upper (a: Point) (b: Point) : Point = create (max a.X b.X) (max a.Y b.Y) (max a.Z b.Z)
    let inline internal largest (a: Point) : float = max (abs a.X) (max (abs a.Y) (abs a.Z))
    let inline internal isFinite (a: Point) : bool = Double.IsFinite(largest a)

    /// What is left of a vector at right angles to some orthonormal ones.
    let internal across (basis: Point seq) (vector: Point) : Point =
        let arrays, rest = basis |> Seq.map toArray |> Array.ofSeq, toArray vector
        GramSchmidt.remove (arrays, arrays) rest |> ignore
        ofArray rest

    /// A position moved towards a target by as little as rounding cannot undo, so that data there have that side's
    /// value.
    let internal nudged (target: Point) (position: Point) : Point =
        let share = max 1e-8 (1e-14 * largest position / largest (target - position))
        if share < 1.0 then position + share * (target - position) else target

    /// The lowest and highest corners of the box around some points.
    let internal bounds (points: Point[]) : struct (Point * Point) =
        Jit.optimise ()
        let mutable low = points[0]
        let mutable high = points[0]

        for point in points do
            low <- lower low point
            high <- upper high point

        struct (low, high)

/// A symmetric tensor. In the plane, only XX, YY and XY count.
[<Struct>]
type Tensor = { XX: float; YY: float; ZZ: float; XY: float; XZ: float; YZ: float }

/// Symmetric tensors.
[<RequireQualifiedAccess>]
module Tensor =
    /// A number times the identity.
    let inline isotropic (value: float) : Tensor = { XX = value; YY = value; ZZ = value; XY = 0.0; XZ = 0.0; YZ = 0.0 }

    /// The tensor times a vector.
    let inline apply (t: Tensor) (v: Point) : Point =
        Point.create
            (t.XX * v.X + t.XY * v.Y + t.XZ * v.Z)
            (t.XY * v.X + t.YY * v.Y + t.YZ * v.Z)
            (t.XZ * v.X + t.YZ * v.Y + t.ZZ * v.Z)

    /// sum + factor·t
    let inline internal addScaled (sum: Tensor) (factor: float) (t: Tensor) : Tensor =
        { XX = sum.XX + factor * t.XX
          YY = sum.YY + factor * t.YY
          ZZ = sum.ZZ + factor * t.ZZ
          XY = sum.XY + factor * t.XY
          XZ = sum.XZ + factor * t.XZ
          YZ = sum.YZ + factor * t.YZ }

    let inline internal scale (factor: float) (t: Tensor) : Tensor =
        { XX = factor * t.XX
          YY = factor * t.YY
          ZZ = factor * t.ZZ
          XY = factor * t.XY
          XZ = factor * t.XZ
          YZ = factor * t.YZ }

    let inline internal outer (v: Point) : Tensor =
        { XX = v.X * v.X
          YY = v.Y * v.Y
          ZZ = v.Z * v.Z
          XY = v.X * v.Y
          XZ = v.X * v.Z
          YZ = v.Y * v.Z }

    /// The mean of the eigenvalues.
    let inline internal mean (dimension: int) (t: Tensor) : float =
        if dimension = 2 then (t.XX + t.YY) / 2.0 else (t.XX + t.YY + t.ZZ) / 3.0

    /// Whether every pivot of the tensor's Cholesky factorisation is positive.
    let internal isPositiveDefinite (dimension: int) (t: Tensor) : bool =
        let second = t.YY - t.XY * (t.XY / t.XX)
        let mixed = t.YZ - t.XY * (t.XZ / t.XX)
        let third = t.ZZ - t.XZ * (t.XZ / t.XX) - mixed * (mixed / second)
        t.XX > 0.0 && second > 0.0 && (dimension = 2 || third > 0.0)
