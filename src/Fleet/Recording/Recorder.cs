using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using Npgsql;

namespace Residua.Fleet.Recording;

/// <summary>
/// Keeps the database off the real-time path. Adding an entry never waits. Chunks have a budget of bytes, beyond which
/// they are refused. Other entries are never refused; they stay few because a newer one replaces one that waits.
/// </summary>
internal sealed class Recorder(WriteEntries write, TimeProvider clock, ILogger<Recorder> log, long budget = Recorder.DefaultBudget)
{
    private const long DefaultBudget = 128 << 20;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    /// <summary>How long a request waits for earlier writes; well below the time limit of a grain call.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly Lock gate = new();
    private readonly Channel<bool> wake = Channel.CreateBounded<bool>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropWrite });
    private Batch waiting = new();
    private Task written = Task.CompletedTask;
    private long bytes;
    private volatile string? trouble;

    /// <summary>Why writes fail at present; null while they succeed.</summary>
    public string? Trouble => trouble;

    /// <summary>How storage is doing, for pages and health checks. It is cheap to ask.</summary>
    public Storage.StorageStatus Status => new(trouble is null, bytes, budget, bytes < budget, trouble);

    /// <summary>Completes when all that was added so far is written.</summary>
    public Task Written
    {
        get
        {
            lock (gate)
            {
                return written;
            }
        }
    }

    public void Add(params ReadOnlySpan<RowEntry> entries)
    {
        lock (gate)
        {
            foreach (RowEntry entry in entries)
            {
                Enqueue(entry);
            }
        }
    }

    /// <returns>False if there is no room, and the chunk is dropped.</returns>
    public bool TryAdd(Chunk chunk)
    {
        lock (gate)
        {
            if (bytes + chunk.Size() > budget)
            {
                return false;
            }

            bytes += chunk.Size();
            waiting.Bytes += chunk.Size();
            Enqueue(chunk);
            return true;
        }
    }

    /// <summary>Holds back a source that can wait, so that most of the budget stays free for those that can't.</summary>
    public Task WaitForRoomAsync(CancellationToken cancellation) =>
        Interlocked.Read(ref bytes) < budget / 16 ? Task.CompletedTask : Written.WaitAsync(cancellation);

    /// <summary>Waits until a query would see all that was added so far.</summary>
    /// <exception cref="RefusedException">The database does not keep up.</exception>
    public async Task CatchUpAsync(CancellationToken cancellation)
    {
        try
        {
            await Written.WaitAsync(trouble is null ? Patience : 2 * RetryAfter, clock, cancellation);
        }
        catch (TimeoutException)
        {
            throw new RefusedException(
                Refusal.Unavailable, $"The database takes no writes: {trouble ?? "it is too slow"}. Running flights are still diagnosed.");
        }
    }

    /// <summary>Writes until it is cancelled.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        await foreach (bool _ in wake.Reader.ReadAllAsync(cancellation))
        {
            Batch batch;
            lock (gate)
            {
                (batch, waiting) = (waiting, new Batch());
            }

            if (batch.Entries.Count > 0)
            {
                await WriteAsync([.. batch.Entries.Values], cancellation);
            }

            lock (gate)
            {
                bytes -= batch.Bytes;
            }

            batch.Done.SetResult();
        }
    }

    /// <summary>Whether the fault lies in what is written (a bad value, or a broken constraint), so that trying again is no use.</summary>
    private static bool IsHopeless(Exception error) =>
        error is PostgresException { SqlState: ['2', '2' or '3', ..] } or ArgumentException or System.Text.Json.JsonException;

    private void Enqueue(Entry entry)
    {
        waiting.Entries[entry.Key()] = entry;
        written = waiting.Done.Task;
        wake.Writer.TryWrite(true);
    }

    private async Task WriteAsync(Entry[] entries, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                await write(entries, cancellation);
                if (Interlocked.Exchange(ref trouble, null) is not null)
                {
                    log.DatabaseBack();
                }

                return;
            }
            catch (Exception error) when (IsHopeless(error) && entries.Length == 1)
            {
                log.EntryRefused(error, entries[0].Key());
                return;
            }
            catch (Exception error) when (IsHopeless(error))
            {
                // One asset's bad entry must not cost the others theirs.
                foreach (Entry entry in entries)
                {
                    await WriteAsync([entry], cancellation);
                }

                return;
            }
            catch (Exception error) when (!cancellation.IsCancellationRequested)
            {
                if (Interlocked.Exchange(ref trouble, error.Message) is null)
                {
                    log.DatabaseAway(error.Message);
                }

                await Task.Delay(RetryAfter, clock, cancellation);
            }
        }
    }

    private sealed class Batch
    {
        public OrderedDictionary<string, Entry> Entries { get; } = [];

        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public long Bytes { get; set; }
    }
}
