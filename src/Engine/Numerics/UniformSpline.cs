using System.Runtime.CompilerServices;

namespace Residua.Engine.Numerics;

/// <summary>A smooth function sampled once on an even grid, so that each use costs one cubic and no search or iteration.</summary>
internal sealed class UniformSpline
{
    private readonly (double A, double B, double C, double D)[] pieces;
    private readonly double start;
    private readonly double piecesPerUnit;

    public UniformSpline(double start, double end, int count, Func<double, (double Value, double Slope)> function)
    {
        this.start = start;
        piecesPerUnit = count / (end - start);
        pieces = new (double, double, double, double)[count + 2];
        var left = function(start);

        // The first and last pieces are straight lines, which carry the function on beyond its range.
        pieces[0] = (left.Value - (left.Slope / piecesPerUnit), left.Slope / piecesPerUnit, 0, 0);
        for (int i = 1; i <= count; i++)
        {
            var right = function(start + (i / piecesPerUnit));
            double rise = right.Value - left.Value, leftSlope = left.Slope / piecesPerUnit, rightSlope = right.Slope / piecesPerUnit;
            pieces[i] = (left.Value, leftSlope, (3 * rise) - (2 * leftSlope) - rightSlope, leftSlope + rightSlope - (2 * rise));
            left = right;
        }

        pieces[^1] = (left.Value, left.Slope / piecesPerUnit, 0, 0);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double At(double x)
    {
        double position = ((x - start) * piecesPerUnit) + 1;
        int index = Math.Clamp(double.ConvertToIntegerNative<int>(position), 0, pieces.Length - 1);
        double t = position - index;
        ref var piece = ref pieces[index];
        return piece.A + (t * piece.B) + (t * t * (piece.C + (t * piece.D)));
    }
}
