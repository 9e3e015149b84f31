namespace Paper;

/// <summary>
/// The figures that the paper's text states, to print beside ours. Lists run FEM, AES-FEM 1, AES-FEM 2, GFD.
/// </summary>
internal static class Published
{
    /// <summary>The L2 errors on a mesh of the element-quality test, counted from 1.</summary>
    public static string?[] QualityErrors(int dimension, int mesh) => (dimension, mesh) switch
    {
        (2, 1) => ["2.42e-6", "2.47e-6", "7.82e-7", "1.11e-6"],
        (2, 2) => ["2.42e-6", "2.47e-6", "7.83e-7", "1.10e-6"],
        (2, 3) => ["2.42e-6", "2.47e-6", "7.82e-7", "1.10e-6"],
        (2, 7) => [null, "2.81e-6", "1.19e-6", "1.10e-6"],
        (2, _) => ["2.42e-6", "2.81e-6", "1.19e-6", "1.10e-6"],
        (_, 1) => ["4.36e-4", "2.92e-4", "1.30e-4", "3.43e-5"],
        (_, 6) => ["4.37e-4", "2.92e-4", "1.30e-4", "3.40e-5"],
        _ => [null, "2.92e-4", "1.30e-4", null],
    };

    public static string?[] QualityIterations(int dimension, int mesh) => (dimension, mesh) switch
    {
        (2, 1) => ["102", "73", "73", "74"],
        (2, 6) => ["128", "73", "73", "74"],
        (2, 7) => ["fails", "73", "73", "74"],
        (2, _) => [null, "73", "73", "74"],
        (_, 1) => ["69", "56", "56", "56"],
        (_, 6) => ["831", "59", "59", "60"],
        _ => [],
    };

    public static string[] TimingIterations(int dimension) =>
        dimension == 2 ? ["76", "74", "74", "75"] : ["128", "142", "142", "138"];

    /// <summary>The time of assembly, over that of FEM.</summary>
    public static string?[] AssemblyRatios(int dimension) =>
        dimension == 2 ? [null, "6.1", "7.7", "2.2"] : [null, "5.6", "6.5", "1.2"];

    /// <summary>The whole time, over that of FEM.</summary>
    public static string?[] TotalRatios(int dimension) =>
        dimension == 2 ? [null, "2.1", "2.1", "1.8"] : [null, "1.7", "1.9", "1.8"];

    /// <summary>The method that the paper finds the most accurate.</summary>
    public static string Best(Series series, Case problem)
    {
        string[] bySolution = (series.Dimension, series.IsGrid, problem.Convects) switch
        {
            (_, true, false) => ["gfd", "gfd", "aes2"],
            (2, true, true) => ["gfd", "aes2 or gfd", "aes2"],
            (2, false, false) => ["aes2", "aes2", "aes2 or gfd"],
            (2, false, true) => ["aes2", "aes1 or aes2", "gfd"],
            (_, true, true) => ["gfd", "gfd", "aes2 or gfd"],
            (_, false, false) => ["aes2", "aes2", "aes2"],
            (_, false, true) => ["aes2", "aes2", "aes2 or gfd"],
        };
        return bySolution[problem.Number - 1];
    }
}
