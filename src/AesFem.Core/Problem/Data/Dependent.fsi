namespace AesFem.Core

open System

/// Data that depend on time or on u. They go wherever a `Datum` does. Functions are called from several threads.
[<RequireQualifiedAccess>]
module Dependent =
    val internal outline: datum: Datum<'T> -> Outline

    /// Whether a datum depends on any of some things.
    val reads: any: Dependence -> datum: Datum<'T> -> bool

    /// Any datum as a function of position, time and u.
    val internal sampler: datum: Datum<'T> -> Func<Point, float, float, 'T>

    val internal joined: outlines: Outline list -> Outline

    /// The plainest datum that a function with this outline can be.
    val internal ofOutline: outline: Outline -> at: Func<Point, float, float, 'T> -> Datum<'T>

    /// A function of position, time and u, which reads only those that `reads` names.
    val create: reads: Dependence -> at: Func<Point, float, float, 'T> -> Datum<'T>

    /// A function of time. It is called afresh after each solution of a run, so it may read what the program changes.
    val onTime: at: (float -> 'T) -> Datum<'T>

    /// A function of u.
    val onValue: at: (float -> 'T) -> Datum<'T>

    /// Joins two data, as a density and a specific heat make a capacity.
    val map2: join: ('A -> 'B -> 'T) -> first: Datum<'A> -> second: Datum<'B> -> Datum<'T>

    /// Linear between (time, value) points, and level beyond them. A time that stands twice makes a jump. A run lands
    /// on every point.
    val timeTable: points: (float * float) seq -> Datum<float>

    /// Linear between (u, value) points, and level beyond them.
    val valueTable: points: (float * float) seq -> Datum<float>

    /// A datum at one time and one value of u.
    val internal frozen: time: float -> value: float -> datum: Datum<'T> -> Datum<'T>
