using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace AesFem.Tests.Project;

/// <summary>What the F# assemblies make public is what is recorded. The C# ones have an analyzer for this.</summary>
public sealed partial class SurfaceBaselineTests
{
    private const BindingFlags Declared =
        BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;

    [Theory]
    [InlineData("AesFem.Core")]
    [InlineData("AesFem.FSharp")]
    [InlineData("AesFem.Verification")]
    public void The_public_surface_is_as_recorded(string assembly)
    {
        string path = Repository.File($"tests/AesFem.Tests/Project/Surface/{assembly}.txt");
        Type[] types = Assembly.Load(assembly).GetExportedTypes();
        string[] actual = [.. types.SelectMany(Describe).Select(Shorten).Order(StringComparer.Ordinal)];
        if (Environment.GetEnvironmentVariable("AESFEM_RECORD_API") == "1")
        {
            File.WriteAllText(path, string.Join('\n', actual) + '\n');
        }

        string[] recorded = File.ReadAllLines(path);
        string[] changes =
        [
            .. recorded.Except(actual).Select(line => "- " + line),
            .. actual.Except(recorded).Select(line => "+ " + line),
        ];
        Assert.True(changes.Length == 0, $"If this change is meant, run .ci/record-api.\n{string.Join('\n', changes)}");
    }

    /// <summary>The type and its members, less the accessors and the equality that the compiler writes.</summary>
    private static IEnumerable<string> Describe(Type type) => type.GetMembers(Declared)
        .Where(member => member is not Type && !IsGenerated(member))
        .Select(member => $"{type}: {member}")
        .Append($"{type}");

    private static bool IsGenerated(MemberInfo member) => member is MethodInfo method
        && (method.Name.StartsWith("get_", StringComparison.Ordinal)
            || (method.IsDefined(typeof(CompilerGeneratedAttribute))
                && method.Name is "Equals" or "GetHashCode" or "CompareTo" or "ToString"));

    private static string Shorten(string line) => Noise().Replace(line, "");

    [GeneratedRegex(@"\b(System|Microsoft\.FSharp\.\w+|AesFem\.Core)\.|`\d")]
    private static partial Regex Noise();
}
