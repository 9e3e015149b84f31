using System.Globalization;

namespace AesFem.Benchmarks.Stress;

/// <summary>Natural frequencies by CalculiX, on Gmsh's ten-node tetrahedra, for a body clamped at z = 0.</summary>
internal static class Calculix
{
    /// <summary>The time is the whole process's, which writes no mode shapes. Meshing is not timed.</summary>
    public static (double Seconds, double[] Frequencies) Modes(Body body, double size, int count, string folder)
    {
        string deck = Path.Combine(folder, "modes.inp");
        Programs.Output(
            "gmsh", "-3", "-v", "1", "-order", "2", "-setnumber", "h", $"{size}", body.PathOf(".geo"), "-o", deck);
        string[] held =
        [
            .. File.ReadLines(deck).SkipWhile(line => line != "*NODE").Skip(1).TakeWhile(line => line[0] != '*')
                .Select(line => line.Split(',')).Where(node => Math.Abs(Number(node[3])) < 1e-6)
                .Select(node => $"{node[0]}, 1, 3"),
        ];
        File.AppendAllLines(deck,
        [
            "*MATERIAL, NAME=STEEL", "*ELASTIC", $"{Body.Young}, {Body.Poisson}", "*DENSITY", $"{Body.Density}",
            "*SOLID SECTION, ELSET=steel, MATERIAL=STEEL", "*BOUNDARY", .. held,
            "*STEP", "*FREQUENCY", $"{count}", "*END STEP",
        ]);
        double seconds = Programs.Command(folder, "ccx modes").Seconds;

        // The first table has each mode's number, eigenvalue, radians and cycles in a second, and imaginary part.
        return (seconds,
        [
            .. File.ReadLines(Path.ChangeExtension(deck, ".dat"))
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Where(words => words.Length == 5 && words[0].All(char.IsDigit))
                .Take(count).Select(words => Number(words[3])),
        ]);
    }

    private static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
