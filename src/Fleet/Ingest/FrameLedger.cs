using System.Runtime.InteropServices;
using Residua.Acquisition.Sources;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Ingest;

/// <summary>A ledger's counts at one moment, from which another can go on.</summary>
internal readonly record struct LedgerMark(long Position, long Frames, long Late, double Latest)
{
    public static LedgerMark Start => new(0, 0, 0, double.NegativeInfinity);
}

/// <summary>Sorts a live flight's frames into new, late and repeated, and numbers those that must be stored. Use it from one thread at a time.</summary>
internal sealed class FrameLedger(Guid flight, int width, LedgerMark from)
{
    /// <summary>The frames whose repeats are known without the database: two minutes at 50 Hz.</summary>
    public const int Remembered = 6000;

    private readonly FrameIndex recent = new(width, from.Latest);
    private double latest = from.Latest;

    /// <summary>The position of the next frame to be stored.</summary>
    public long Position { get; private set; } = from.Position;

    /// <summary>The number of different times.</summary>
    public long Frames { get; private set; } = from.Frames;

    /// <summary>Those of <see cref="Frames"/> that the monitor did not get.</summary>
    public long Late { get; private set; } = from.Late;

    /// <summary>Frames up to this time can be judged only against what is stored.</summary>
    public double Floor => recent.Floor;

    public LedgerMark Mark => new(Position, Frames, Late, latest);

    /// <summary>Takes note of frames that were stored before a restart, in their order.</summary>
    public void Recall(FrameRun run)
    {
        double[] frame = new double[width];
        for (int i = (int)Math.Max(0, Position - run.Position); i < run.Count; i++)
        {
            run.Frame(i).CopyTo(frame);
            Count(run.Time(i), recent.Add(run.Time(i), frame));
        }

        Position = run.Position + run.Count;
    }

    /// <param name="batch">Frames in any order.</param>
    /// <param name="older">What is stored at the batch's times up to <see cref="Floor"/>, if it has any.</param>
    /// <returns>What to store (null for nothing), what to diagnose, and the counts.</returns>
    public (FrameRun? Store, FrameBatch Diagnose, IngestReceipt Receipt) Take(FrameBatch batch, FrameIndex? older)
    {
        FrameBatch sorted = batch.InOrder();
        byte[] bytes = new byte[sorted.Times.Length * (width + 1) * sizeof(double)];
        Span<double> rows = MemoryMarshal.Cast<byte, double>(bytes.AsSpan());
        int kept = 0, fresh = 0;
        for (int i = 0; i < sorted.Times.Length; i++)
        {
            double time = rows[kept * (width + 1)] = sorted.Times[i];
            Span<double> frame = rows.Slice((kept * (width + 1)) + 1, width);
            sorted.Frame(i).CopyTo(frame);
            FrameIndex.Novelty novelty = (time <= Floor ? older! : recent).Add(time, frame);
            fresh += Count(time, novelty) ? 1 : 0;
            kept += novelty == FrameIndex.Novelty.Nothing ? 0 : 1;
        }

        Array.Resize(ref bytes, kept * (width + 1) * sizeof(double));
        FrameRun? store = kept == 0 ? null : new FrameRun(flight, Position, kept, bytes);
        Position += kept;
        return (store, sorted.Slice(sorted.Times.Length - fresh, fresh), new IngestReceipt(flight, fresh, batch.Times.Length - kept, kept - fresh));
    }

    /// <summary>Keeps the ledger's memory bounded.</summary>
    public void Forget() => recent.Trim(Remembered);

    /// <returns>Whether the monitor can use the frame.</returns>
    private bool Count(double time, FrameIndex.Novelty novelty)
    {
        bool fresh = time > latest;
        latest = fresh ? time : latest;
        if (novelty == FrameIndex.Novelty.Time)
        {
            Frames++;
            Late += fresh ? 0 : 1;
        }

        return fresh;
    }
}
