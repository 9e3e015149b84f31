namespace AesFem.Cli.Cases;

/// <summary>
/// A parsed case file, which gives a <see cref="Case"/> for any values of its constants. Cases whose meshes do not
/// depend on what differs get the same mesh.
/// </summary>
internal sealed class CaseFile
{
    private readonly string? meshFlag;
    private readonly Engine? ranks;

    /// <summary>The last mesh, and the values that were set among the constants that it was made from.</summary>
    private (Mesh Mesh, string[] Uses, double?[] Values)? latest;

    /// <summary>Reads the keys, which must all be known ones. This is quick, since no mesh is read.</summary>
    /// <param name="path">The file.</param>
    /// <param name="meshFlag">A mesh to use in place of the case's own.</param>
    /// <param name="ranks">The ranks to distribute the mesh over, if it is not to be whole.</param>
    public CaseFile(string path, string? meshFlag, Engine? ranks)
    {
        (Root, this.meshFlag, this.ranks) = (Toml.Parse(path, CaseText.Read(path)), meshFlag, ranks);
        Schema.Check(Root);
    }

    public Entry Root { get; }

    public string Name => Path.GetFileNameWithoutExtension(Root.File);

    /// <summary>The files that a case reads, this one among them.</summary>
    public IEnumerable<string?> Inputs =>
        [Root.File, meshFlag, CaseMesh.FileOf(Root) is Entry own ? CaseMesh.PathOf(own) : null, .. CaseData.TableFiles(Root)];

    /// <summary>The file's own spelling of a constant's name.</summary>
    public string Constant(string name)
    {
        string[] known = [.. (Root["constants"]?.Children ?? []).Select(constant => constant.Name)];
        return Names.Match(name, known) ?? throw new ArgumentException(
            $"{Root.File} has no constant {Names.Quote(name)}. " + (known.Length > 0
                ? Names.Suggest(name, known, "It has")
                : "Define it under [constants], and use it in a formula in quotes."));
    }

    /// <summary>Whether the last mesh was made from a constant.</summary>
    public bool Shapes(string constant) => latest?.Uses.Contains(constant) ?? false;

    /// <summary>A copy that shares the last mesh, and whose later ones do not take its place here.</summary>
    public CaseFile Fork() => (CaseFile)MemberwiseClone();

    public Mesh MeshFor(Constants constants)
    {
        double?[] Values(string[] names) =>
            Array.ConvertAll(names, name => constants.Set.TryGetValue(name, out double value) ? value : (double?)null);

        if (latest is var (known, uses, values) && Values(uses).SequenceEqual(values))
        {
            constants.MarkUsed(uses);
            return known;
        }

        (Mesh mesh, uses) = constants.Watch(() => CaseMesh.Read(Root, constants, meshFlag, ranks));
        latest = (mesh, uses, Values(uses));
        return mesh;
    }
}
