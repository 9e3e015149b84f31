namespace AesFem;

// The same statement on another mesh.
public sealed partial class Problem
{
    /// <param name="mesh">Has groups of the same names.</param>
    internal Problem OnMesh(Mesh mesh) =>
        new(mesh, Faults.Translate(() => Core.ProblemModule.onMesh(mesh.Inner, Inner)));
}
