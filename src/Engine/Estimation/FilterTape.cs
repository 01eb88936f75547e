using System.Numerics;
using System.Runtime.InteropServices;
using Residua.Engine.Numerics;

namespace Residua.Engine.Estimation;

/// <summary>
/// A record of what a Kalman filter did. One pass backwards over it (de Jong and Penzer's smoother for shocks) gives,
/// for every frame at once, the likelihood of a jump in any states at that frame: log L(jump) = jumpᵀ score − ½ jumpᵀ
/// information jump. A forward likelihood-ratio test would need a filter for each cause and each onset.
/// </summary>
/// <param name="states">Of the filter.</param>
/// <param name="frames">How many it has room for before it allocates.</param>
internal sealed class FilterTape(int states, int frames = 0)
{
    /// <summary>About what a frame writes.</summary>
    private const int TermsPerState = 9;

    private readonly int stride = Dense.Padded(states);
    private readonly double[] score = new double[Dense.Padded(states)];
    private readonly double[] information = new double[Dense.Padded(states) * Dense.Padded(states)];
    private readonly double[] work = new double[Dense.Padded(states)];

    private readonly List<Entry> entries = new(frames * states);
    private readonly List<(int State, double Weight)> terms = new(frames * states * TermsPerState);

    private enum Kind
    {
        Frame,
        Transition,
        Measurement,
    }

    public double Score(int state) => score[state];

    public double Information(int first, int second) => information[(first * stride) + second];

    public void Erase()
    {
        entries.Clear();
        terms.Clear();
        Array.Clear(score);
        Array.Clear(information);
    }

    public void BeginFrame() => entries.Add(new Entry(Kind.Frame, terms.Count, 0, 0, 0));

    public void AddTransition(int state, double keep, ReadOnlySpan<int> sources, ReadOnlySpan<double> weights)
    {
        entries.Add(new Entry(Kind.Transition, terms.Count, state, 0, 0));
        if (keep != 1)
        {
            terms.Add((state, keep - 1));
        }

        for (int i = 0; i < sources.Length; i++)
        {
            terms.Add((sources[i], weights[i]));
        }
    }

    public void AddMeasurement(ReadOnlySpan<int> measured, double innovation, double variance, ReadOnlySpan<int> moved, ReadOnlySpan<double> projection)
    {
        entries.Add(new Entry(Kind.Measurement, terms.Count, measured.Length, innovation, variance));
        foreach (int state in measured)
        {
            terms.Add((state, 1));
        }

        for (int i = 0; i < moved.Length; i++)
        {
            terms.Add((moved[i], projection[i] / variance));
        }
    }

    /// <summary>Undoes the last frame, so that score and information describe a jump just before it.</summary>
    /// <returns>False if no frame is left.</returns>
    public bool RewindFrame()
    {
        while (entries.Count > 0)
        {
            Entry entry = entries[^1];
            ReadOnlySpan<(int State, double Weight)> own = CollectionsMarshal.AsSpan(terms)[entry.FirstTerm..];
            if (entry.Kind == Kind.Transition)
            {
                RewindTransition(entry.Number, own);
            }
            else if (entry.Kind == Kind.Measurement)
            {
                RewindMeasurement(own[..entry.Number], own[entry.Number..], entry.Innovation, entry.Variance);
            }

            entries.RemoveAt(entries.Count - 1);
            CollectionsMarshal.SetCount(terms, entry.FirstTerm);
            if (entry.Kind == Kind.Frame)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>With F = I + e vᵀ: score ← Fᵀ score, and information ← Fᵀ information F.</summary>
    private void RewindTransition(int state, ReadOnlySpan<(int State, double Weight)> change)
    {
        Row(state).CopyTo(work);
        Spread(change, score[state], work[state]);
    }

    /// <summary>With L = I − gain hᵀ: score ← h ν / S + Lᵀ score, and information ← h hᵀ / S + Lᵀ information L.</summary>
    private void RewindMeasurement(
        ReadOnlySpan<(int State, double Weight)> measured, ReadOnlySpan<(int State, double Weight)> gain, double innovation, double variance)
    {
        Span<int> rows = stackalloc int[gain.Length];
        Span<double> weights = stackalloc double[gain.Length];
        double surprise = innovation / variance, precision = 1 / variance;
        for (int i = 0; i < gain.Length; i++)
        {
            (rows[i], weights[i]) = (gain[i].State, -gain[i].Weight);
            surprise += weights[i] * score[rows[i]];
        }

        Array.Clear(work);
        Blocks.Combine(work, 1, information, rows, weights);
        foreach (var (state, weight) in gain)
        {
            precision -= weight * work[state];
        }

        Spread(measured, surprise, precision);
    }

    /// <summary>score += scoreFactor v, and information += v workᵀ + work vᵀ + squareFactor v vᵀ.</summary>
    private void Spread(ReadOnlySpan<(int State, double Weight)> v, double scoreFactor, double squareFactor)
    {
        foreach (var (state, weight) in v)
        {
            score[state] += scoreFactor * weight;
            work[state] += 0.5 * squareFactor * weight;
        }

        foreach (var (state, weight) in v)
        {
            Dense.AddScaled(Row(state), weight, work);
        }

        // The columns go a SIMD vector at a time, as the states of one sum lie mostly side by side.
        Span<double> part = stackalloc double[Vector<double>.Count];
        for (int i = 0; i < v.Length;)
        {
            int block = v[i].State & -part.Length;
            for (part.Clear(); i < v.Length && (v[i].State & -part.Length) == block; i++)
            {
                part[v[i].State - block] += v[i].Weight;
            }

            AddToColumns(block, new Vector<double>(part));
        }
    }

    private void AddToColumns(int first, Vector<double> weights)
    {
        ref double top = ref information[first];
        nuint at = 0, step = (nuint)stride;
        foreach (double factor in work)
        {
            Vector.MultiplyAddEstimate(weights, new Vector<double>(factor), Vector.LoadUnsafe(ref top, at)).StoreUnsafe(ref top, at);
            at += step;
        }
    }

    private Span<double> Row(int state) => information.AsSpan(state * stride, stride);

    /// <param name="Kind">What was done.</param>
    /// <param name="FirstTerm">Where its terms begin.</param>
    /// <param name="Number">For a transition, the state; for a measurement, how many of the terms are measured states and not gains.</param>
    /// <param name="Innovation">Of a measurement.</param>
    /// <param name="Variance">Of that innovation.</param>
    private readonly record struct Entry(Kind Kind, int FirstTerm, int Number, double Innovation, double Variance);
}
