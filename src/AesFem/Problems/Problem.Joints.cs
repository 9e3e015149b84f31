namespace AesFem;

// Contacts and periodic pairs.
public sealed partial class Problem
{
    /// <summary>
    /// Joins two sides, in place of any contact or tie of that name. Boundary conditions act only on what it leaves
    /// uncovered. Inside a conforming mesh it gives each side its own nodes, so <see cref="Solution.Mesh"/> has more.
    /// </summary>
    /// <param name="name">What results and messages call the contact.</param>
    /// <param name="contact">Its sides, and what resists the flow.</param>
    /// <exception cref="InvalidProblemException">The mesh has no such sides.</exception>
    public Problem WithContact(string name, Contact contact)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(contact);
        return With(problem => Core.ProblemModule.withContact(name, contact.Inner, problem));
    }

    /// <summary>The short form of <see cref="WithContact(string, Contact)"/>, for sides that touch.</summary>
    /// <param name="name">What results and messages call the contact.</param>
    /// <param name="first">A region or a boundary.</param>
    /// <param name="second">The one that it faces.</param>
    /// <param name="resistance">The drop in u for a unit of flux; 0 is perfect.</param>
    /// <exception cref="InvalidProblemException">The mesh has no such sides.</exception>
    public Problem WithContact(string name, string first, string second, double resistance = 0) =>
        WithContact(name, Contact.Between(first, second).WithResistance(resistance));

    /// <summary>
    /// Lets what leaves through one boundary enter through another, in place of any pair of that name. The shift or
    /// rotation between them is found, and their meshes need not match.
    /// </summary>
    /// <param name="name">What results and messages call the pair.</param>
    /// <param name="first">An outer boundary, or a side of the bounding box such as <c>xmin</c>.</param>
    /// <param name="second">Its copy.</param>
    /// <param name="jump">u on the second less u on the first.</param>
    /// <exception cref="InvalidProblemException">The mesh has no such outer boundaries.</exception>
    public Problem WithPeriodic(string name, string first, string second, double jump = 0)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        ArgumentNullException.ThrowIfNull(first);
        ArgumentNullException.ThrowIfNull(second);
        Require.Finite(jump);
        return new Problem(Mesh.Without(MeshOrigin.Periodic), Inner)
            .With(problem => Core.ProblemModule.withPeriodic(name, first, second, jump, problem));
    }
}
