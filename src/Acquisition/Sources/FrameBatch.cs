namespace Residua.Acquisition.Sources;

/// <summary>Consecutive frames, handed over together. Nobody changes a batch once it is made.</summary>
/// <param name="Times">Each frame's time.</param>
/// <param name="Values">The frames, one after another.</param>
internal sealed record FrameBatch(double[] Times, double[] Values)
{
    public static FrameBatch Empty { get; } = new([], []);

    public ReadOnlySpan<double> Frame(int index)
    {
        int width = Values.Length / Times.Length;
        return Values.AsSpan(index * width, width);
    }

    public FrameBatch Slice(int start, int count)
    {
        int width = Values.Length / Math.Max(1, Times.Length);
        return count == Times.Length ? this : new FrameBatch(Times[start..(start + count)], Values[(start * width)..((start + count) * width)]);
    }

    /// <summary>The frames in increasing order of time. Of two with one time, the second only fills the gaps of the first.</summary>
    public FrameBatch InOrder()
    {
        int ordered = 1;
        while (ordered < Times.Length && Times[ordered] > Times[ordered - 1])
        {
            ordered++;
        }

        return ordered >= Times.Length ? this : Sorted();
    }

    private FrameBatch Sorted()
    {
        List<double> times = [], values = [];
        foreach (int index in Enumerable.Range(0, Times.Length).OrderBy(index => Times[index]))
        {
            ReadOnlySpan<double> frame = Frame(index);
            if (times.Count == 0 || times[^1] != Times[index])
            {
                times.Add(Times[index]);
                values.AddRange(frame);
                continue;
            }

            for (int i = 0, at = values.Count - frame.Length; i < frame.Length; i++, at++)
            {
                values[at] = double.IsNaN(values[at]) ? frame[i] : values[at];
            }
        }

        return new FrameBatch([.. times], [.. values]);
    }
}
