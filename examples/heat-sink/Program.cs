// A 20 W chip under an aluminium heat sink in air at 20 °C. Writes heat-sink.vtu into the current folder.
//
//     dotnet run --project examples/heat-sink

using AesFem;

Mesh mesh = Mesh.Load(Path.Combine(AppContext.BaseDirectory, "heat-sink.msh")).Scale(0.001);
Solution solution = new Problem(mesh)
    .WithDiffusion(200)
    .WithFlow("chip", 20)
    .WithTransfer("air", coefficient: 25, ambient: 20)
    .Solve();

Console.WriteLine($"chip: {solution.ValueAt(new Point(0.02, 0.02, 0)):F2} °C");
Console.WriteLine($"tip: {solution.ValueAt(new Point(0.002, 0, 0.024)):F2} °C");
Console.WriteLine($"air: {solution.Flow("air"):F4} W");
solution.Save("heat-sink.vtu");
