using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// One linear filter of the bank. Its states are the two speeds' departures from the second model, and the offsets of
/// its actuator or component. Its gain is designed as if the sensors had no lag; its prediction does lag.
/// </summary>
internal sealed class BankFilter(int target, int sensors, int leftOut, int[] extraFeeds)
{
    private const int Size = 4, Spools = StateLayout.SpoolCount;

    /// <summary>Variances per second, for a filter that settles on a fault in about a second.</summary>
    private const double SpeedWander = 5e-4 * 5e-4, OffsetWander = 2e-3 * 2e-3;

    private readonly double[] covariance = new double[Size * Size], transition = new double[Size * Size];
    private readonly double[] outputs = new double[sensors * Size], gains = new double[sensors * Size], sensed = new double[sensors];
    private Vector256<double> state;

    public int Target => target;

    public bool IsComponent => extraFeeds.Length == 2;

    /// <summary>The weighted sum of squared residuals, averaged.</summary>
    public double Wssr { get; private set; }

    /// <summary>The sum of a component's squared health shifts, in percent.</summary>
    public double Wsst => 1e4 * ((state[2] * state[2]) + (state[3] * state[3]));

    /// <summary>The estimated size of its fault; for a component, of the change in efficiency.</summary>
    public double Magnitude { get; private set; }

    public double FlowMagnitude => state[3];

    public void Reset()
    {
        state = default;
        Array.Clear(sensed);
        Array.Clear(covariance);
        for (int i = 0; i < Size; i++)
        {
            covariance[(i * Size) + i] = 0.003 * 0.003;
        }

        (Wssr, Magnitude) = (0, 0);
    }

    /// <summary>One long step of the Riccati recursion, which stands for all the frames until the next design.</summary>
    public void Design(Slopes slopes, ReadOnlySpan<double> weights, double interval, double period)
    {
        period = Math.Max(period, interval);
        Span<double> longStep = stackalloc double[Size * Size], product = stackalloc double[Size * Size];
        Discretise(slopes, interval, transition);
        Discretise(slopes, period, longStep);
        MultiplyTransposed(longStep, covariance, product);
        MultiplyTransposed(product, longStep, covariance);
        for (int i = 0; i < Size; i++)
        {
            covariance[(i * Size) + i] += period * (i < Spools ? SpeedWander : OffsetWander);
        }

        Dense.Invert(covariance, Size);
        for (int i = 0; i < sensors; i++)
        {
            Span<double> output = outputs.AsSpan(i * Size, Size);
            Pick(slopes.OfSensor(i + Instrumentation.AmbientCount), output);
            for (int row = 0; row < Size && i != leftOut; row++)
            {
                Dense.AddScaled(covariance.AsSpan(row * Size, Size), output[row] * weights[i] * period / interval, output);
            }
        }

        Dense.Invert(covariance, Size);
        MultiplyTransposed(outputs, covariance, gains);
    }

    public void Advance(ReadOnlySpan<double> residuals, ReadOnlySpan<double> weights, ReadOnlySpan<double> lagShares, double smoothing)
    {
        Vector256<double> corrected = state;
        double sum = 0;
        for (int i = 0; i < sensors; i++)
        {
            sensed[i] += lagShares[i] * (Vector256.Dot(Row(outputs, i), state) - sensed[i]);
            double residual = residuals[i] - sensed[i];
            if (double.IsNaN(residual))
            {
                continue;
            }

            if (i == leftOut)
            {
                Magnitude += smoothing * (residual - Magnitude);
                continue;
            }

            sum += residual * residual * weights[i];
            corrected += residual * weights[i] * Row(gains, i);
        }

        state = Times(transition, corrected);
        Wssr += smoothing * (sum - Wssr);
        Magnitude = leftOut < 0 ? state[2] : Magnitude;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Row(ReadOnlySpan<double> matrix, int row) => Vector256.Create(matrix[(row * Size)..]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Times(ReadOnlySpan<double> matrix, Vector256<double> vector) => Vector256.Create(
        Vector256.Dot(Row(matrix, 0), vector), Vector256.Dot(Row(matrix, 1), vector),
        Vector256.Dot(Row(matrix, 2), vector), Vector256.Dot(Row(matrix, 3), vector));

    /// <summary>result = left × rightᵀ.</summary>
    private static void MultiplyTransposed(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> result)
    {
        for (int row = 0; row < left.Length / Size; row++)
        {
            Times(right, Row(left, row)).CopyTo(result[(row * Size)..]);
        }
    }

    /// <summary>By backward Euler, which is stable at any step.</summary>
    private void Discretise(Slopes slopes, double step, Span<double> result)
    {
        result.Clear();
        for (int spool = 0; spool < Spools; spool++)
        {
            Pick(slopes.OfAcceleration(spool), result.Slice(spool * Size, Size));
        }

        Dense.Scale(result, -step);
        for (int i = 0; i < Size; i++)
        {
            result[(i * Size) + i] += 1;
        }

        Dense.Invert(result, Size);
    }

    /// <summary>The slopes for this filter's states. A state that it does not use stays at zero, as nothing observes it.</summary>
    private void Pick(ReadOnlySpan<double> slopes, Span<double> own)
    {
        for (int i = 0; i < Spools + extraFeeds.Length; i++)
        {
            own[i] = slopes[i < Spools ? i : extraFeeds[i - Spools]];
        }
    }
}
