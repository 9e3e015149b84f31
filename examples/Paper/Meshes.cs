namespace Paper;

/// <summary>Meshes of one kind, the coarsest first, each made when it is asked for.</summary>
internal sealed record Series(int Dimension, string Kind, IReadOnlyList<Func<Mesh>> Levels)
{
    public bool IsGrid => Kind == "grid";

    public override string ToString() => $"{Dimension}D {Kind}";
}

/// <summary>The paper's two series of meshes in each dimension, at its sizes or at small ones.</summary>
internal sealed class Meshes(string cache, bool full)
{
    private readonly Dictionary<int, Series?> unstructured = [];

    public bool Full => full;

    /// <summary>Every series that can be had.</summary>
    public IEnumerable<Series> All() => new[] { Grids(2), Unstructured(2), Grids(3), Unstructured(3) }.OfType<Series>();

    /// <summary>The unstructured series, or the grids in its stead.</summary>
    public Series UnstructuredOrGrids(int dimension) => Unstructured(dimension) ?? Grids(dimension);

    /// <summary>The paper's series 1.</summary>
    public Series Grids(int dimension)
    {
        int[] nodesPerSide = (dimension, full) switch
        {
            (2, true) => [64, 128, 256, 512],
            (2, false) => [16, 32, 64],
            (_, true) => [8, 16, 32, 64],
            (_, false) => [8, 12, 16],
        };
        Func<Mesh> Grid(int cells) =>
            () => dimension == 2 ? Mesh.Rectangle(cells, cells) : Mesh.Box(cells, cells, cells);
        return new(dimension, "grid", [.. nodesPerSide.Select(nodes => Grid(nodes - 1))]);
    }

    /// <summary>The paper's series 2, or null, with a message, where the mesher is missing.</summary>
    private Series? Unstructured(int dimension)
    {
        if (!unstructured.TryGetValue(dimension, out Series? series))
        {
            unstructured[dimension] = series = Generate(dimension);
        }

        return series;
    }

    private Series? Generate(int dimension)
    {
        int[] nodes = (dimension, full) switch
        {
            (2, true) => [4_103, 16_401, 65_655, 262_597],
            (2, false) => [256, 1_024, 4_103],
            (_, true) => [509, 4_080, 32_660, 261_393],
            (_, false) => [509, 1_728, 4_080],
        };
        Mesher mesher = dimension == 2 ? Mesher.Gmsh : Mesher.TetGen;
        try
        {
            string[] files = [.. nodes.Select(count => mesher.Cached(count, cache))];
            return new(dimension, mesher.Name, [.. files.Select(file => (Func<Mesh>)(() => Mesh.Load(file)))]);
        }
        catch (System.ComponentModel.Win32Exception)
        {
            Console.Error.WriteLine(
                $"{mesher.Name} is missing, so {dimension}D runs on grids alone. For the unstructured meshes, install "
                + $"it (on Debian: apt install {mesher.Program}) and put '{mesher.Program}' on the PATH.");
            return null;
        }
    }
}
