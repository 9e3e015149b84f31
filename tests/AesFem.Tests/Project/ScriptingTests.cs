namespace AesFem.Tests.Project;

/// <summary>The F# files module loses nothing on the way between the two APIs.</summary>
public sealed class ScriptingTests
{
    [Fact]
    public void Loading_tells_the_readers_doubts_and_welding_ends_them()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Repository.File("tests/data/formats/unwelded.msh"), folder.File("block.msh"));
        const string Script = """
            open AesFem.Core
            for mesh in [ Mesh.load "block.msh" |> Mesh.scale 2.0; Mesh.loadWelded "block.msh" ] do
                let solution = Problem.create mesh |> Problem.withValue "all" 0.0 |> Solver.solve
                printf "%d %A; " (Mesh.partCount mesh) (Solution.warnings solution |> List.map _.Code)
            """;
        Finished run = Snippets.RunFSharp("script", [new Block("fsharp", 1, Script)], folder);
        Assert.Equal("2 [\"unwelded-parts\"]; 1 [];", run.Output.Trim());
    }

    [Fact]
    public void A_solution_of_the_core_becomes_the_one_that_CSharp_computes()
    {
        Problem problem = new Problem(Mesh.Rectangle(6, 6)).WithSource(1).WithValue("all", 0);
        Core.Options options = Core.OptionsModule.ofMethod(Core.Method.Gfd);
        Solution converted = Core.Files.Solution.toCSharp(options, Core.Solver.solveWith(options, problem.Inner));
        Assert.Equal(Method.Gfd, converted.Method);
        Assert.Equal(problem.Solve(new SolveOptions { Method = Method.Gfd }).Values, converted.Values);
        Assert.Same(problem.Mesh.Inner, Core.Files.Mesh.ofCSharp(converted.Mesh));
    }
}
