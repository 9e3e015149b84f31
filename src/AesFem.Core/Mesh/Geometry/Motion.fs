namespace AesFem.Core

/// A rigid motion: it takes `From` to `To`, and turns about that point by an angle around a unit axis.
[<Struct>]
type internal Motion = { From: Point; To: Point; Axis: Point; Angle: float }

module internal Motion =
    let shift (from: Point) (onto: Point) : Motion =
        { From = from; To = onto; Axis = Point.create 0.0 0.0 1.0; Angle = 0.0 }

    let none: Motion = shift Point.zero Point.zero

    /// What the motion does to a vector, by Rodrigues' formula.
    let turn (motion: Motion) (v: Point) : Point =
        if motion.Angle = 0.0 then
            v
        else
            let along = Point.dot motion.Axis v * motion.Axis
            along + cos motion.Angle * (v - along) + sin motion.Angle * Point.cross motion.Axis v

    let apply (motion: Motion) (position: Point) : Point = motion.To + turn motion (position - motion.From)

    let inverse (motion: Motion) : Motion = { motion with From = motion.To; To = motion.From; Angle = -motion.Angle }
