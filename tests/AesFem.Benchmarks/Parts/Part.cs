using AesFem.Benchmarks.Peer;

namespace AesFem.Benchmarks.Parts;

/// <summary>A region's conductivities along the axes, and its source.</summary>
internal sealed record Material(string Region, double X, double Y, double Z, double Source = 0)
{
    public Material(string region, double conductivity, double source = 0)
        : this(region, conductivity, conductivity, conductivity, source)
    {
    }

    public bool IsIsotropic => X == Y && X == Z;

    /// <summary>The region as a problem takes it.</summary>
    public string? Where => Region == "all" ? null : Region;
}

/// <summary>What a boundary takes in: <c>Flow</c> in all, and <c>Transfer</c> (<c>Ambient</c> − u) for each unit of area.</summary>
internal sealed record Wall(string Boundary, double Transfer, double Ambient, double Flow = 0);

/// <summary>A converged value, and how far it may itself be off.</summary>
internal sealed record Known(double Value, double Slack);

/// <summary>A real part, an accuracy, and its converged numbers with the scales that the accuracy refers to.</summary>
internal sealed record Part(string Name, double Scale, double Accuracy, double Span, double LargestFlow)
{
    /// <summary>
    /// The references are from DOLFINx, cubic in 3D and quartic in 2D, on three locally refined meshes, extrapolated.
    /// </summary>
    public static Part[] All { get; } =
    [
        new("iso-roof", 1e-3, 1e-5, 20, 9.49)
        {
            Materials = [new("concrete", 1.15), new("wood", 0.12), new("insulation", 0.029), new("aluminium", 230)],
            Walls = [new("inside", 1 / 0.11, 20), new("outside", 1 / 0.06, 0)],
            Probes =
            [
                (new(0, 0.0475), new(7.064168, 2e-6)), (new(0.5, 0.0475), new(0.761294, 2e-6)),
                (new(0.015, 0.0415), new(6.27229, 2e-5)), (new(0.015, 0.0365), new(16.333557, 3e-6)),
                (new(0, 0), new(16.767171, 2e-6)),
            ],
            FirstFlow = new(9.491448, 2e-6),
        },
        new("iso-bar", 1, 1e-3, 1, 0.54)
        {
            Materials = [new("iron", 50), new("insulation", 0.1)],
            Walls = [new("inside", 10, 1), new("outside", 10, 0)],
            Probes = [(new(0.5, 0, 0.5), new(0.80413, 1e-5))],
            FirstFlow = new(0.539985, 2e-5),
        },
        new("heat-sink", 1e-3, 3e-4, 82.2, 20)
        {
            Materials = [new("all", 200)],
            Walls = [new("air", 25, 20), new("chip", 0, 0, 20)],
            Probes =
            [
                (new(0.02, 0.02, 0), new(102.162, 0.005)), (new(0.014, 0.014, 0), new(99.18, 0.015)),
                (new(0.002, 0, 0.024), new(93.671, 0.003)),
            ],
            FirstFlow = new(-20, 0),
        },
        new("package", 1e-3, 1e-2, 26.4, 4.07)
        {
            Materials = [new("board", 20, 20, 0.3), new("die", 130, 5 / 50e-9), new("pad", 3), new("spreader", 390)],
            Walls = [new("sink", 200, 25), new("air", 10, 25)],
            Probes = [(new(0, 0, 0.0016), new(51.392, 0.004)), (new(0.0046, -0.0038, 0.00084), new(44.065, 0.03))],
            FirstFlow = new(-4.0666, 0.001),
        },

        // A sealed box of electronics, whose walls and board are one cell thick.
        new("box", 1e-3, 1e-2, 75.4, 6.9)
        {
            Materials =
            [
                new("housing", 167), new("board", 25, 25, 0.35), new("cpu", 20, 5 / 675e-9),
                new("regulator", 20, 1.5 / 184e-9), new("sensor", 20, 0.4 / 25e-9), new("pad", 3),
            ],
            Walls = [new("skin", 11, 25)],
            Probes =
            [
                (new(0.035, 0.035, 0.0096), new(69.619, 0.005)), (new(0.07, 0.019, 0.00925), new(100.27, 0.02)),
                (new(0.0675, 0.0475, 0.0086), new(85.968, 0.015)),
            ],
            FirstFlow = new(-6.9, 0),
        },
    ];

    public required Material[] Materials { get; init; }

    public required Wall[] Walls { get; init; }

    public required (Point At, Known Known)[] Probes { get; init; }

    /// <summary>The flow through the first wall.</summary>
    public required Known FirstFlow { get; init; }

    public Mesh LoadMesh() => Mesh.Load(Path.Combine(AppContext.BaseDirectory, Name + ".msh")).Scale(Scale);

    public Problem On(Mesh mesh)
    {
        Problem problem = new(mesh);
        foreach (Material own in Materials)
        {
            problem = own.IsIsotropic
                ? problem.WithDiffusion(own.X, own.Where)
                : problem.WithDiffusion(new SymmetricTensor(own.X, own.Y, own.Z), own.Where);
            problem = own.Source == 0 ? problem : problem.WithSource(own.Source, own.Where);
        }

        problem = Walls.Aggregate(problem, (sum, wall) =>
            wall.Flow == 0 ? sum.WithTransfer(wall.Boundary, wall.Transfer, wall.Ambient) : sum.WithFlow(wall.Boundary, wall.Flow));
        return Probes.Index().Aggregate(problem, (sum, probe) => sum.WithProbe($"p{probe.Index}", probe.Item.At));
    }

    /// <summary>Writes what parts.py reads, and gives the folder.</summary>
    public string Save(Mesh mesh, int level, double tolerance) => Export.Save(
        $"{Name}-{level}",
        mesh,
        Array.ConvertAll(Probes, probe => probe.At),
        new { mesh.Dimension, Tolerance = tolerance, Materials, Walls });

    /// <summary>The largest error beyond the references' own, each over its scale: of the first flow, then the probes.</summary>
    public double Error(IReadOnlyList<double> numbers) => Probes
        .Select((probe, index) => (Math.Abs(numbers[index + 1] - probe.Known.Value) - probe.Known.Slack) / Span)
        .Append((Math.Abs(numbers[0] - FirstFlow.Value) - FirstFlow.Slack) / LargestFlow).Append(0).Max();
}
