using System.Globalization;
using System.Text;

namespace AesFem.Tests.Formats;

public class MutationTests
{
    private static readonly string[] Words =
    [
        "", "0", "1", "-1", "3", "255", "199999999", "2147483647", "4294967296", "9223372036854775807",
        "-9223372036854775808", "1e308", "1e-320", "nan", "0.5", "\"", ",", "*", "#", "$EndNodes", "\n",
    ];

    /// <summary>Mutants of each sample. AESFEM_MUTANTS sets more, for a longer search.</summary>
    private static readonly int Mutants = int.Parse(
        Environment.GetEnvironmentVariable("AESFEM_MUTANTS") ?? "60",
        CultureInfo.InvariantCulture);

    [Theory]
    [MemberData(nameof(SampleTests.Names), MemberType = typeof(SampleTests))]
    public void A_damaged_file_gives_a_mesh_or_our_own_error(string sample)
    {
        byte[] sound = Meshes.Bytes(sample);
        int refused = 0;
        for (int seed = 0; seed < Mutants; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = Mutate(random.Next(3) == 0 ? Mutate(sound, random) : sound, random);
            Exception? fault = Record.Exception(() =>
            {
                Mesh mesh = Meshes.Parse(bytes, sample).Weld();
                Assert.True(
                    double.IsFinite(mesh.Volume + mesh.Quality.MinAngle + mesh.Boundaries.Sum(side => side.Area)));
                Assert.All(mesh.Warnings, warning => Assert.NotEmpty(warning.Message));
            });
            Assert.True(
                fault is null or MeshFileException { InnerException: not OutOfMemoryException },
                $"seed {seed}: {fault}");
            refused += fault is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutants / 10, Mutants - 1);
    }

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        int at = Place(bytes, random), wordEnd = End(bytes, at, " \n\r,\""u8), lineEnd = End(bytes, at, "\n"u8);
        int wordStart = bytes.AsSpan(0, at).LastIndexOfAny(" \n,\""u8) + 1,
            lineStart = bytes.AsSpan(0, at).LastIndexOf((byte)'\n') + 1;
        int Past(int count) => Math.Min(bytes.Length, at + count);
        return random.Next(8) switch
        {
            0 => bytes[..at],
            1 => [.. bytes[..at], (byte)random.Next(256), .. bytes[Past(1)..]],
            2 =>
            [
                .. bytes[..at],
                .. BitConverter.GetBytes(random.GetItems([-1, 0, int.MaxValue, int.MinValue], 1)[0]),
                .. bytes[Past(4)..],
            ],
            3 => [.. bytes[..lineStart], .. bytes[lineEnd..]],
            4 => [.. bytes[..lineEnd], (byte)'\n', .. bytes[lineStart..]],
            _ =>
            [
                .. bytes[..wordStart],
                .. Encoding.ASCII.GetBytes(Words[random.Next(Words.Length)]),
                .. bytes[wordEnd..],
            ],
        };
    }

    /// <summary>Half the places are near the start or just after a keyword, where counts and options stand.</summary>
    private static int Place(byte[] bytes, Random random)
    {
        int at = random.Next(bytes.Length);
        int capital = bytes.AsSpan(0, at).LastIndexOfAnyInRange((byte)'A', (byte)'Z');
        return random.Next(4) switch
        {
            0 => Math.Min(bytes.Length, random.Next(400)),
            1 => Math.Min(bytes.Length, capital + 1 + random.Next(40)),
            _ => at,
        };
    }

    private static int End(byte[] bytes, int from, ReadOnlySpan<byte> marks) =>
        bytes.AsSpan(from).IndexOfAny(marks) is >= 0 and int length ? from + length : bytes.Length;
}
