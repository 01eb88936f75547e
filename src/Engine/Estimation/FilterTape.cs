using System.Runtime.InteropServices;
using Residua.Engine.Numerics;

namespace Residua.Engine.Estimation;

/// <summary>
/// A record of what a Kalman filter did. One pass backwards over it (de Jong and Penzer's smoother for shocks) gives,
/// for every frame at once, the likelihood of a jump in any states at that frame: log L(jump) = jumpᵀ score − ½ jumpᵀ
/// information jump. A forward likelihood-ratio test would need a filter for each cause and each onset.
/// </summary>
internal sealed class FilterTape(int states)
{
    private readonly int stride = Dense.Padded(states);
    private readonly double[] score = new double[Dense.Padded(states)];
    private readonly double[] information = new double[Dense.Padded(states) * Dense.Padded(states)];
    private readonly double[] work = new double[Dense.Padded(states)];

    // A tape is written and rewound within one frame, and a long one takes megabytes, so all monitors on a thread share the room.
    [ThreadStatic]
    private static (List<Entry> Entries, List<(int State, double Weight)> Terms)? room;

    private readonly List<Entry> entries = Emptied((room ??= ([], [])).Entries);
    private readonly List<(int State, double Weight)> terms = Emptied(room.Value.Terms);

    private enum Kind
    {
        Frame,
        Transition,
        Measurement,
    }

    public double Score(int state) => score[state];

    public double Information(int first, int second) => information[(first * stride) + second];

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

    private static List<T> Emptied<T>(List<T> list)
    {
        list.Clear();
        return list;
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
        Array.Clear(work);
        double surprise = innovation / variance, precision = 1 / variance;
        foreach (var (state, weight) in gain)
        {
            Dense.AddScaled(work, -weight, Row(state));
            surprise -= weight * score[state];
        }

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
            for (int row = 0; row < states; row++)
            {
                information[(row * stride) + state] += weight * work[row];
            }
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
