namespace AesFem.Formats;

/// <summary>Reads the mesh of an Abaqus or CalculiX input file (Abaqus Keywords Reference Guide).</summary>
internal sealed class AbaqusReader
{
    private readonly AbaqusLines lines;
    private readonly MeshDraft draft;
    private readonly AbaqusSets sets;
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
        sets = new AbaqusSets(lines, draft, instances);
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
        var assembly = new AbaqusAssembly(draft, root, instances.Count > 0 ? instances : parts);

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
        assembly.AddTies();
        return draft;
    }

    private void Read(AbaqusKeyword keyword)
    {
        switch (keyword.Name)
        {
            case "PART":
                current = new AbaqusPart(lines.Required(keyword, "NAME"));
                parts[current.Name] = current;
                break;
            case "INSTANCE":
                ReadInstance(keyword);
                break;
            case "END PART" or "END INSTANCE":
                for (int node = 0; node < current.Nodes.Count; node++)
                {
                    current.Nodes[node] = (current.Nodes[node].Tag, placement(current.Nodes[node].Position));
                }

                (current, system, placement) = (root, point => point, point => point);
                break;
            case "ASSEMBLY" or "END ASSEMBLY":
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
                sets.ReadSet(keyword, current);
                break;
            case "SURFACE":
                sets.ReadSurface(keyword, current);
                break;
            case "TIE":
                sets.ReadTie(keyword, current);
                break;
            case "EQUATION" or "MPC" or "COUPLING" or "KINEMATIC COUPLING" or "DISTRIBUTING COUPLING" or "RIGID BODY":
            case "SHELL TO SOLID COUPLING" or "EMBEDDED ELEMENT" or "FASTENER" or "CONTACT" or "CONTACT PAIR" or "GAP":
                draft.WarnOfConstraint("*" + keyword.Name);
                break;
            case "NGEN" or "NFILL" or "NCOPY" or "NMAP" or "ELGEN" or "ELCOPY":
            case "IMPORT" or "SYMMETRIC MODEL GENERATION":
                throw Error(
                    $"*{keyword.Name} is not read. Import the file in Abaqus/CAE and write it again, with every node "
                    + "listed.");
        }
    }

    private void ReadInstance(AbaqusKeyword keyword)
    {
        string name = lines.Required(keyword, "NAME"), partName = lines.Required(keyword, "PART");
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
        string coordinates = keyword.Choice("SYSTEM", "RECTANGULAR", "CYLINDRICAL", "SPHERICAL")
            ?? throw Error($"SYSTEM must be R, C or S, not {Text.Quote(keyword["SYSTEM"]!)}. Mend it.");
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
            set?.Add(new AbaqusRun(null, AbaqusRole.Node, tag, tag));
        }
    }

    private void ReadElements(AbaqusKeyword keyword)
    {
        var block = new AbaqusBlock(lines, AbaqusKeyword.Capitals(lines.Required(keyword, "TYPE")), draft);
        current.Blocks.Add(block);
        AbaqusSet? set = keyword["ELSET"] is { } name ? current.Open(AbaqusKind.Elements, name) : null;
        for (int row = 0; set is not null && block.Type is not null && row < block.Count; row++)
        {
            set.Add(new AbaqusRun(null, AbaqusRole.Element, block.TagOf(row), block.TagOf(row)));
        }
    }
}
