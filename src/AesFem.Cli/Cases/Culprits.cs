namespace AesFem.Cli.Cases;

/// <summary>The library judges the data, and says where in the mesh they fail. This adds where in the file.</summary>
internal static class Culprits
{
    /// <summary>The entry that a refusal is about, if the case has it.</summary>
    public static Entry? Find(Entry root, ProblemSubject subject, Mesh mesh, CaseData data)
    {
        Entry[] tables = [.. Tables(root, subject, mesh).OfType<Entry>()];
        Entry[] entries =
            [.. tables.SelectMany(table => KeysOf(subject.Datum).Select(key => table[key])).OfType<Entry>()];

        // A list has several items, and a capacity two factors.
        return subject.Datum == DatumKind.None
            ? tables.FirstOrDefault()
            : entries.SelectMany(Items).FirstOrDefault(data.IsSuspect) ?? entries.FirstOrDefault();
    }

    private static IEnumerable<Entry> Items(Entry entry) =>
        entry.Value is Entry[] items ? items.SelectMany(Items) : [entry];

    private static Entry?[] Tables(Entry root, ProblemSubject subject, Mesh mesh)
    {
        // A table may give its group in another letter case, or by its number.
        Entry? Named(string kind, long? number = null) => root[kind]?.Children is List<Entry> all
            ? all.Find(table => table.Name == subject.Name)
                ?? all.Find(table => Names.Same(table.Name, subject.Name) || table.Name == $"{number}")
            : null;

        return subject.Owner switch
        {
            OwnerKind.Region =>
            [
                Named("region", mesh.Regions.FirstOrDefault(group => group.Name == subject.Name)?.Number),
                root["equation"],
            ],
            OwnerKind.Boundary or OwnerKind.Mark =>
                [Named("boundary", mesh.Boundaries.FirstOrDefault(group => group.Name == subject.Name)?.Number)],
            OwnerKind.Contact => [Named("contact")],
            OwnerKind.Periodic => [Named("periodic")],
            _ => [subject.Datum switch
            {
                DatumKind.Temperature or DatumKind.Gravity => root["stress"],
                DatumKind.Exact => root,
                _ => root["equation"],
            }],
        };
    }

    private static string[] KeysOf(DatumKind datum) => datum switch
    {
        DatumKind.Diffusion => ["diffusion", "conductivity"],
        DatumKind.Capacity => ["capacity", "specific_heat", "density"],
        DatumKind.Surroundings => ["surroundings", "ambient"],
        _ => [datum.ToString()],
    };
}
