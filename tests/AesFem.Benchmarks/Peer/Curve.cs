namespace AesFem.Benchmarks.Peer;

/// <summary>One solve: its time, its error at the probes, and on our side the time to assemble.</summary>
internal sealed record Sample(int Nodes, double Seconds, double Error, double AssemblySeconds);

/// <summary>One method's solves on ever finer meshes.</summary>
internal sealed record Curve(string Name, bool IsOurs, List<Sample> Samples)
{
    /// <summary>The time to reach an error, between the two meshes that bracket it on logarithmic axes.</summary>
    public double? SecondsTo(double error)
    {
        int reached = Samples.FindIndex(sample => sample.Error <= error);
        if (reached <= 0)
        {
            return reached == 0 ? Samples[0].Seconds : null;
        }

        Sample coarse = Samples[reached - 1], fine = Samples[reached];
        double share = Math.Log(coarse.Error / error) / Math.Log(coarse.Error / fine.Error);
        return coarse.Seconds * Math.Pow(fine.Seconds / coarse.Seconds, share);
    }
}
