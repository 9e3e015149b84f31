using System.Runtime.CompilerServices;
using Microsoft.FSharp.Core;

namespace AesFem;

/// <summary>Carries points, tensors and a problem's data between the public types and the core's.</summary>
internal static class Data
{
    public static Core.Point ToCore(this Point point) => new(point.X, point.Y, point.Z);

    public static Core.Tensor ToCore(this SymmetricTensor tensor) =>
        new(tensor.XX, tensor.YY, tensor.ZZ, tensor.XY, tensor.XZ, tensor.YZ);

    public static Core.Datum<double> Constant(double value) => Core.Datum<double>.NewConstant(value);

    public static Core.Datum<Core.Point> Constant(Point value) => Core.Datum<Core.Point>.NewConstant(value.ToCore());

    public static Core.Datum<Core.Tensor> Constant(SymmetricTensor value) =>
        Core.Datum<Core.Tensor>.NewConstant(value.ToCore());

    public static Core.Datum<double> Varying(
        Func<Point, double> at, [CallerArgumentExpression(nameof(at))] string name = "") =>
        Core.Datum<double>.NewVarying(Function(at, name));

    public static Core.Datum<Core.Point> Varying(
        Func<Point, Point> at, [CallerArgumentExpression(nameof(at))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(at, name);
        return Core.Datum<Core.Point>.NewVarying(new OfPosition<Core.Point>(point => at(point).ToCore()));
    }

    public static Core.Datum<Core.Tensor> Varying(
        Func<Point, SymmetricTensor> at, [CallerArgumentExpression(nameof(at))] string name = "")
    {
        ArgumentNullException.ThrowIfNull(at, name);
        return Core.Datum<Core.Tensor>.NewVarying(new OfPosition<Core.Tensor>(point => at(point).ToCore()));
    }

    public static FSharpFunc<Core.Point, double> Function(
        Func<Point, double> at, [CallerArgumentExpression(nameof(at))] string name = "") =>
        new OfPosition<double>(at ?? throw new ArgumentNullException(name));

    /// <summary>
    /// Called at every quadrature point, so it adds one call to the user's own, where a converter adds two.
    /// </summary>
    private sealed class OfPosition<T>(Func<Point, T> at) : FSharpFunc<Core.Point, T>
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public override T Invoke(Core.Point func) => at(new Point(func.X, func.Y, func.Z));
    }
}
