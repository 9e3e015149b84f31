using System.Globalization;

namespace AesFem.Formats;

/// <summary>Reads the mesh of an Abaqus or CalculiX input file (Abaqus Keywords Reference Guide).</summary>
internal sealed class AbaqusReader
{
    private readonly AbaqusLines lines;
    private readonly MeshDraft draft;
    private readonly AbaqusPart root = new("");
    private readonly Dictionary<string, AbaqusPart> parts = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, AbaqusPart> instances = new(StringComparer.OrdinalIgnoreCase);
    private AbaqusPart current;
    private bool inAssembly;
    private long placed;

    /// <summary>Places the nodes that follow a *System, and those of the open instance.</summary>
    private Func<Point, Point> system = point => point, placement = point => point;

    private AbaqusReader(AbaqusLines lines)
    {
        this.lines = lines;
        current = root;
        draft = new MeshDraft(Error) { Format = "Abaqus" };
    }

    public static MeshDraft Read(Scanner scanner, bool onDisk)
    {
        using var lines = new AbaqusLines(scanner, onDisk);
        return new AbaqusReader(lines).ReadKeywords();
    }

    private MeshFileException Error(string message) => lines.Scanner.Error(message);

    private MeshDraft ReadKeywords()
    {
        string last = "";
        while (lines.NextKeyword() is { } keyword)
        {
            lines.Scanner.Reading = $"the data of {Text.Quote("*" + keyword.Name)}";
            Read(keyword);
            last = keyword.Name;
        }

        if (current != root || inAssembly)
        {
            throw Error(
                "the file ends inside a part, an instance or the assembly. It was cut short; save or copy it again.");
        }

        // A file of parts alone, with no assembly, has each where it was drawn.
        var assembly = new AbaqusAssembly(draft, root, [.. (instances.Count > 0 ? instances : parts).Values]);

        // Nothing marks the end of the format, but cells that were cut off leave their nodes unused.
        if (last == "ELEMENT" && assembly.UnusedNodes() is > 0 and int unused)
        {
            const int strayShare = 100;
            if (lines.Unfinished)
            {
                throw Error(
                    "the file ends in the middle of the elements. It was cut short; if it is whole, end its last line."
                );
            }

            if (unused > 1 + (draft.Tags.Count / strayShare))
            {
                draft.Warnings.Add(
                    new Warning(
                        "possibly-cut",
                        $"The file ends with its elements, which leave {unused} nodes unused. Check that it was not "
                        + "cut short."));
            }
        }

        assembly.AddGroups();
        return draft;
    }

    private void Read(AbaqusKeyword keyword)
    {
        switch (keyword.Name)
        {
            case "PART":
                parts[Required(keyword, "NAME")] = current = new AbaqusPart(Required(keyword, "NAME"));
                break;
            case "INSTANCE":
                ReadInstance(keyword);
                break;
            case "ENDPART" or "ENDINSTANCE":
                for (int node = 0; node < current.Nodes.Count; node++)
                {
                    current.Nodes[node] = (current.Nodes[node].Tag, placement(current.Nodes[node].Position));
                }

                (current, system, placement) = (root, point => point, point => point);
                break;
            case "ASSEMBLY" or "ENDASSEMBLY":
                inAssembly = keyword.Name == "ASSEMBLY";
                break;
            case "SYSTEM":
                system = AbaqusFrames.ReadSystem(lines);
                break;
            case "NODE":
                ReadNodes(keyword);
                break;
            case "ELEMENT":
                ReadElements(keyword);
                break;
            case "NSET" or "ELSET":
                ReadSet(keyword, keyword.Name == "NSET" ? AbaqusKind.Nodes : AbaqusKind.Elements);
                break;
            case "SURFACE":
                ReadSurface(keyword);
                break;
            case "NGEN" or "NFILL" or "NCOPY" or "NMAP" or "ELGEN" or "ELCOPY":
                throw Error(
                    $"*{keyword.Name} is not read. Import the file in Abaqus/CAE and write it again, with every node "
                    + "listed.");
        }
    }

