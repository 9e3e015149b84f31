namespace AesFem.Formats;

/// <summary>What several readers ask of a draft, or tell it.</summary>
internal static class Drafts
{
    /// <summary>The index of a node that an element names by its place in the file.</summary>
    /// <param name="draft">The draft, which has every node.</param>
    /// <param name="place">The place.</param>
    /// <param name="lowest">The place of the first node.</param>
    /// <param name="element">The element, for a message.</param>
    public static int NodeAt(this MeshDraft draft, long place, long lowest, long element) =>
        place >= lowest && (ulong)(place - lowest) < (ulong)draft.Tags.Count
            ? (int)(place - lowest)
            : throw draft.MissingNode(element, place);

    public static void WarnOfOtherMeshes(this MeshDraft draft, string first, int others)
    {
        if (others > 0)
        {
            draft.Warnings.Add(new Warning(
                "several-meshes",
                $"The file holds {others + 1} meshes, and only {Text.Quote(first)} was read. Export the one that you "
                + "want by itself."));
        }
    }

    public static void WarnOfUnknownElements(this MeshDraft draft, IReadOnlyCollection<string> types)
    {
        const int shown = 8;
        if (types.Count > 0)
        {
            draft.Warnings.Add(new Warning(
                "unknown-elements",
                $"Left out the elements of type {string.Join(", ", types.Take(shown).Select(Text.Quote))}. If they "
                + "are part of the body, it now has holes; save them as ordinary solid or plane elements."));
        }
    }

    /// <summary>For a file that stops in its mesh, without the line that its format ends with.</summary>
    public static void WarnOfNoEnd(this MeshDraft draft, string lastLine) => draft.Warnings.Add(new Warning(
        "possibly-cut",
        $"The file stops in the mesh, without {lastLine}, so it may have been cut short. If it is whole, add that "
        + "line."));
}
