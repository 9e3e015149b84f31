using AesFem.Benchmarks;

// A benchmark is one file and one line here. It takes the remaining arguments and returns the exit code.
(string Name, string Summary, Func<string[], int> Run)[] benchmarks =
[
    ("peer", "[FOLDER]  time to accuracy, against DOLFINx with hypre", AesFem.Benchmarks.Peer.PeerBenchmark.Run),
    ("parts", "[PART...] [--alone] [--search]  real parts to an accuracy, against DOLFINx's cheapest run",
        AesFem.Benchmarks.Parts.PartsBenchmark.Run),
    ("cells", "[PART...] [--alone]  orders 2 and 3, against DOLFINx on the same mesh",
        AesFem.Benchmarks.Cells.CellsBenchmark.Run),
    ("cells-growth", " time and peak memory of multigrid at order 2, against size",
        AesFem.Benchmarks.Cells.GrowthBenchmark.Run),
    ("peer-heat", "[transient|radiating]  the same over time, and with radiation", AesFem.Benchmarks.Peer.HeatPeerBenchmark.Run),
    ("costs", "[PART...] [CASE...]  nonlinear terms, steps, sweeps, sensitivities and bars, against a plain solve",
        CostsBenchmark.Run),
    ("points", " a solve whose source reads another solution, against one that calls a formula", PointBenchmark.Run),
    ("scaling", "[--million]  time and peak memory against size and threads", ScalingBenchmark.Run),
    ("meshes", "[SIDE [METHOD...]]  stretched and refined cells, against an even grid", MeshesBenchmark.Run),
    ("kernels", " the hot kernels, against the peaks and Math.NET", AesFem.Benchmarks.Kernels.KernelBenchmark.Run),
    ("read", "[CELLS]  a Gmsh file of a million cells, against meshio", ReadBenchmark.Run),
    ("stress", "[PART...] [--alone] [--search]  order 3, against DOLFINx on the same mesh",
        AesFem.Benchmarks.Stress.StressBenchmark.Run),
    ("modes", "[PART...] [--alone] [--search]  the command's frequencies to 0.5%, against CalculiX",
        AesFem.Benchmarks.Stress.ModesBenchmark.Run),
    ("stress-picture", " the bracket, by aes beside linear elements", AesFem.Benchmarks.Stress.Picture.Run),
    ("ranks", "[SIDE [RANKS...]] [--nodal] [--whole]  several MPI ranks against one", RanksBenchmark.Run),
];

foreach ((string name, _, Func<string[], int> run) in benchmarks)
{
    if (args.Length > 0 && args[0] == name)
    {
        try
        {
            return run(args[1..]);
        }
        catch (UsageException fault)
        {
            Console.Error.WriteLine(fault.Message);
            return 2;
        }
    }
}

Console.Error.WriteLine("Usage: dotnet run --project tests/AesFem.Benchmarks -- BENCHMARK");
foreach ((string name, string summary, _) in benchmarks)
{
    Console.Error.WriteLine($"  {name} {summary}");
}

return 2;