    private string Required(AbaqusKeyword keyword, string parameter) => keyword[parameter] is { Length: > 0 } value
        ? value
        : throw (lines.Unfinished ? lines.Scanner.Cut() : Error($"*{keyword.Name} lacks its {parameter}=. Add it."));

    private void ReadInstance(AbaqusKeyword keyword)
    {
        string name = Required(keyword, "NAME"), partName = Required(keyword, "PART");
        AbaqusPart part =
            parts.GetValueOrDefault(partName)
            ?? throw Error(
                $"the part {Text.Quote(partName)} is not defined before its instance. Save the whole model again.");
        if ((placed += part.Size) > Limits.Items)
        {
            throw Error(
                $"the instances pass the limit of {Limits.Items} nodes and elements. Use fewer, or coarser parts.");
        }

        if (!instances.TryAdd(name, current = new AbaqusPart(name, part)))
        {
            throw Error($"two instances are called {Text.Quote(name)}. Rename one.");
        }

        placement = AbaqusFrames.ReadPlacement(lines);
    }

    private void ReadNodes(AbaqusKeyword keyword)
    {
        AbaqusSet? set = keyword["NSET"] is { } name ? current.Open(AbaqusKind.Nodes, name) : null;
        string? coordinates = keyword["SYSTEM"]?.ToUpperInvariant();
        while (lines.NextData())
        {
            // The three components of a normal may follow, but 0,5 and 1,0 also make a line this long.
            if (
                lines.Count > 4
                && !lines[4].IsEmpty
                && !Enumerable.Range(1, lines.Count).Any(field => lines[field].Contains((byte)'.')))
            {
                throw Error(
                    "the node has more than three coordinates. Numbers take a decimal point, not a decimal comma.");
            }

            long tag = lines.Integer(0);
            Point position = system(AbaqusFrames.ToCartesian(lines.Point(1), coordinates));
            draft.CheckFinite(tag, position);
            current.Nodes.Add((tag, position));
            set?.Add(new AbaqusRun(null, tag, tag));
        }
    }

    private void ReadElements(AbaqusKeyword keyword)
    {
        string type = Required(keyword, "TYPE").ToUpperInvariant();
        (Shape Shape, int Nodes)? known = AbaqusElements.Describe(type);
        var block = new AbaqusBlock(lines.Scanner.Place, known?.Shape, known?.Nodes ?? 0, []);
        AbaqusSet? set = keyword["ELSET"] is { } name ? current.Open(AbaqusKind.Elements, name) : null;
        int widest = 0;
        while (lines.NextData())
        {
            long tag = lines.Integer(0);
            block.Rows.Add(tag);
            set?.Add(new AbaqusRun(null, tag, tag));
            widest = Math.Max(widest, lines.Count - 1);
            if (known is not null)
            {
                ReadElementNodes(block, tag, type);
            }
        }

        current.Blocks.Add(block);
        if (known is null && block.Rows.Count > 0)
        {
            // Springs, masses and connectors have no volume, but an unknown element with more nodes may have.
            string message = $"Left out the elements of type {Text.Quote(type)}, which is not read.";
            draft.Notes.Add(message);
            if (widest > 2)
            {
                draft.Warnings.Add(
                    new Warning("unknown-elements", message + " If they are solid, give them a type such as C3D4."));
            }
        }
    }

    private void ReadElementNodes(AbaqusBlock block, long tag, string type)
    {
        int found = 0;
        for (int field = 1; ; field = 0)
        {
            for (; field < lines.Count; field++, found++)
            {
                block.Rows.Add(lines.Integer(field));
            }

            if (found >= block.Nodes || !lines.Continues || !lines.NextData())
            {
                break;
            }
        }

        if (block.Shape == Shape.Line && found == block.Nodes + 1)
        {
            // A beam may add a node that only orients it.
            block.Rows.RemoveAt(block.Rows.Count - 1);
        }
        else if (found != block.Nodes)
        {
            throw lines.Unfinished && found < block.Nodes
                ? lines.Scanner.Cut()
                : Error(
                    $"element {tag} has {found} nodes, but a {Text.Quote(type)} has {block.Nodes}. Mend the line or "
                    + "the type.");
        }
    }

