namespace AesFem.Formats;

/// <summary>Puts an Abaqus file's placed parts in one draft, and turns their sets and surfaces into groups.</summary>
internal sealed class AbaqusAssembly
{
    private readonly MeshDraft draft;
    private readonly AbaqusPart root;
    private readonly Dictionary<string, AbaqusPart> instances;
    private readonly Dictionary<AbaqusPart, AbaqusPlacedPart> placed = [];
    private readonly Dictionary<string, DraftGroup> groups = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The group that holds a set of one part and no other part's.</summary>
    private readonly Dictionary<AbaqusSet, DraftGroup> ownGroups = new(ReferenceEqualityComparer.Instance);

    public AbaqusAssembly(MeshDraft draft, AbaqusPart root, Dictionary<string, AbaqusPart> instances)
    {
        (this.draft, this.root, this.instances) = (draft, root, instances);
        foreach (AbaqusPart part in instances.Values.Append(root))
        {
            placed[part] = new AbaqusPlacedPart(draft, part);
        }

        if (placed.Values.Sum(part => part.MovedNodes.Count) is > 0 and int moved)
        {
            draft.Notes.Add($"Took the last of the places given for {Text.Counted(moved, "node")}.");
        }

        if (placed.Values.SelectMany(part => part.ReplacedElements).ToList() is [long first, ..] replaced)
        {
            draft.Warnings.Add(new Warning(
                "redefined-elements",
                $"Later elements replace {Text.Counted(replaced.Count, "earlier one")} of the same number, such as "
                + $"{first}. If both are meant, give each its own number."));
        }
    }

    public int UnusedNodes() => placed.Values.Sum(part => part.UnusedNodes());

    /// <summary>
    /// A set of an instance is called INSTANCE.SET. It goes by SET too, over all instances of its part, unless another
    /// part or the assembly has a set of that name.
    /// </summary>
    public void AddGroups()
    {
        foreach (AbaqusSet set in Visible(root))
        {
            Fill(Group(set.Name), set, root);
        }

        HashSet<string> taken = new(groups.Keys, groups.Comparer);
        IEnumerable<(AbaqusPart Holder, AbaqusSet Set)> held = instances.Values.SelectMany(
            Visible,
            (holder, set) => (holder, set));
        foreach (var alike in held.GroupBy(pair => pair.Set.Name, groups.Comparer))
        {
            bool plain =
                !taken.Contains(alike.Key)
                && alike.DistinctBy(pair => pair.Holder.Original ?? pair.Holder).Count() == 1;
            bool single = plain && alike.DistinctBy(pair => pair.Holder).Count() == 1;
            foreach ((AbaqusPart holder, AbaqusSet set) in alike)
            {
                if (plain)
                {
                    Fill(Group(set.Name), set, holder);
                }

                if (single)
                {
                    Group(set.Name).Aliases.Add($"{holder.Name}.{set.Name}");
                }
                else
                {
                    Fill(Group($"{holder.Name}.{set.Name}"), set, holder);
                }
            }
        }
    }

    /// <summary>A tie within a part holds in each of its instances.</summary>
    public void AddTies()
    {
        foreach (AbaqusPart holder in placed.Keys)
        {
            foreach (AbaqusTie tie in holder.Ties)
            {
                if (Surface(holder, tie.First) is { } first && Surface(holder, tie.Second) is { } second)
                {
                    string name = holder == root ? tie.Name : $"{holder.Name}.{tie.Name}";
                    draft.Ties.Add(new DraftTie(Text.Printable(name), "*TIE", first, second, tie.Gap));
                }
                else
                {
                    draft.WarnOfConstraint("*TIE");
                }
            }
        }
    }

    private static IEnumerable<AbaqusSet> Visible(AbaqusPart part) => part.Sets.Values.Where(set => !set.Hidden);

    private DraftGroup Group(string name) => groups.GetValueOrDefault(name) ?? (groups[name] = draft.AddGroup(name));

    private DraftGroup? Surface(AbaqusPart holder, string name) =>
        holder.Find(AbaqusKind.Surface, name) is { } set ? ownGroups[set]
        : holder == root && name.Split('.', 2) is [var first, var rest] && instances.TryGetValue(first, out var owner)
            ? Surface(owner, rest)
        : null;

    private void Fill(DraftGroup group, AbaqusSet set, AbaqusPart holder)
    {
        ownGroups[set] = group;
        set.Runs.ForEach(run => placed[run.Owner ?? holder].Fill(group, run));
    }
}
