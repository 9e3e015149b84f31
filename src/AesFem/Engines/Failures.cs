using System.Globalization;

namespace AesFem.Engines;

/// <summary>Carries an exception from one rank to the others, by sums alone.</summary>
internal static class Failures
{
    /// <summary>The numbers of a letter that come before its text.</summary>
    private const int Head = 4;

    private enum Kind
    {
        Problem,
        File,
        Cancelled,
        Memory,

        // The core catches these within a solve, so they must reach it as its own.
        Refusal,
        Mesh,
        Halo,
    }

    /// <summary>
    /// The like of the lowest failed rank's exception. All the ranks call it, and at least one has a fault.
    /// </summary>
    public static Exception Share(Engine engine, Exception? fault)
    {
        double[] own = fault is null ? [] : Letter(fault), lengths = new double[engine.Ranks];
        lengths[engine.Rank] = own.Length;
        engine.Sum(lengths);
        int first = Array.FindIndex(lengths, length => length > 0);

        double[] letter = first == engine.Rank ? own : new double[(int)lengths[first]];
        engine.Sum(letter);
        string words = new([.. letter.Skip(Head).Select(code => (char)code)]), text = words[(int)letter[3]..];
        ProblemSubject? subject =
            letter[1] < 0 ? null : new((DatumKind)letter[1], (OwnerKind)letter[2], words[..(int)letter[3]]);
        string message = string.Create(CultureInfo.InvariantCulture, $"{text} (On rank {first} of {engine.Ranks}.)");

        return (Kind)letter[0] switch
        {
            Kind.File => new MeshFileException(message),
            Kind.Cancelled => new OperationCanceledException(message),
            Kind.Memory => new InsufficientMemoryException(message),
            Kind.Refusal => new Core.ProblemException(message, subject is null ? null : new(subject.ToCore())),
            Kind.Mesh => new Core.MeshException(message),
            Kind.Halo => new Core.HaloException(),
            _ => new InvalidProblemException(message) { Subject = subject },
        };
    }

    /// <summary>The kind, the subject's datum and owner, the length of its name, that name, and the message.</summary>
    private static double[] Letter(Exception fault)
    {
        ProblemSubject? subject = ProblemSubject.Of(fault);
        string name = subject?.Name ?? "";
        return
        [
            (int)KindOf(fault), (int?)subject?.Datum ?? -1, (int?)subject?.Owner ?? -1, name.Length,
            .. (name + fault.Message).Select(character => (double)character),
        ];
    }

    private static Kind KindOf(Exception? fault) => fault switch
    {
        MeshFileException or IOException => Kind.File,
        OperationCanceledException => Kind.Cancelled,
        OutOfMemoryException => Kind.Memory,
        Core.ProblemException => Kind.Refusal,
        Core.MeshException => Kind.Mesh,
        Core.HaloException => Kind.Halo,
        _ => Kind.Problem,
    };
}
