using System.Reflection;
using AesFem.Verification;
using FsCheck;
using FsCheck.Fluent;

namespace AesFem.Tests.Verification;

public class VerificationTests
{
    private static readonly Config Seeded =
        Config.QuickThrowOnFailure.WithMaxTest(20).WithQuietOnSuccess(true).WithReplay(1508, 1435);

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void The_laws_of_cells_hold_on_a_part_full_of_slivers(int order)
    {
        Mesh gear = Mesh.Load(Repository.File("tests/data/cases/gear.msh"));
        Problem problem = new Problem(gear).WithDiffusion(new SymmetricTensor(3, 2, 1, 0.5, 0, 0));

        Defect[] defects =
        [
            CellLaws.PartitionOfUnity(gear, order),
            CellLaws.Exactness(gear, order),
            CellLaws.Conservation(problem, order),
            CellLaws.Symmetry(problem, order),
            CellLaws.Positivity(problem, order),
        ];

        Assert.All(defects, defect => Assert.True(defect.Holds, defect.ToString()));
    }

    [Fact]
    public void The_laws_hold_on_a_real_part()
    {
        Mesh mesh = Mesh.Load(Repository.File("tests/data/cases/two-materials.msh"));
        var quartic = new BasisOptions { Degree = 4 };
        Problem problem =
            new Problem(mesh).WithDiffusion(1000, mesh.Regions[0].Name).WithSource(1).WithValue("xmin", 3);

        Defect[] defects =
        [
            Laws.PartitionOfUnity(mesh),
            Laws.Reproduction(mesh, quartic),
            Laws.Reproduction(mesh, BasisOptions.Paper),
            Laws.Conservation(problem),
            Laws.Conservation(problem, new SolveOptions { Degree = 4 }),
        ];

        Assert.All(defects, defect => Assert.True(defect.Holds, defect.ToString()));
    }

    [Fact]
    public void The_worst_node_is_where_the_mesh_is_too_thin()
    {
        // A block, and a strip one cell high that runs on from its lowest row.
        Mesh grid = Mesh.Rectangle(20, 4, width: 20, height: 4);
        int[] kept = [.. grid.Cells.Chunk(3)
            .Where(cell => cell.All(node => grid.Nodes[node].X <= 4) || cell.All(node => grid.Nodes[node].Y <= 1))
            .SelectMany(cell => cell)];
        int[] used = [.. kept.Distinct()];
        double[] coordinates = [.. used.SelectMany(node => new[] { grid.Nodes[node].X, grid.Nodes[node].Y })];
        Mesh mesh = Mesh.FromArrays(2, coordinates, [.. kept.Select(node => Array.IndexOf(used, node))]);

        Defect defect = Laws.Reproduction(mesh);

        Assert.False(defect.Holds);
        Assert.InRange(defect.Size, 0.01, 1);
        Assert.Equal(mesh.Nodes[defect.Node], defect.Position);
        Assert.InRange(defect.Position.X, 5, 20);
        Assert.StartsWith("polynomial reproduction fails", defect.ToString(), StringComparison.Ordinal);
        Assert.True(Laws.PartitionOfUnity(mesh).Holds);
    }

    [Fact]
    public void Generated_meshes_conserve() =>
        Prop.ForAll(Generators.Meshes(), sample => Laws.Conservation(new Problem(sample.Mesh)).Holds).Check(Seeded);

    [Fact]
    public void A_failure_shrinks_to_the_least_mesh_and_prints_how_to_build_it()
    {
        var options = new SolveOptions { Method = Method.Aes2 };
        Property conserves = Prop.ForAll(
            Generators.Meshes(MeshKind.Shaken), sample => Laws.Conservation(new Problem(sample.Mesh), options).Holds);

        Exception failure = Assert.ThrowsAny<Exception>(() => conserves.Check(Seeded));

        Assert.Contains(
            "new MeshSample(MeshKind.Shaken, 2, 2, regions: 1, seed: ", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_sample_is_fixed_by_its_arguments()
    {
        static Mesh Build(int seed) => new MeshSample(MeshKind.Delaunay, 3, 3, regions: 2, seed: seed).Mesh;

        Assert.Equal(Build(7).Nodes, Build(7).Nodes);
        Assert.NotEqual(Build(7).Nodes, Build(8).Nodes);
        Assert.Equal(["region1", "region2"], Build(7).Regions.Select(region => region.Name));
    }

    [Fact]
    public void Generated_stencils_and_polynomials_test_a_local_basis() =>
        Prop.ForAll(Generators.Stencils(), Generators.Polynomials(2, 2), (stencil, polynomial) =>
        {
            Point centre = stencil.Points[0];
            LocalBasis basis = LocalBasis.OnPoints(stencil.Dimension, centre, stencil.Points);
            double[] weights = basis.DerivativesAt(centre, 1, 0);
            double[] terms = [.. weights.Zip(stencil.Points, (weight, point) => weight * polynomial.ValueAt(point))];
            double gap = Math.Abs(terms.Sum() - polynomial.Derivative(1, 0).ValueAt(centre));
            return basis.CompleteDegree < polynomial.Degree || gap <= 1e-9 * terms.Sum(Math.Abs);
        }).Check(Seeded);

    [Fact]
    public void Wrong_calls_are_refused()
    {
        var flat = new Problem(new MeshSample(MeshKind.Flat, 2, 4).Mesh);

        Assert.Throws<ArgumentNullException>(() => Laws.Reproduction(null!));
        Assert.Throws<ArgumentException>(() => new MeshSample(MeshKind.Shaken, 4, 3));
        Assert.Throws<ArgumentException>(() => new MeshSample(MeshKind.Shaken, 2, 3, regions: 4));
        Assert.Throws<ArgumentException>(() => Generators.Polynomials(2, -1));
        Assert.Throws<ArgumentException>(() => Laws.Conservation(flat, new SolveOptions { Method = Method.Gfd }));
        Assert.Throws<InvalidProblemException>(() => Laws.Conservation(flat, new SolveOptions { Method = Method.Fem }));
    }

    [Fact]
    public void No_type_of_FSharp_or_of_the_core_shows_in_the_CSharp_namespace()
    {
        static IEnumerable<Type> Within(Type type) => type.GetGenericArguments().SelectMany(Within).Append(type);

        Type[] types =
            [.. typeof(Laws).Assembly.GetExportedTypes().Where(type => type.Namespace == typeof(Laws).Namespace)];
        IEnumerable<Type> shown = types
            .SelectMany(type => type.GetMethods().Concat<MethodBase>(type.GetConstructors()))
            .SelectMany(method => method.GetParameters().Select(parameter => parameter.ParameterType)
                .Append((method as MethodInfo)?.ReturnType ?? typeof(void)))
            .SelectMany(Within);

        Assert.Equal(
            ["CellLaws", "Defect", "Generators", "Laws", "MeshKind", "MeshSample", "PolynomialSample", "StencilSample"],
            types.Select(type => type.Name).Order(StringComparer.Ordinal));
        Assert.All(shown, type => Assert.DoesNotMatch(@"^(Microsoft\.FSharp|AesFem\.Core)", type.Namespace ?? ""));
    }
}
