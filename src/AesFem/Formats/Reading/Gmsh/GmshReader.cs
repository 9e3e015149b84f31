using System.Runtime.CompilerServices;
using System.Text;

namespace AesFem.Formats;

/// <summary>Reads Gmsh's MSH 2.2, 4.0 and 4.1, text and binary (Gmsh reference manual, "File formats").</summary>
internal sealed partial class GmshReader
{
    /// <summary>The fewest bytes that a node or an element of a large mesh takes.</summary>
    private const int RowBytes = 16;

    private const int BatchNodes = 8192;

    private readonly Scanner scanner;
    private readonly MeshDraft draft;
    private readonly NumberedGroups groups;
    private readonly TagIndex nodeIndex = new();
    private readonly Dictionary<long, DraftGroup[]>[] entities = [[], [], [], []];
    private readonly List<GmshPeriodic.Link> links = [];
    private readonly int[] elementNodes = new int[GmshElements.MostNodes];

    /// <summary>Ten times the format's version; 22 stands for every 2.x.</summary>
    private int version;
    private bool wideSizes;

    private GmshReader(Scanner scanner)
    {
        this.scanner = scanner;
        draft = new MeshDraft(scanner.Error);
        groups = new NumberedGroups(draft);
    }

    public static MeshDraft Read(Scanner scanner) => new GmshReader(scanner).ReadSections();

    private MeshDraft ReadSections()
    {
        while (scanner.SkipSpace())
        {
            string section = Text.Decode(scanner.Word());
            if (section[0] != '$')
            {
                // Gmsh itself passes over whatever stands between sections.
                continue;
            }

            scanner.Reading = $"the section {Text.Quote(section)}";
            scanner.NextLine();
            byte[] ending = Encoding.UTF8.GetBytes("$End" + section[1..]);
            if (!ReadSection(section))
            {
                scanner.SkipPast(ending);
            }
            else if (share is { IsSuited: false })
            {
                return draft;
            }
            else if (scanner.Word() is var word && !word.SequenceEqual(ending))
            {
                throw scanner.Unexpected("$End" + section[1..], word);
            }
        }

        if (draft.Dimension == 2 && entities[3].Count > 0)
        {
            draft.Warnings.Add(new Warning(
                "missing-volume",
                "The geometry has volumes, but the file holds only a flat surface, which is read as a 2D mesh. "
                + "For the solid, add a Physical Volume and mesh with gmsh -3."));
        }

        GmshPeriodic.Pair(draft, links, entities);
        return draft;
    }

    /// <summary>False for a section that is of no use here.</summary>
    private bool ReadSection(string section)
    {
        switch (section)
        {
            case "$MeshFormat":
                ReadFormat();
                return true;
            case "$NOD":
            case "$Nodes" or "$Elements" or "$Entities" when version == 0:
                throw scanner.Error(
                    "the file has no $MeshFormat. Convert it: gmsh FILE -save -format msh41 -o new.msh");
            case "$Nodes" or "$Elements" when share is not null && version == 41:
                ReadShareOfBlocks(share, nodes: section == "$Nodes");
                return true;
            case "$Nodes" or "$ParametricNodes" or "$Elements" or "$PartitionedEntities" when share is not null:
                share.IsSuited = false;
                return true;
            case "$PhysicalNames" or "$WholeNames":
                ReadNames();
                return true;
            case "$Entities" or "$PartitionedEntities" when version >= 40:
                ReadEntities(partitioned: section != "$Entities");
                return true;
            case "$Nodes" or "$ParametricNodes" when version == 22:
                ReadNodeList(parametric: section != "$Nodes");
                return true;
            case "$Elements" when version == 22:
                ReadElementList();
                return true;
            case "$Nodes" or "$Elements":
                ReadBlocks(nodes: section == "$Nodes");
                return true;
            case "$Periodic" when !scanner.Peek(2).SequenceEqual("0\n"u8):
                draft.WarnOfPeriodicity();
                links.AddRange(GmshPeriodic.Read(scanner, version, Size));
                return false;
            default:
                return false;
        }
    }

