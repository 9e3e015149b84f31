using AesFem.Tests.All;

namespace AesFem.Tests.Project;

/// <summary>The closing line of tests/All must never report success for a run that went wrong.</summary>
public sealed class TallyTests
{
    private const string Pass = "<testcase/>";
    private const string Skip = "<testcase><skipped/></testcase>";

    [Theory]
    [InlineData(0, $"<a><b>{Pass}{Pass}</b></a>", "2 passed, 0 failed")]
    [InlineData(0, $"<a>{Pass}{Skip}</a>", "1 passed, 0 failed, 1 skipped")]
    [InlineData(1, $"<a>{Pass}<testcase><failure/></testcase><testcase><error/></testcase></a>", "1 passed, 2 failed")]
    [InlineData(134, $"<a>{Pass}</a>", "1 passed, 1 failed")]
    [InlineData(134, $"<a>{Pass}<testc", "0 passed, 1 failed")]
    [InlineData(0, "", "0 passed, 1 failed")]
    [InlineData(0, $"<a>{Skip}</a>", "0 passed, 1 failed, 1 skipped")]
    public void A_crash_or_an_empty_run_counts_as_a_failure(int exitCode, string report, string expected) =>
        Assert.Equal(expected, Tally.Of("tests", exitCode, report, TextWriter.Null).ToString());
}
