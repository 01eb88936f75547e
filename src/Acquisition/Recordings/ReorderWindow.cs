namespace Residua.Acquisition.Recordings;

/// <summary>Puts rows in order of time within a bounded window, and joins rows of the same time.</summary>
internal sealed class ReorderWindow(int width)
{
    /// <summary>Over a minute at 50 Hz. A power of two, so that a mask wraps the ring.</summary>
    public const int Capacity = 4096;

    // The ring orders the rows; their values stay in the slots where they were first put.
    private (double Time, int Slot)[] ring = [];
    private double[] values = [];
    private int head;
    private double released = double.NegativeInfinity;

    public enum Arrival
    {
        InOrder,
        Reordered,
        Joined,
        Repeated,
        TooLate,
    }

    public int Count { get; private set; }

    /// <summary>Takes a row; there must be room for it. Of two rows with one time, the second only fills the gaps of the first.</summary>
    public Arrival Add(double time, ReadOnlySpan<double> row)
    {
        if (time <= released)
        {
            return Arrival.TooLate;
        }

        if (Count == ring.Length)
        {
            Grow();
        }

        int place = Count;
        while (place > 0 && At(place - 1).Time > time)
        {
            place--;
        }

        if (place > 0 && At(place - 1).Time == time)
        {
            return Join(Values(At(place - 1).Slot), row) ? Arrival.Joined : Arrival.Repeated;
        }

        int slot = At(Count).Slot;
        for (int i = Count; i > place; i--)
        {
            At(i) = At(i - 1);
        }

        At(place) = (time, slot);
        row.CopyTo(Values(slot));
        return place == Count++ ? Arrival.InOrder : Arrival.Reordered;
    }

    /// <summary>Removes the earliest row. Its values are valid until the next <see cref="Add"/>.</summary>
    public Span<double> Take(out double time)
    {
        (time, int slot) = At(0);
        (released, head, Count) = (time, (head + 1) & (ring.Length - 1), Count - 1);
        return Values(slot);
    }

    private static bool Join(Span<double> kept, ReadOnlySpan<double> row)
    {
        bool added = false;
        for (int i = 0; i < kept.Length; i++)
        {
            if (double.IsNaN(kept[i]) && !double.IsNaN(row[i]))
            {
                (kept[i], added) = (row[i], true);
            }
        }

        return added;
    }

    /// <summary>Starting small keeps a batch of a few frames cheap.</summary>
    private void Grow()
    {
        var grown = new (double Time, int Slot)[Math.Max(64, 4 * ring.Length)];
        for (int i = 0; i < grown.Length; i++)
        {
            grown[i] = i < Count ? At(i) : (0, i);
        }

        (ring, head) = (grown, 0);
        Array.Resize(ref values, grown.Length * width);
    }

    private ref (double Time, int Slot) At(int index) => ref ring[(head + index) & (ring.Length - 1)];

    private Span<double> Values(int slot) => values.AsSpan(slot * width, width);
}