    private void ReadFormat()
    {
        ReadOnlySpan<byte> word = scanner.Word();
        string number = Text.Decode(word);
        version = (Text.TryReal(word, out double value) ? value : 0) switch
        {
            >= 2 and < 3 => 22,
            4 => 40,
            4.1 => 41,
            _ when !scanner.SkipSpace() => throw scanner.Cut(),
            _ => throw scanner.Error(
                $"the format's version is {Text.Quote(number)}, but 2.2, 4.0 and 4.1 are read. Save with -format msh41."
            ),
        };
        bool binary = scanner.Integer() != 0;
        wideSizes = scanner.Integer() != 4;
        draft.Format = $"Gmsh {version / 10}.{version % 10}, {(binary ? "binary" : "text")}";
        if (binary)
        {
            scanner.NextLine();
            scanner.Binary = true;
            scanner.BigEndian = scanner.Peek(1) is [0];
            if (scanner.Int32() != 1)
            {
                throw scanner.Error("the mark of the byte order is damaged. Copy the file again, as binary.");
            }
        }
    }

    private void ReadNames()
    {
        for (int left = scanner.Count(scanner.Integer(), "names"); left > 0; left--)
        {
            // Version 2.0 gives no dimension, and then the name holds in each.
            long first = scanner.Integer();
            bool anyDimension = scanner.MoreOnLine() && scanner.Peek(1)[0] == '"';
            long number = anyDimension ? first : scanner.Integer();
            string name = Text.Decode(scanner.Line()).Trim();
            name = name is ['"', .. var quoted, '"'] ? quoted : name;
            long highest = anyDimension ? 3 : first;
            for (int dimension = anyDimension ? 1 : Dimension(first); dimension <= highest; dimension++)
            {
                groups[dimension, number].Name = name;
            }
        }
    }

    private void ReadEntities(bool partitioned)
    {
        if (partitioned)
        {
            Size();
            SkipInts(2L * Count("ghost entities"));
        }

        int[] counts = [Count("points"), Count("curves"), Count("surfaces"), Count("volumes")];
        for (int dimension = 0; dimension <= 3; dimension++)
        {
            for (int i = 0; i < counts[dimension]; i++)
            {
                ReadEntity(dimension, partitioned);
            }
        }
    }

    private void ReadEntity(int dimension, bool partitioned)
    {
        long tag = Int(), parentDimension = dimension;
        if (partitioned)
        {
            parentDimension = Int();
            Int();
            SkipInts(Count("partitions"));
        }

        SkipReals(dimension == 0 && version == 41 ? 3 : 6);
        var owners = new List<DraftGroup>();
        for (int left = Count("physical tags"); left > 0; left--)
        {
            // A sign gives the orientation. A cut between partitions carries the tags of the entity that it cuts.
            long number = Magnitude(Int());
            if (parentDimension == dimension)
            {
                owners.Add(groups[dimension, number]);
            }
        }

        entities[dimension][tag] = [.. owners];
        SkipInts(dimension > 0 ? Count("bounding entities") : 0);
    }

    private static long Magnitude(long number) => number < 0 ? -number : number;

    private int Dimension(long number) =>
        number is >= 0 and <= 3
            ? (int)number
            : throw scanner.Error(
                $"{number} is no dimension, in {scanner.Reading}. A count is false; save the mesh again.");

    private long Int() => scanner.Binary ? scanner.Int32() : scanner.Integer();

    private long Size() => scanner.Binary && wideSizes ? scanner.Int64() : Int();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Tag() =>
        !scanner.Binary ? scanner.Integer() : version == 41 && wideSizes ? scanner.Int64() : scanner.Int32();

    private double Real() => scanner.Binary ? scanner.Double() : scanner.Real();

    private int Count(string things) => scanner.Count(Size(), things);

    private void SkipInts(long count)
    {
        for (; count > 0; count--)
        {
            Int();
        }
    }

    private void SkipReals(int count)
    {
        for (; count > 0; count--)
        {
            Real();
        }
    }
}
