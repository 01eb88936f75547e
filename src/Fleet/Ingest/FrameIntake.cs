using System.Diagnostics.CodeAnalysis;
using System.Threading.Channels;
using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Recording;
using Residua.Fleet.Review;

namespace Residua.Fleet.Ingest;

/// <summary>The door of one live flight. It stores each frame once, and then queues it for the monitor. Any thread may call it.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore whose wait handle is never asked for holds nothing.")]
internal sealed class FrameIntake(Guid flight, MachineModel model, FrameLedger ledger, Recorder recorder, FrameStore store, TimeProvider clock)
{
    /// <summary>The frames that may wait for the monitor, as they do while it is rebuilt: over an hour at 50 Hz.</summary>
    private const int MostQueued = 250_000;

    /// <summary>How long an answer waits for the diagnosis of its frames. The wait paces a sender that is faster than the monitor.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly SemaphoreSlim lookup = new(1);
    private readonly Channel<Queued> queue = System.Threading.Channels.Channel.CreateUnbounded<Queued>(new UnboundedChannelOptions { SingleReader = true });
    private readonly TaskCompletionSource finished = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly WaitClock oldest = new(clock);
    private volatile bool resuming = ledger.Position > 0, closed;
    private int queued;

    public Guid Flight => flight;

    public MachineModel Model => model;

    public bool Closed => closed;

    /// <summary>Whether it was closed for its flight to go on at another node.</summary>
    public bool Moving { get; private set; }

    /// <summary>How long ago the oldest batch that is not yet diagnosed was taken. The time that resuming takes is left out.</summary>
    public TimeSpan Lag => resuming ? TimeSpan.Zero : oldest.Elapsed;

    /// <summary>The different times that the flight holds, and how many of them the monitor did not get.</summary>
    public (long All, long Late) Frames
    {
        get
        {
            lock (gate)
            {
                return (ledger.Frames, ledger.Late);
            }
        }
    }

    /// <summary>Completes once the flight takes and diagnoses no more.</summary>
    public Task Finished => finished.Task;

    public async Task<IngestReceipt> AcceptAsync(FrameBatch batch)
    {
        var (receipt, diagnosed) = TryTake(batch, null) ?? await TakeOldAsync(batch);

        // A repeat waits too: the first copy may still be on its way to the disk.
        await recorder.DurableAsync();
        if (!resuming)
        {
            await diagnosed.WaitAsync(Patience).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return receipt;
    }

    /// <summary>Queues a batch of no frames, which has the flight report itself.</summary>
    /// <returns>A task that completes when the monitor has had every frame before it.</returns>
    public Task Nudge() => Enqueue(FrameBatch.Empty, null);

    /// <summary>Ends the flight once its frames are diagnosed.</summary>
    public Task EndAsync()
    {
        Close();
        return Finished;
    }

    /// <summary>Stops once its frames are diagnosed, and leaves the flight running.</summary>
    public Task MoveAsync()
    {
        Moving = !closed;
        return EndAsync();
    }

    /// <summary>Takes no more frames. Those that it has are still delivered.</summary>
    public void Close()
    {
        lock (gate)
        {
            closed = true;
            queue.Writer.TryComplete();
        }
    }

    /// <summary>Hands the queued frames on, until it is closed.</summary>
    /// <param name="deliver">Diagnoses some frames.</param>
    /// <param name="reached">Hears where the stored frames that were delivered end.</param>
    /// <param name="cancellation">Stops it early.</param>
    public async Task DeliverAsync(Func<FrameBatch, Task> deliver, Func<LedgerMark, Task> reached, CancellationToken cancellation)
    {
        long resumedAt = clock.GetTimestamp();
        oldest.Stop();
        resuming = false;
        await foreach (var (batch, mark, takenAt, done) in queue.Reader.ReadAllAsync(cancellation))
        {
            try
            {
                oldest.Restart(Math.Max(takenAt, resumedAt));
                int count = batch.Times.Length;
                for (int start = 0; start == 0 || start < count; start += AcquisitionWorker.LargestBatch)
                {
                    cancellation.ThrowIfCancellationRequested();
                    await deliver(batch.Slice(start, Math.Min(AcquisitionWorker.LargestBatch, count - start)));
                }

                Interlocked.Add(ref queued, -count);
            }
            finally
            {
                if (!queue.Reader.TryPeek(out _))
                {
                    oldest.Stop();
                }

                done.SetResult();
            }

            await (mark is { } end ? reached(end) : Task.CompletedTask);
        }
    }

    /// <summary>Lets go of all who still wait. Frames that come after this are stored, unless it is closed, and wait for the next start.</summary>
    public void Release()
    {
        queue.Writer.TryComplete();
        while (queue.Reader.TryRead(out var left))
        {
            left.Done.SetResult();
        }

        finished.SetResult();
    }

    /// <returns>Null if the batch reaches further back than the ledger remembers.</returns>
    private (IngestReceipt Receipt, Task Diagnosed)? TryTake(FrameBatch batch, FrameIndex? older)
    {
        lock (gate)
        {
            if (closed)
            {
                throw Moving ? RefusedException.Moving() : RefusedException.Conflict($"The flight {flight} is over. Start another.");
            }

            if ((recorder.Refusing ?? (queued >= MostQueued ? "The monitor is far behind." : null)) is { } cause)
            {
                throw new RefusedException(Refusal.Unavailable, $"{cause} These frames were not taken: send them again later.");
            }

            if (older is null && batch.Times.Length > 0 && batch.Times.Min() <= ledger.Floor)
            {
                return null;
            }

            var (run, fresh, receipt) = ledger.Take(batch, older);
            if (run is not null)
            {
                recorder.Add(run);
            }

            // While stored frames are looked up, the floor must stay where it was.
            if (lookup.CurrentCount > 0)
            {
                ledger.Forget();
            }

            return (receipt, run is null ? Task.CompletedTask : Enqueue(fresh, ledger.Mark));
        }
    }

    private async Task<(IngestReceipt Receipt, Task Diagnosed)> TakeOldAsync(FrameBatch batch)
    {
        await lookup.WaitAsync();
        try
        {
            double floor;
            lock (gate)
            {
                floor = ledger.Floor;
            }

            var older = new FrameIndex(model.Channels.Count);
            await recorder.CatchUpAsync(CancellationToken.None);
            await foreach (var (time, values) in store.ReadAsync(flight, batch.Times.Min(), Math.Min(floor, batch.Times.Max()), CancellationToken.None))
            {
                older.Add(time, values);
            }

            return TryTake(batch, older)!.Value;
        }
        finally
        {
            lookup.Release();
        }
    }

    private Task Enqueue(FrameBatch batch, LedgerMark? mark)
    {
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Interlocked.Add(ref queued, batch.Times.Length);
        oldest.Start();
        return queue.Writer.TryWrite(new Queued(batch, mark, clock.GetTimestamp(), done)) ? done.Task : Task.CompletedTask;
    }

    private readonly record struct Queued(FrameBatch Batch, LedgerMark? Mark, long TakenAt, TaskCompletionSource Done);
}
