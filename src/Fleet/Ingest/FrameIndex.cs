namespace Residua.Fleet.Ingest;

/// <summary>Which channels a flight has at which times.</summary>
internal sealed class FrameIndex(int width, double floor = double.NegativeInfinity)
{
    private readonly int words = (width + 63) / 64;
    private readonly List<double> times = [];

    /// <summary>For each time, a bit for each channel.</summary>
    private readonly List<ulong> masks = [];

    public enum Novelty
    {
        Nothing,
        Channels,
        Time,
    }

    /// <summary>It has forgotten the frames up to this time.</summary>
    public double Floor { get; private set; } = floor;

    /// <summary>Notes a frame, and blanks the channels that its time had already.</summary>
    /// <returns>What was new about it.</returns>
    public Novelty Add(double time, Span<double> frame)
    {
        int place = times.Count == 0 || time > times[^1] ? ~times.Count : times.BinarySearch(time);
        Novelty novelty = place < 0 ? Novelty.Time : Novelty.Nothing;
        if (place < 0)
        {
            times.Insert(place = ~place, time);
            for (int word = 0; word < words; word++)
            {
                masks.Insert(place * words, 0);
            }
        }

        for (int i = 0; i < frame.Length; i++)
        {
            var (word, bit) = ((place * words) + (i / 64), 1UL << (i % 64));
            if ((masks[word] & bit) != 0)
            {
                frame[i] = double.NaN;
            }
            else if (!double.IsNaN(frame[i]))
            {
                masks[word] |= bit;
                novelty = novelty == Novelty.Nothing ? Novelty.Channels : novelty;
            }
        }

        return novelty;
    }

    /// <summary>Forgets all but the latest frames. It waits for a quarter more than that, so that it seldom has to move them.</summary>
    public void Trim(int keep)
    {
        int surplus = times.Count - keep;
        if (surplus > keep / 4)
        {
            Floor = times[surplus - 1];
            times.RemoveRange(0, surplus);
            masks.RemoveRange(0, surplus * words);
            times.Capacity = Math.Min(times.Capacity, Math.Max(times.Count, 2 * keep));
            masks.Capacity = Math.Min(masks.Capacity, times.Capacity * words);
        }
    }
}
