namespace AesFem.Tests.Petsc;

/// <summary>Meshes of which each rank holds a part, on ranks that are threads.</summary>
public sealed class DistributedTests : IDisposable
{
    private readonly TemporaryFolder folder = new();

    public static TheoryData<string> Names { get; } = [.. DistributedSamples.All.Keys];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_rank_reads_what_one_process_does(string name)
    {
        Readings alone = DistributedSamples.All[name](mesh => mesh);
        Readings[] all = ThreadEngine.Run(3, engine =>
        {
            // One process has factors, so any difference that is left comes from the distribution.
            engine.Loosest = 1e-9;
            return DistributedSamples.All[name](mesh => DistributedMesh.Split(engine, mesh));
        });
        Array.ForEach(all, shared => DistributedSamples.AssertAlike(alone, shared, 1e-7));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    public void The_matrix_is_that_of_the_whole_mesh_bit_for_bit(int degree)
    {
        Entry[] Matrix(int ranks, Func<Engine, Mesh> mesh) => ThreadEngine.Run(ranks, engine =>
        {
            DistributedSamples.LongStencils(mesh(engine))
                .Solve(new SolveOptions { Engine = engine, Threads = 1, Degree = degree });
            return engine.Systems[0].Where(entry => entry.Column >= 0).ToArray();
        })[0];

        Assert.Equal(
            Matrix(1, _ => Mesh.Rectangle(60, 10)), Matrix(5, engine => DistributedMesh.Rectangle(engine, 60, 10)));
    }

    [Fact]
    public void A_halo_that_stencils_outgrow_is_deepened() => ThreadEngine.Run(2, engine =>
    {
        // Each ring of a strip adds only a few nodes.
        Mesh mesh = DistributedMesh.Rectangle(engine, 120, 1, 120);
        Solution solution = DistributedSamples.Heated(mesh).Solve(new SolveOptions { Degree = 4 });
        Solution alone = DistributedSamples.Heated(Mesh.Rectangle(120, 1, 120)).Solve(new SolveOptions { Degree = 4 });
        Assert.Equal(1, solution.Max / alone.Max, 1e-7);
        Assert.True(
            solution.Mesh.Subdomain!.Layers > Core.Distribution.layersFor(4), $"{solution.Mesh.Subdomain.Layers}");
        Assert.InRange(solution.Mesh.NodeCount, mesh.NodeCount + 1, mesh.Subdomain!.WholeNodeCount - 1);
        return 0;
    });

    [Fact]
    public void Each_node_and_cell_has_one_owner_and_no_rank_holds_them_all()
    {
        Mesh[] parts = ThreadEngine.Run(4, engine =>
        {
            engine.ExchangesBySums = true;
            return DistributedMesh.Rectangle(engine, 63, 63);
        });
        Assert.Equal(
            Enumerable.Range(0, 64 * 64).Select(node => (long)node),
            parts.SelectMany(part => part.NodeTags.Where((_, node) => part.Subdomain!.OwnsNode(node))).Order());
        Assert.Equal(
            2 * 63 * 63, parts.Sum(part => Enumerable.Range(0, part.CellCount).Count(part.Subdomain!.OwnsCell)));

        // A quarter of the square, and five rings around two of its sides.
        Assert.All(parts, part => Assert.InRange(part.NodeCount, 32 * 32, 37 * 37));
    }

    [Theory]
    [InlineData("v41.msh", true)]
    [InlineData("v41-binary.msh", true)]
    [InlineData("sparse-tags.msh", false)]
    [InlineData("stray-node.msh", true)]
    [InlineData("parametric.msh", true)]
    [InlineData("two-groups.msh", true)]
    [InlineData("save-all.msh", true)]
    [InlineData("clockwise.msh", true)]
    [InlineData("unwelded.msh", true)]
    [InlineData("v22.msh", false)]
    [InlineData("hexes.msh", false)]
    [InlineData("partitioned.msh", false)]
    [InlineData("block.exo", false)]
    public void A_file_gathers_into_the_mesh_that_one_process_reads(string file, bool inShares)
    {
        string path = Repository.File($"tests/data/formats/{file}");
        Mesh whole = Mesh.Load(path);
        static string[] Groups(Mesh mesh) =>
        [
            .. mesh.Regions.Select(region => $"{region.Name} {region.Number} {string.Join(' ', region.Cells)}"),
            .. mesh.Boundaries.Select(side => $"{side.Name} {side.Number} {string.Join(' ', side.Facets)}"),
        ];
        foreach ((Mesh part, Mesh gathered, Warning[] warnings) in ThreadEngine.Run(3, engine =>
            DistributedMesh.Load(engine, path) is var part ? (part, part.Gather(), part.Warnings.ToArray()) : default))
        {
            Assert.Equal(
                inShares, !part.Notes.Any(note => note.StartsWith("Every rank read", StringComparison.Ordinal)));
            Assert.Equal(whole.Nodes, gathered.Nodes);
            Assert.Equal(whole.NodeTags, gathered.NodeTags);
            Assert.Equal(whole.Cells, gathered.Cells);
            Assert.Equal(Groups(whole), Groups(gathered));
            Assert.Equal(whole.Parts, part.Parts);
            Assert.Equal(whole.Warnings.Select(warning => warning.Code), warnings.Select(warning => warning.Code));
        }
    }

    [Theory]
    [InlineData("v41.msh")]
    [InlineData("v41-binary.msh")]
    public void A_file_that_is_cut_short_is_refused_on_every_rank(string file)
    {
        byte[] bytes = File.ReadAllBytes(Repository.File($"tests/data/formats/{file}"));
        File.WriteAllBytes(folder.File(file), bytes[..(bytes.Length * 9 / 10)]);
        Assert.All(
            ThreadEngine.Run(
                3, engine => Assert.Throws<MeshFileException>(() => DistributedMesh.Load(engine, folder.File(file)))),
            fault => Assert.Contains("cut short", fault.Message));
    }

    [Theory]
    [InlineData("v41.msh")]
    [InlineData("v41-binary.msh")]
    public void A_damaged_file_gives_every_rank_a_mesh_or_the_same_kind_of_refusal(string file)
    {
        byte[] sound = File.ReadAllBytes(Repository.File($"tests/data/formats/{file}"));
        var random = new Random(1);
        for (int trial = 0; trial < 30; trial++)
        {
            byte[] bytes = [.. sound];
            bytes[random.Next(bytes.Length)] = "0123456789-e \n"u8[random.Next(14)];
            File.WriteAllBytes(folder.File(file), bytes);
            Exception?[] faults =
                ThreadEngine.Run(2, engine => Record.Exception(() => DistributedMesh.Load(engine, folder.File(file))));
            Assert.True(faults is [null, null] or [MeshFileException, MeshFileException], $"{faults[0]} {faults[1]}");
        }
    }

    [Fact]
    public void A_closed_section_is_crossed_as_on_one_process()
    {
        Mesh square = Mesh.Rectangle(24, 24)
            .WithRegion("core", point => point is { X: > 0.25 and < 0.75, Y: > 0.25 and < 0.75 });
        Core.Topology topology = square.Inner.Topology;
        bool IsInCore(int half) => square.Inner.Regions[0].Members.Contains(half / 3);
        int[] ring = [.. Enumerable.Range(0, topology.Cells.Length)
            .Where(half => IsInCore(half) && !IsInCore(topology.Siblings[half]))];
        var whole = new Mesh(Core.Groups.addBoundary("ring", [], ring, square.Inner));
        static double Crossed(Mesh mesh) =>
            new Problem(mesh).WithPower(2, "core").WithValue("all", 0).Solve().Crossings["ring"].Flow;
        Assert.All(
            ThreadEngine.Run(3, engine => Crossed(DistributedMesh.Split(engine, whole))),
            flow => Assert.Equal(2, flow, 1e-7));
    }

    [Fact]
    public void Files_hold_what_one_process_saves()
    {
        static Problem Warming(Mesh mesh) =>
            DistributedSamples.Heated(mesh).WithCapacity(1).WithInitial(point => 1 + point.Y);
        var schedule = new Schedule(0.1) { Step = 0.1 };
        Warming(Mesh.Rectangle(16, 16)).Run(schedule).Last().Save(folder.File("alone.csv"));
        ThreadEngine.Run(2, engine =>
        {
            Solution last = Warming(DistributedMesh.Rectangle(engine, 16, 16)).Run(schedule).Last();
            Array.ForEach(["u.csv", "u.pvtu", "u.pvd", "u.pvd"], name => last.Save(folder.File(name)));
            return 0;
        });

        double[] Numbers(string name) =>
            [.. File.ReadLines(folder.File(name)).Skip(1).SelectMany(line => line.Split(',')).Select(double.Parse)];
        Assert.Equal(Numbers("alone.csv"), Numbers("u.csv"), (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(
            2 * 16 * 16, Mesh.Load(folder.File("u_0.vtu")).CellCount + Mesh.Load(folder.File("u_1.vtu")).CellCount);
        Assert.Contains("u_frames_2/u_0000.pvtu", File.ReadAllText(folder.File("u.pvd")));
        Assert.Equal(3, Directory.GetFiles(Assert.Single(Directory.GetDirectories(folder.Path))).Length);
    }

    [Fact]
    public void What_needs_the_whole_mesh_is_refused_by_name() => ThreadEngine.Run(2, engine =>
    {
        Mesh mesh = DistributedMesh.Rectangle(engine, 12, 12);
        Problem heat = DistributedSamples.Heated(mesh);
        StressProblem stress = new StressProblem(mesh).WithPlaneStress().WithMaterial(1, 0.3).WithDensity(1);
        (string Name, Action Work)[] refused =
        [
            ("an accuracy", () => heat.Solve(new SolveOptions { Accuracy = 1e-3 })),
            ("an accuracy", () => stress.WithFixed("xmin").Solve(new SolveOptions { Accuracy = 1e-3 })),
            ("any method but aes and fem", () => heat.Solve(new SolveOptions { Method = Method.Gfd })),
            ("a periodic pair", () => heat.WithPeriodic("cell", "ymin", "ymax")),
            ("a contact", () => heat.WithContact("joint", "xmin", "xmax")),
            ("a named point or line", () => mesh.WithPoint("wire", new Point(0.5, 0.5))),
            ("refinement", () => mesh.Refine()),
            ("welding", () => mesh.Weld()),
            ("a curved wall", () => mesh.WithCurvedWalls()),
            ("assembling alone", () => heat.Assemble()),
            ("a search for natural frequencies", () => stress.WithFixed("xmin").WithModes(2).Solve()),
            ("a part that its supports leave free to move", () => stress.WithSlide("xmin").Solve()),
        ];
        Assert.All(refused, each => Assert.StartsWith(
            $"{each.Name} is not available on a distributed mesh",
            Assert.Throws<InvalidProblemException>(each.Work).Message));
        return 0;
    });

    [Fact]
    public void A_datum_that_fails_on_one_rank_fails_on_all() => Assert.All(
        ThreadEngine.Run(3, engine => Assert.Throws<InvalidProblemException>(() => DistributedSamples
            .Heated(DistributedMesh.Rectangle(engine, 24, 24))
            .WithSource(Coefficient.Of(Dependence.Position | Dependence.Value,
                (at, _, u) => at is { X: > 0.9, Y: > 0.9 } ? double.NaN : u))
            .Solve())),
        fault => Assert.Contains("source is NaN", fault.Message));

    [Fact]
    public void The_subject_of_a_refusal_on_one_rank_reaches_all() => Assert.All(
        ThreadEngine.Run(3, engine => Assert.Throws<InvalidProblemException>(() => DistributedSamples
            .Heated(DistributedMesh.Rectangle(engine, 24, 4))
            .WithFlux("ymax", at => at.X > 0.9 ? double.NaN : 1)
            .Solve())),
        fault => Assert.Equal(new ProblemSubject(DatumKind.Flux, OwnerKind.Boundary, "ymax"), fault.Subject));

    [Fact]
    public void Ranks_that_ask_different_questions_are_told_so() => Assert.All(
        ThreadEngine.Run(2, engine =>
        {
            Solution solution = DistributedSamples.Heated(DistributedMesh.Rectangle(engine, 12, 12)).Solve();
            return Record.Exception(() => engine.Together(() => _ = engine.Rank == 0 ? solution.Integral : 0));
        }),
        fault => Assert.Contains("out of step", fault!.Message));

    [Fact]
    public void Ranks_that_ask_about_different_points_get_no_answer() => Assert.All(
        ThreadEngine.Run(2, engine =>
        {
            Solution solution = DistributedSamples.Heated(DistributedMesh.Rectangle(engine, 12, 12)).Solve();
            return Assert.Throws<InvalidOperationException>(
                () => solution.ValueAt(new Point(0.5, 0.1 + (0.8 * engine.Rank))));
        }),
        fault => Assert.Contains("different points", fault.Message));

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_datum_that_reads_a_distributed_solution_is_refused(int threads) => Assert.All(
        ThreadEngine.Run(2, engine =>
        {
            Problem problem = DistributedSamples.Heated(DistributedMesh.Rectangle(engine, 64, 64));
            Solution first = problem.Solve();
            return Assert.ThrowsAny<Exception>(
                () => problem.WithSource(point => first.ValueAt(point)).Solve(new SolveOptions { Threads = threads }));
        }),
        fault => Assert.Contains("no datum", fault.Message));

    [Fact]
    public void What_an_engine_keeps_serves_the_steps_of_a_run_and_is_then_freed() => ThreadEngine.Run(2, engine =>
    {
        Problem problem = DistributedSamples.Heated(DistributedMesh.Rectangle(engine, 12, 12));
        _ = problem.WithCapacity(1).WithInitial(point => 1 + point.Y).Run(new Schedule(0.4) { Step = 0.1 }).Last();
        Assert.InRange(engine.Kept.Count, 1, engine.Systems.Count / 2);
        Assert.DoesNotContain(engine.Kept, kept => kept.CanRead);
        problem.Solve();
        Assert.False(engine.Kept[^1].CanRead);
        return 0;
    });

    [Fact]
    public void More_ranks_than_nodes_are_refused() => Assert.All(
        ThreadEngine.Run(5, engine => Assert.Throws<ArgumentException>(() => DistributedMesh.Rectangle(engine, 1, 1))),
        fault => Assert.Contains("too few nodes", fault.Message));
}
