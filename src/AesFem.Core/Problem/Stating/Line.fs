namespace AesFem.Core

/// A straight line, read at evenly spaced points that include both its ends.
[<StructuredFormatDisplay("{Display}")>]
type Line =
    internal
        { From: Point
          To: Point
          Count: int }

    member private this.Display = this.ToString()

    /// The ends and the number of points.
    override this.ToString() : string = $"Line from {this.From} to {this.To}, at %d{this.Count} points"

/// Makes and reads lines.
[<RequireQualifiedAccess>]
module Line =
    /// With an accuracy, each point is a number to refine for. A picture shows far fewer.
    let private mostPoints = 10_001

    /// The line between two different points, read at 2 to 10,001 places.
    let create (points: int) (first: Point) (last: Point) : Line =
        if points < 2 || points > mostPoints then
            invalidArg (nameof points) $"A line takes 2 to %d{mostPoints} points, not %d{points}."

        if not (Point.isFinite (last - first)) || first = last then
            invalidArg (nameof last) $"A line needs two finite ends that differ, but runs from {first} to {last}."

        { From = first; To = last; Count = points }

    let private share (index: int) (line: Line) : float = float index / float (line.Count - 1)

    /// Where it is read.
    let points (line: Line) : Point[] =
        Array.init line.Count (fun index ->
            if index = line.Count - 1 then
                line.To
            else
                line.From + share index line * (line.To - line.From))

    /// How far each point is from the first.
    let distances (line: Line) : float[] =
        Array.init line.Count (fun index -> share index line * Point.length (line.To - line.From))

    /// Where the value at a point of a named line stands in the JSON.
    let internal path (name: string) (index: int) : string list = [ "lines"; name; "u"; $"[%d{index}]" ]
