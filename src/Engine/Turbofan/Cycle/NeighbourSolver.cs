using System.Runtime.CompilerServices;
using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>Solves engines that lie about a known solution, a lane each, by Broyden's method from that solution's Jacobian.</summary>
internal readonly struct NeighbourSolver(GasPath path, Balances centre, double[] inverseJacobian, Outputs[] outputsByGuess)
{
    private const int Size = Variables.BalanceCount, MostPasses = 8;
    private const double LongestMove = 0.3;

    /// <summary>A step with an improved Jacobian leaves about this share of what a first step would.</summary>
    private const double ImprovedShare = 0.25;

    /// <summary>Gives the outputs that a sensor can measure, and the spools' accelerations.</summary>
    /// <returns>A measure of each lane's flow error before the last step, which is taken on trust. It is below the tolerance where the lane is solved.</returns>
    public T Solve<T>(ref EnumVector<Input, T> inputs, double tolerance, ref EnumVector<Output, T> outputs)
        where T : struct, IReal<T>
    {
        Balances<T> guess = default, step = default;
        Square<T> inverse = default;
        Differences.Broadcast<T>(centre, guess);
        Differences.Broadcast<T>(inverseJacobian, inverse);
        T largest = double.PositiveInfinity;
        Balances<T> before = default;
        for (int pass = 0; pass < MostPasses && T.AnyLess(tolerance, largest); pass++)
        {
            path.Pass(ref inputs, guess, out Balances<T> errors, ref outputs);
            largest = 0;
            foreach (ref T error in (Span<T>)errors)
            {
                // A NaN stays, and stops holding up the other lanes.
                largest = T.AtLeast(T.Abs(error) + (0 * (largest + error)), largest);
            }

            if (pass > 0)
            {
                Improve<T>(inverse, step, errors, before);
                largest *= ImprovedShare;
            }

            Step<T>(inverse, errors, step);
            for (int i = 0; i < Size; i++)
            {
                guess[i] += step[i];
            }

            before = errors;
        }

        for (Output output = Output.P21; output <= Output.N2Rate; output++)
        {
            T value = outputs[output];
            for (int i = 0; i < Size; i++)
            {
                value = T.MultiplyAdd(step[i], outputsByGuess[i][output], value);
            }

            outputs[output] = value;
        }

        return largest;
    }

    private static void Step<T>(ReadOnlySpan<T> inverse, ReadOnlySpan<T> errors, Span<T> step)
        where T : struct, IReal<T>
    {
        T longest = LongestMove;
        for (int row = 0; row < Size; row++)
        {
            T sum = 0;
            for (int column = 0; column < Size; column++)
            {
                sum = T.MultiplyAdd(inverse[(row * Size) + column], errors[column], sum);
            }

            (step[row], longest) = (sum, T.AtLeast(longest, T.Abs(sum)));
        }

        T scale = -LongestMove / longest;
        foreach (ref T part in step)
        {
            part *= scale;
        }
    }

    /// <summary>Broyden's first update, of the inverse: it then maps the last change of the errors to the step that caused it.</summary>
    private static void Improve<T>(Span<T> inverse, ReadOnlySpan<T> step, ReadOnlySpan<T> errors, ReadOnlySpan<T> before)
        where T : struct, IReal<T>
    {
        // Below this, a lane has all but converged, and its last step is mostly rounding.
        const double LeastSquaredStep = 1e-9;
        Balances<T> miss = default, weights = default;
        T overlap = 0;
        for (int row = 0; row < Size; row++)
        {
            T mapped = 0;
            for (int column = 0; column < Size; column++)
            {
                mapped = T.MultiplyAdd(inverse[(row * Size) + column], errors[column] - before[column], mapped);
                weights[column] = T.MultiplyAdd(step[row], inverse[(row * Size) + column], weights[column]);
            }

            (miss[row], overlap) = (step[row] - mapped, T.MultiplyAdd(step[row], mapped, overlap));
        }

        T scale = T.IfLess(LeastSquaredStep, overlap, 1 / overlap, 0);
        for (int row = 0; row < Size; row++)
        {
            T factor = scale * miss[row];
            for (int column = 0; column < Size; column++)
            {
                inverse[(row * Size) + column] = T.MultiplyAdd(factor, weights[column], inverse[(row * Size) + column]);
            }
        }
    }

    [InlineArray(Size * Size)]
    private struct Square<T>
    {
        private T first;
    }
}