    private void ReadSet(AbaqusKeyword keyword, AbaqusKind kind)
    {
        AbaqusSet set = current.Open(kind, Required(keyword, keyword.Name));
        set.Internal = keyword["INTERNAL"] is not null;
        AbaqusPart? owner = keyword["INSTANCE"] is not { } name ? null : instances.GetValueOrDefault(name)
            ?? throw Error($"the instance {Text.Quote(name)} is not defined before this set. Check its name.");
        if (kind == AbaqusKind.Nodes && keyword["ELSET"] is { } elements)
        {
            AddMembers(current.Open(AbaqusKind.Surface, set.Name), AbaqusKind.Elements, elements, owner);
        }

        while (lines.NextData())
        {
            if (keyword["GENERATE"] is not null)
            {
                var run = new AbaqusRun(
                    owner,
                    lines.Integer(0),
                    lines.Integer(1),
                    lines[2].IsEmpty ? 1 : lines.Integer(2));
                set.Add(run.First >= 0 && run.Last >= run.First && run.Step > 0
                    ? run
                    : throw Error("GENERATE takes a first tag, a last that is no smaller, and a positive step."));
                continue;
            }

            for (int field = 0; field < lines.Count; field++)
            {
                if (Text.TryInteger(lines[field], out long tag))
                {
                    set.Add(new AbaqusRun(owner, tag, tag));
                }
                else if (!lines[field].IsEmpty)
                {
                    AddMembers(set, kind, lines.Name(field), owner);
                }
            }
        }
    }

    private void ReadSurface(AbaqusKeyword keyword)
    {
        string name = Required(keyword, "NAME"), type = keyword["TYPE"]?.ToUpperInvariant() ?? "ELEMENT";
        string? combine = keyword["COMBINE"]?.ToUpperInvariant();
        if (type is not ("ELEMENT" or "NODE") || combine is not (null or "UNION") || keyword["CROP"] is not null)
        {
            draft.Notes.Add(
                $"Left out the surface {Text.Quote(name)}, which is not a list of elements, nodes or surfaces.");
            return;
        }

        AbaqusSet surface = current.Open(type == "NODE" ? AbaqusKind.NodeSurface : AbaqusKind.Surface, name);
        while (lines.NextData())
        {
            if (combine is null)
            {
                int side = lines.Name(1).ToUpperInvariant() is ['S' or 'E', >= '1' and <= '9' and var digit]
                    ? digit - '0'
                    : 0;
                AddMembers(surface, type == "NODE" ? AbaqusKind.Nodes : AbaqusKind.Elements, lines.Name(0), null, side);
                continue;
            }

            for (int field = 0; field < lines.Count; field++)
            {
                AddMembers(surface, surface.Kind, lines.Name(field), null);
            }
        }
    }

    /// <summary>Adds a tag or an earlier set, either of which may come after an instance's name and a dot.</summary>
    private void AddMembers(AbaqusSet set, AbaqusKind kind, string name, AbaqusPart? owner, int side = 0)
    {
        if (current.Find(kind, name) is null && name.Split('.', 2) is [var first, var rest]
            && instances.TryGetValue(first, out AbaqusPart? instance))
        {
            (owner, name) = (instance, rest);
        }

        if (long.TryParse(name, CultureInfo.InvariantCulture, out long tag))
        {
            set.Add(new AbaqusRun(owner, tag, tag, 1, side));
            return;
        }

        AbaqusSet source =
            owner?.Find(kind, name)
            ?? current.Find(kind, name)
            ?? throw (
                lines.Unfinished
                    ? lines.Scanner.Cut()
                    : Error(
                        $"the set {Text.Quote(name)} is not defined before it is used here. Check its name, or move it "
                        + "up."));
        source.Hidden |= source.Internal && side > 0;
        draft.CountMembers(source.Runs.Count);
        foreach (AbaqusRun run in source.Runs.ToArray())
        {
            set.Add(run with { Owner = run.Owner ?? owner, Side = Math.Max(side, run.Side) });
        }
    }
}
