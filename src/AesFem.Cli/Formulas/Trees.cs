namespace AesFem.Cli.Formulas;

/// <summary>Walks formulas without recursion, since a sum of many terms is as deep as it is long.</summary>
internal static class Trees
{
    /// <summary>Every node once, each after all of its operands.</summary>
    public static List<T> LeavesFirst<T>(T root, Func<T, T[]> operands)
        where T : class
    {
        List<T> order = [];
        HashSet<T> seen = [root];
        Stack<(T Node, int Next)> path = new([(root, 0)]);
        while (path.TryPop(out (T Node, int Next) top))
        {
            T[] below = operands(top.Node);
            if (top.Next == below.Length)
            {
                order.Add(top.Node);
                continue;
            }

            path.Push((top.Node, top.Next + 1));
            if (seen.Add(below[top.Next]))
            {
                path.Push((below[top.Next], 0));
            }
        }

        return order;
    }
}
