using System.Buffers;
using AesFem.Engines;

namespace AesFem.Petsc.Binding;

/// <summary>A PETSc matrix over pinned managed arrays, with a vector for each side of it.</summary>
internal sealed unsafe class Matrix : IDisposable
{
    private readonly List<MemoryHandle> pins;
    private readonly int rows;
    private readonly bool wideIndices;
    private PetscObject handle = new(), input = new(), output = new(), prolongation = new();

    /// <summary>Pins the arrays, with no message to another rank. Only 64-bit indices need a copy.</summary>
    public Matrix(SplitRows split, bool wideIndices)
    {
        // PETSc renumbers the outer columns where they lie, so it gets a copy of those.
        (rows, this.wideIndices) = (split.Rows, wideIndices);
        pins =
        [
            Indices(split.Starts), Indices(split.Columns), Pin(split.Values),
            Indices(split.OuterStarts), Indices(split.OuterColumns.ToArray()), Pin<double>(split.OuterValues),
        ];
    }

    public PetscObject Handle => handle;

    /// <summary>From the coarse level, once that is set.</summary>
    public PetscObject Prolongation => prolongation;

    /// <summary>Joins the ranks' rows. One rank gets a sequential matrix, which more of PETSc's solvers take.</summary>
    public void Create(World world, int unknowns)
    {
        if (world.Size == 1)
        {
            Session.Check(Native.MatCreateSeqAIJWithArrays(
                world.Handle, rows, rows, pins[0].Pointer, pins[1].Pointer, pins[2].Pointer, out handle));
        }
        else
        {
            Session.Check(Native.MatCreateMPIAIJWithSplitArrays(
                world.Handle, rows, rows, unknowns, unknowns, pins[0].Pointer, pins[1].Pointer, pins[2].Pointer,
                pins[3].Pointer, pins[4].Pointer, pins[5].Pointer, out handle));
        }

        Session.Check(Native.MatCreateVecs(handle, out input, out output));
    }

    /// <summary>Joins the ranks' rows of the prolongation, in a matrix of the same kind as this.</summary>
    public void SetCoarseLevel(World world, int unknowns, CoarseLevel coarse)
    {
        MemoryHandle starts = Indices(coarse.RowStarts.ToArray()), columns = Indices(coarse.Columns.ToArray());
        MemoryHandle values = Pin<double>(coarse.Values.ToArray());
        pins.AddRange([starts, columns, values]);
        Session.Check(world.Size == 1
            ? Native.MatCreateSeqAIJWithArrays(
                world.Handle, rows, coarse.Unknowns, starts.Pointer, columns.Pointer, values.Pointer, out prolongation)
            : Native.MatCreateMPIAIJWithArrays(
                world.Handle, rows, coarse.OwnUnknowns, unknowns, coarse.Unknowns,
                starts.Pointer, columns.Pointer, values.Pointer, out prolongation));
    }

    public void Multiply(ReadOnlySpan<double> x, Span<double> product)
    {
        Write(x, input);
        Session.Check(Native.MatMult(handle, input, output));
        Read(product);
    }

    /// <summary>Replaces a load by what a solver of this matrix makes of it.</summary>
    public void Solve(PetscObject solver, Span<double> values)
    {
        Write(values, input);
        Session.Check(Native.KSPSolve(solver, input, output));
        Read(values);
    }

    public void Dispose()
    {
        prolongation.Dispose();
        output.Dispose();
        input.Dispose();
        handle.Dispose();
        foreach (MemoryHandle pin in pins)
        {
            pin.Dispose();
        }
    }

    /// <summary>PETSc refuses a null pointer even for an empty array.</summary>
    private static MemoryHandle Pin<T>(Memory<T> values) => (values.IsEmpty ? new T[1] : values).Pin();

    private static long[] Widen(ReadOnlySpan<int> indices)
    {
        long[] wide = GC.AllocateUninitializedArray<long>(indices.Length);
        for (int index = 0; index < wide.Length; index++)
        {
            wide[index] = indices[index];
        }

        return wide;
    }

    private MemoryHandle Indices(Memory<int> indices) => wideIndices ? Pin<long>(Widen(indices.Span)) : Pin(indices);

    private void Write(ReadOnlySpan<double> values, PetscObject vector)
    {
        Session.Check(Native.VecGetArray(vector, out double* own));
        values.CopyTo(new Span<double>(own, rows));
        Session.Check(Native.VecRestoreArray(vector, ref own));
    }

    private void Read(Span<double> values)
    {
        Session.Check(Native.VecGetArray(output, out double* own));
        new Span<double>(own, rows).CopyTo(values);
        Session.Check(Native.VecRestoreArray(output, ref own));
    }
}
