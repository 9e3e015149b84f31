using System.Runtime.InteropServices;

namespace AesFem.Petsc.Binding;

/// <summary>
/// The functions of petscsys.h, petscvec.h, petscmat.h, petscksp.h and mpi.h that are used. Each returns an error code.
/// </summary>
/// <remarks>
/// PetscInt has 32 or 64 bits, PetscBool 8 or 32, and an MPI handle is a pointer or an int. By value each travels in a
/// 64-bit register, so the widest type serves for all. By reference the caller zeroes the widest type, and on a
/// little-endian machine a narrower result fills its low bytes.
/// </remarks>
internal static unsafe partial class Native
{
    /// <summary>
    /// The name that <see cref="Installation"/> resolves. MPI's symbols are found through PETSc's links.
    /// </summary>
    public const string Library = "petsc";

    private const StringMarshalling Utf8 = StringMarshalling.Utf8;

    [LibraryImport(Library)]
    public static partial int PetscGetVersionNumber(ref long major, ref long minor, ref long patch, ref long release);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int PetscDataTypeFromString(string name, out int type, ref int found);

    [LibraryImport(Library)]
    public static partial int PetscDataTypeGetSize(int type, out nuint bytes);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int PetscHasExternalPackage(string name, ref int has);

    [LibraryImport(Library)]
    public static partial int PetscInitialized(ref int initialised);

    [LibraryImport(Library)]
    public static partial int PetscInitializeNoArguments();

    [LibraryImport(Library)]
    public static partial int PetscFinalize();

    [LibraryImport(Library)]
    public static partial int PetscPushErrorHandler(
        delegate* unmanaged<nint, int, byte*, byte*, int, int, byte*, nint, int> handler, nint context);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int PetscOptionsSetValue(nint options, string name, string? value);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int PetscOptionsClearValue(nint options, string name);

    [LibraryImport(Library, StringMarshalling = Utf8)]
    public static partial int PetscOptionsGetString(
        nint options, string? prefix, string name, byte* value, nuint capacity, ref int found);

    [LibraryImport(Library)]
    public static partial int PetscObjectDestroy(ref nint item);

    [LibraryImport(Library)]
    public static partial int MatCreateSeqAIJWithArrays(
        nint world, long rows, long columns, void* starts, void* indices, void* values, out PetscObject matrix);

    [LibraryImport(Library)]
    public static partial int MatCreateMPIAIJWithSplitArrays(
        nint world, long ownRows, long ownColumns, long rows, long columns,
        void* starts, void* indices, void* values, void* outerStarts, void* outerIndices, void* outerValues,
        out PetscObject matrix);

    [LibraryImport(Library)]
    public static partial int MatCreateMPIAIJWithArrays(
        nint world, long rows, long columns, long allRows, long allColumns, void* starts, void* indices, void* values,
        out PetscObject matrix);

    [LibraryImport(Library)]
    public static partial int VecDuplicate(PetscObject vector, out PetscObject like);

    [LibraryImport(Library)]
    public static partial int MatCreateVecs(PetscObject matrix, out PetscObject right, out PetscObject left);

    [LibraryImport(Library)]
    public static partial int MatMult(PetscObject matrix, PetscObject vector, PetscObject product);

    [LibraryImport(Library)]
    public static partial int VecGetArray(PetscObject vector, out double* values);

    [LibraryImport(Library)]
    public static partial int VecRestoreArray(PetscObject vector, ref double* values);

    [LibraryImport(Library)]
    public static partial int KSPCreate(nint world, out PetscObject solver);

    [LibraryImport(Library)]
    public static partial int KSPSetOperators(PetscObject solver, PetscObject matrix, PetscObject preconditioning);

    [LibraryImport(Library)]
    public static partial int KSPSetTolerances(
        PetscObject solver, double relative, double absolute, double divergence, long iterations);

    [LibraryImport(Library)]
    public static partial int KSPGetTolerances(
        PetscObject solver, out double relative, out double absolute, out double divergence, ref long iterations);

    [LibraryImport(Library)]
    public static partial int KSPSetFromOptions(PetscObject solver);

    [LibraryImport(Library)]
    public static partial int KSPSetConvergenceTest(
        PetscObject solver, delegate* unmanaged<nint, long, double, int*, nint, int> test, nint context, nint destroy);

    [LibraryImport(Library)]
    public static partial int KSPSetUp(PetscObject solver);

    [LibraryImport(Library)]
    public static partial int KSPSetUpOnBlocks(PetscObject solver);

    [LibraryImport(Library)]
    public static partial int KSPSolve(PetscObject solver, PetscObject load, PetscObject solution);

    [LibraryImport(Library)]
    public static partial int KSPGetType(PetscObject solver, out nint name);

    [LibraryImport(Library)]
    public static partial int KSPGetPC(PetscObject solver, out nint borrowed);

    [LibraryImport(Library)]
    public static partial int PCMGSetInterpolation(nint preconditioner, long level, PetscObject prolongation);

    [LibraryImport(Library)]
    public static partial int PCGetType(nint preconditioner, out nint name);

    [LibraryImport(Library)]
    public static partial int MPI_Get_library_version(byte* version, out int length);

    [LibraryImport(Library)]
    public static partial int MPI_Comm_rank(nint world, out int rank);

    [LibraryImport(Library)]
    public static partial int MPI_Comm_size(nint world, out int size);

    [LibraryImport(Library)]
    public static partial int MPI_Comm_dup(nint world, ref nint copy);

    [LibraryImport(Library)]
    public static partial int MPI_Allreduce(
        nint terms, double* results, int count, nint type, nint operation, nint world);

    [LibraryImport(Library)]
    public static partial int MPI_Alltoallv(
        ReadOnlySpan<int> sent, ReadOnlySpan<int> sentCounts, ReadOnlySpan<int> sentStarts, nint sentType,
        Span<int> received, ReadOnlySpan<int> receivedCounts, ReadOnlySpan<int> receivedStarts, nint receivedType,
        nint world);

    [LibraryImport(Library)]
    public static partial int MPI_Ibarrier(nint world, ref nint request);

    [LibraryImport(Library)]
    public static partial int MPI_Test(ref nint request, out int done, void* status);

    [LibraryImport(Library)]
    public static partial int MPI_Abort(nint world, int exitCode);
}
