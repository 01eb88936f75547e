using System.Runtime.CompilerServices;
using Residua.Engine.Models;

namespace Residua.Engine.Numerics;

/// <summary>A place on a table's axis: the interval, and how far along it. Beyond the axis the fraction leaves 0 to 1.</summary>
internal readonly record struct Cell(int Index, double Fraction)
{
    /// <summary>The nearest place that is on the axis.</summary>
    public Cell Held => new(Index, Fraction < 0 ? 0 : Fraction > 1 ? 1 : Fraction);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Cell Of(double[] axis, double x)
    {
        int index = IndexOf(axis, x);
        return new Cell(index, (x - axis[index]) / (axis[index + 1] - axis[index]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int IndexOf(double[] axis, double x)
    {
        // Axes are short and successive look-ups hit the same interval, so a well-predicted scan beats bisection.
        int index = 0;
        while (index < axis.Length - 2 && x >= axis[index + 1])
        {
            index++;
        }

        return index;
    }

    public static void CheckAxis(double[] axis, string path) =>
        ModelRules.Require(axis.Length >= 2 && axis.Zip(axis.Skip(1)).All(pair => pair.First < pair.Second), $"{path} needs two or more increasing values");

    public static void CheckTable(double[][] table, double[] rows, double[] columns, string path) =>
        ModelRules.Require(
            table.Length == rows.Length && table.All(row => row.Length == columns.Length), $"{path} must have {rows.Length} rows of {columns.Length} values");

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Interpolate(double[] values) => values[Index] + (Fraction * (values[Index + 1] - values[Index]));
}
