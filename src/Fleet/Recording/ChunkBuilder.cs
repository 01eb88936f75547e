using System.Buffers;
using System.Runtime.InteropServices;
using Residua.Fleet.Live;

namespace Residua.Fleet.Recording;

/// <summary>Packs one flight's frames and samples into chunks.</summary>
internal sealed class ChunkBuilder(Guid flight, int sampleWidth)
{
    /// <summary>About the most that a crash loses, s.</summary>
    private const double Span = 1;

    /// <summary>Bounds a chunk when a recording's clock stands still.</summary>
    private const int MostFrames = 1000;

    private readonly ArrayBufferWriter<byte> frames = new();
    private readonly ArrayBufferWriter<byte> samples = new();
    private readonly float[] rollup = new float[2 * sampleWidth];
    private double first, last;
    private int sequence;
    private long position;

    /// <summary>The frames in the open chunk.</summary>
    public int Count { get; private set; }

    /// <summary>Whether a frame at this time belongs in the next chunk.</summary>
    public bool IsFullAt(double time) => Count > 0 && (Count == MostFrames || Math.Abs(time - first) >= Span);

    /// <summary>Keeps a frame as it came. A live flight needs none of this: its frames are stored before they are diagnosed.</summary>
    public void Keep(double time, ReadOnlySpan<double> received) => Append(frames, time, received);

    /// <param name="time">The frame's time.</param>
    /// <param name="seen">The frame as the monitor saw it. Every one counts in the roll-up, so a spike between samples shows.</param>
    public void Add(double time, ReadOnlySpan<double> seen)
    {
        if (Count++ == 0)
        {
            first = last = time;
            Array.Fill(rollup, float.NaN);
        }

        (first, last) = (Math.Min(first, time), Math.Max(last, time));
        for (int i = 0; i < seen.Length; i++)
        {
            Widen(i, (float)seen[i]);
        }
    }

    /// <summary>Adds the sample of the frame that was just added.</summary>
    public void Add(Sample sample)
    {
        Append<float>(samples, sample.Time, sample.Values);
        for (int i = 0; i < sampleWidth; i++)
        {
            Widen(i, sample.Values[i]);
        }
    }

    /// <summary>The chunk, and its frames if they were kept.</summary>
    public (Chunk Chunk, FrameRun? Frames) Close()
    {
        var chunk = new Chunk(
            flight, sequence++, Chunk.CurrentFormat, first, last, samples.WrittenSpan.ToArray(), MemoryMarshal.AsBytes(rollup.AsSpan()).ToArray());
        FrameRun? run = frames.WrittenCount == 0 ? null : new FrameRun(flight, position, Count, frames.WrittenSpan.ToArray());
        position += Count;
        frames.ResetWrittenCount();
        samples.ResetWrittenCount();
        Count = 0;
        return (chunk, run);
    }

    private static void Append<T>(ArrayBufferWriter<byte> rows, double time, ReadOnlySpan<T> values)
        where T : struct
    {
        rows.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<double>(in time)));
        rows.Write(MemoryMarshal.AsBytes(values));
    }

    private void Widen(int column, float value)
    {
        rollup[column] = float.MinNumber(rollup[column], value);
        rollup[sampleWidth + column] = float.MaxNumber(rollup[sampleWidth + column], value);
    }
}
