using System.Runtime.InteropServices;
using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>The columns of the gas path's Jacobian by forward differences, each in a SIMD lane of its own.</summary>
internal static class Differences
{
    public const double GuessStep = 1e-4;

    /// <summary>Large enough to see across the kinks of a piecewise-linear map.</summary>
    public const double InputStep = 5e-4;

    private const int Guesses = Variables.BalanceCount;

    /// <summary>Writes a column for each of the solver's unknowns, and then one for each wanted input.</summary>
    /// <typeparam name="T">It must hold doubles: a difference loses four digits.</typeparam>
    public static void Take<T>(GasPath path, ref Inputs inputs, in Balances guess, ReadOnlySpan<Input> wanted, Span<Balances> errors, Span<Outputs> outputs)
        where T : struct, IReal<T>
    {
        EnumVector<Input, T> movedInputs = default;
        EnumVector<Output, T> passOutputs = default;
        Balances<T> movedGuess = default;
        (Balances centreErrors, Outputs centre) = (default, default);

        // Column −1 is the point itself.
        for (int first = -1, columns = Guesses + wanted.Length; first < columns; first += T.Count)
        {
            Broadcast(inputs.Values, movedInputs.Values);
            Broadcast<T>(guess, movedGuess);
            int end = Math.Min(first + T.Count, columns);
            for (int column = Math.Max(first, 0); column < end; column++)
            {
                if (column < Guesses)
                {
                    Lane(ref movedGuess[column], column - first) += GuessStep;
                }
                else
                {
                    Input input = wanted[column - Guesses];
                    Lane(ref movedInputs[input], column - first) = input.Shifted(inputs[input], InputStep);
                }
            }

            path.Pass(ref movedInputs, movedGuess, out Balances<T> passErrors, ref passOutputs);
            if (first < 0)
            {
                Read<T>(passErrors, 0, centreErrors, 1, centreErrors);
                Read(passOutputs.Values, 0, centre.Values, 1, centre.Values);
            }

            for (int column = Math.Max(first, 0); column < end; column++)
            {
                double perStep = column < Guesses ? 1 / GuessStep : 1 / InputStep;
                Read<T>(passErrors, column - first, centreErrors, perStep, errors[column]);
                Read(passOutputs.Values, column - first, centre.Values, perStep, outputs[column].Values);
            }
        }
    }

    public static void Broadcast<T>(ReadOnlySpan<double> values, Span<T> lanes)
        where T : struct, IReal<T>
    {
        for (int i = 0; i < values.Length; i++)
        {
            lanes[i] = values[i];
        }
    }

    private static ref double Lane<T>(ref T lanes, int lane)
        where T : struct => ref MemoryMarshal.Cast<T, double>(new Span<T>(ref lanes))[lane];

    /// <summary>result = (one lane − origin) × scale.</summary>
    private static void Read<T>(Span<T> lanes, int lane, ReadOnlySpan<double> origin, double scale, Span<double> result)
        where T : struct, IReal<T>
    {
        Span<double> all = MemoryMarshal.Cast<T, double>(lanes);
        for (int i = 0; i < result.Length; i++)
        {
            result[i] = (all[(i * T.Count) + lane] - origin[i]) * scale;
        }
    }
}
