using System.Globalization;

namespace AesFem.Formats;

/// <summary>Reads the sets, surfaces and ties of an Abaqus file into the part that is open.</summary>
/// <param name="lines">The file.</param>
/// <param name="draft">Takes the notes and warnings.</param>
/// <param name="instances">The instances so far, by name.</param>
internal sealed class AbaqusSets(AbaqusLines lines, MeshDraft draft, Dictionary<string, AbaqusPart> instances)
{
    public void ReadSet(AbaqusKeyword keyword, AbaqusPart part)
    {
        AbaqusKind kind = keyword.Name == "NSET" ? AbaqusKind.Nodes : AbaqusKind.Elements;
        AbaqusSet set = part.Open(kind, lines.Required(keyword, keyword.Name));
        set.Internal = keyword["INTERNAL"] is not null;
        AbaqusPart? owner = keyword["INSTANCE"] is not { } name ? null : instances.GetValueOrDefault(name)
            ?? throw draft.Error($"the instance {Text.Quote(name)} is not defined before this set. Check its name.");
        AbaqusRole role = kind == AbaqusKind.Nodes ? AbaqusRole.Node : AbaqusRole.Element;
        if (kind == AbaqusKind.Nodes && keyword["ELSET"] is { } elements)
        {
            Add(set, Members(part, AbaqusKind.Elements, elements, owner), AbaqusRole.NodesOfElement);
        }

        while (lines.NextData())
        {
            if (keyword["GENERATE"] is not null)
            {
                var run = new AbaqusRun(
                    owner, role, lines.Integer(0), lines.Integer(1), lines[2].IsEmpty ? 1 : lines.Integer(2));
                set.Add(run.First >= 0 && run.Last >= run.First && run.Step > 0
                    ? run
                    : throw draft.Error("GENERATE takes a first tag, a last that is no smaller, and a positive step."));
                continue;
            }

            for (int field = 0; field < lines.Count; field++)
            {
                if (Text.TryInteger(lines[field], out long tag))
                {
                    set.Add(new AbaqusRun(owner, role, tag, tag));
                }
                else
                {
                    Add(set, Members(part, kind, lines.Name(field), owner));
                }
            }
        }
    }

    public void ReadSurface(AbaqusKeyword keyword, AbaqusPart part)
    {
        string name = lines.Required(keyword, "NAME");
        string? type = keyword.Choice("TYPE", "ELEMENT", "NODE");
        if (type is null || keyword.Choice("COMBINE", "UNION") is null || keyword["CROP"] is not null)
        {
            draft.Notes.Add(
                $"Left out the surface {Text.Quote(name)}, which is not a list of elements, nodes or surfaces.");
            return;
        }

        AbaqusSet surface = part.Open(AbaqusKind.Surface, name);
        while (lines.NextData())
        {
            if (keyword["COMBINE"] is not null)
            {
                for (int field = 0; field < lines.Count; field++)
                {
                    Add(surface, Members(part, AbaqusKind.Surface, lines.Name(field), null));
                }
            }
            else if (type == "NODE")
            {
                Add(surface, Members(part, AbaqusKind.Nodes, lines.Name(0), null));
            }
            else
            {
                AbaqusRole role = RoleOf(lines.Name(1));
                Add(surface, Members(part, AbaqusKind.Elements, lines.Name(0), null, role != AbaqusRole.Free), role);
            }
        }
    }

    public void ReadTie(AbaqusKeyword keyword, AbaqusPart part)
    {
        if ((keyword["CYCLICSYMMETRY"] ?? keyword["MULTISTAGE"]) is not null)
        {
            draft.WarnOfPeriodicity();
            return;
        }

        // These bond less than the whole of the two surfaces.
        if ((keyword["TIEDNSET"] ?? keyword["NOTEMPERATURE"] ?? keyword.Unknown) is not null)
        {
            draft.WarnOfConstraint("*TIE");
            return;
        }

        double? gap = keyword["POSITIONTOLERANCE"] switch
        {
            null => null,
            var text when Text.TryReal(System.Text.Encoding.UTF8.GetBytes(text), out double value)
                && value is >= 0 and <= double.MaxValue => value,
            var text => throw draft.Error($"POSITION TOLERANCE must be a distance, not {Text.Quote(text)}. Mend it."),
        };
        string name = keyword["NAME"] is { Length: > 0 } given ? given : "tie";
        for (int pair = 1; lines.NextData(); pair++)
        {
            part.Ties.Add(new AbaqusTie(pair == 1 ? name : $"{name}-{pair}", lines.Name(0), lines.Name(1), gap));
        }
    }

    private static void Add(AbaqusSet set, AbaqusRun[] runs, AbaqusRole? role = null)
    {
        foreach (AbaqusRun run in runs)
        {
            set.Add(run with { Role = role ?? run.Role });
        }
    }

    private AbaqusRole RoleOf(string label) => AbaqusKeyword.Capitals(label) switch
    {
        "" => AbaqusRole.Free,
        ['S', >= '1' and <= '6' and var digit] => AbaqusRole.S1 + (digit - '1'),
        ['E', >= '1' and <= '4' and var digit] => AbaqusRole.E1 + (digit - '1'),
        "SPOS" or "SNEG" or "SP" or "SN" => AbaqusRole.Face,
        "EDGE" => AbaqusRole.FreeEdges,
        "END1" or "END2" or "INTERIOR" or ['E', >= '1' and <= '9', ..] => AbaqusRole.Nothing,
        _ => throw (lines.Unfinished
            ? lines.Scanner.Cut()
            : draft.Error($"{Text.Quote(label)} is no side of an element. Give S1 to S6, E1 to E4, SPOS or SNEG.")),
    };

    /// <summary>A tag or an earlier set, either of which may come after an instance's name and a dot.</summary>
    private AbaqusRun[] Members(AbaqusPart part, AbaqusKind kind, string name, AbaqusPart? owner, bool isSide = false)
    {
        if (part.Find(kind, name) is null && name.Split('.', 2) is [var first, var rest]
            && instances.TryGetValue(first, out AbaqusPart? instance))
        {
            (owner, name) = (instance, rest);
        }

        if (name.Length == 0)
        {
            return [];
        }

        if (kind != AbaqusKind.Surface && long.TryParse(name, CultureInfo.InvariantCulture, out long tag))
        {
            return [new AbaqusRun(owner, kind == AbaqusKind.Nodes ? AbaqusRole.Node : AbaqusRole.Element, tag, tag)];
        }

        AbaqusSet source = owner?.Find(kind, name) ?? part.Find(kind, name) ?? throw (lines.Unfinished
            ? lines.Scanner.Cut()
            : draft.Error(
                $"the set {Text.Quote(name)} is not defined before it is used here. Check its name, or move it up."));
        source.Hidden |= source.Internal && isSide;
        draft.CountMembers(source.Runs.Count);
        return [.. source.Runs.Select(run => run with { Owner = run.Owner ?? owner })];
    }
}
