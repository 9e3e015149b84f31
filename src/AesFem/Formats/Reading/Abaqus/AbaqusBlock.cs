using System.Runtime.InteropServices;

namespace AesFem.Formats;

/// <summary>The elements under one keyword, by their tags. Those of an unknown type are only counted.</summary>
internal sealed class AbaqusBlock
{
    private readonly List<long> rows = [];
    private readonly string name;
    private readonly int nodes;
    private int overlong;
    private long? misnamed;

    /// <summary>Reads the data lines that follow an *Element.</summary>
    public AbaqusBlock(AbaqusLines lines, string type, MeshDraft draft)
    {
        (name, Place, Type) = (Text.Quote(type), lines.Scanner.Place, AbaqusElements.Describe(type));
        nodes = Type?.Nodes ?? 0;
        int widest = 0;
        while (lines.NextData())
        {
            long tag = lines.Integer(0);
            rows.Add(tag);
            widest = Math.Max(widest, lines.Count - 1);
            if (Type is not null)
            {
                ReadNodes(lines, tag, Type.Shape);
            }
        }

        if (Count > 0 && Type is { IsAxisymmetric: true })
        {
            draft.WarnOfAxisymmetry(type);
        }

        Report(draft, widest);
    }

    public string Place { get; }

    public AbaqusType? Type { get; }

    public int Count => rows.Count / (nodes + 1);

    public long TagOf(int row) => rows[row * (nodes + 1)];

    public ReadOnlySpan<long> NodesOf(int row) => CollectionsMarshal.AsSpan(rows).Slice((row * (nodes + 1)) + 1, nodes);

    private void ReadNodes(AbaqusLines lines, long tag, Shape shape)
    {
        int found = Take(lines, 1, 0);
        while (found < nodes)
        {
            // CalculiX needs no comma to go on. Without one, a line with too much on it is the next element's.
            (bool comma, bool cut, string? place) =
                (lines.Continues, lines.Unfinished, lines.Continues ? null : lines.Scanner.Place);
            if (!lines.NextData() || (!comma && found + lines.Count > nodes))
            {
                throw cut ? lines.Scanner.Cut() : new MeshFileException(
                    $"{place ?? lines.Scanner.Place}: element {tag} has {found} nodes, but a {name} has {nodes}. Mend "
                    + "the line or the type.");
            }

            found = Take(lines, 0, found);
        }

        // A beam may add a node that only orients it.
        if (found > nodes && shape != Shape.Line)
        {
            overlong++;

            // A brick often has the whole first line of a 20-node one, whatever that count might mean otherwise.
            Shape meant = AbaqusElements.ShapeOf(shape.Dimension(), found) ?? shape;
            misnamed ??= meant != shape && shape != Shape.Hexahedron ? tag : null;
        }
    }

    /// <summary>Keeps the nodes that the type has room for, and counts on through any others but padding.</summary>
    private int Take(AbaqusLines lines, int firstField, int found)
    {
        for (int field = firstField; field < lines.Count; field++)
        {
            if (found < nodes)
            {
                rows.Add(lines.Integer(field));
                found++;
            }
            else if (!lines[field].IsEmpty && lines.Integer(field) != 0)
            {
                found++;
            }
        }

        return found;
    }

    private void Report(MeshDraft draft, int widest)
    {
        if (Type is null && Count > 0)
        {
            // Springs, masses and connectors have no volume, but an unknown element with more nodes may have.
            string message = $"Left out the elements of type {name}, which is not read.";
            draft.Notes.Add(message);
            if (widest > 2)
            {
                draft.Warnings.Add(
                    new Warning("unknown-elements", message + " If they are solid, give them a type such as C3D4."));
            }
        }

        if (overlong > 0)
        {
            draft.Notes.Add($"Used the first {nodes} nodes of {Text.Counted(overlong, "element")} of type {name}.");
        }

        if (misnamed is not null)
        {
            draft.Warnings.Add(new Warning(
                "surplus-nodes",
                $"Element {misnamed} lists the nodes of another shape than its type, {name}, of which only the first "
                + $"{nodes} are used. Check the type."));
        }
    }
}
