namespace AesFem;

// The same statement on another mesh.
public sealed partial class StressProblem
{
    /// <param name="mesh">Has groups of the same names.</param>
    internal StressProblem OnMesh(Mesh mesh) =>
        new(mesh, Faults.Translate(() => Core.StressProblemModule.onMesh(mesh.Inner, Inner)), heat);
}
