using ILGPU;

namespace Phylo.Device.Kernels;

/// <summary>The values of four states, in registers. DNA has one such group and protein five.</summary>
internal readonly struct Quad(double x, double y, double z, double w)
{
    public readonly double X = x, Y = y, Z = z, W = w;

    public double Sum => X + Y + (Z + W);

    public double Max => IntrinsicMath.Max(IntrinsicMath.Max(X, Y), IntrinsicMath.Max(Z, W));

    public static Quad operator +(Quad a, Quad b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z, a.W + b.W);

    public static Quad operator *(Quad a, Quad b) => new(a.X * b.X, a.Y * b.Y, a.Z * b.Z, a.W * b.W);

    public static Quad Of(double value) => new(value, value, value, value);

    public static Quad Load(ArrayView<double> from, int at) => new(from[at], from[at + 1], from[at + 2], from[at + 3]);

    public static Quad Load(ArrayView<double> from, long at, long stride) =>
        new(from[at], from[at + stride], from[at + (2 * stride)], from[at + (3 * stride)]);

    public void Store(ArrayView<double> to, long at, long stride)
    {
        to[at] = X;
        to[at + stride] = Y;
        to[at + (2 * stride)] = Z;
        to[at + (3 * stride)] = W;
    }
}
