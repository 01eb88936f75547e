using System.Collections.Concurrent;
using Microsoft.Extensions.Logging.Abstractions;
using Npgsql;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Tests;

public sealed class RecorderTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    private readonly ConcurrentQueue<Entry> written = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Chunks_beyond_the_budget_are_refused_until_the_others_are_written()
    {
        Recorder recorder = Create(_ => null);

        Assert.Equal([true, true, false], Enumerable.Range(0, 3).Select(sequence => recorder.TryAdd(Chunk(sequence))).ToList());
        Assert.False(recorder.WaitForRoomAsync(Cancellation).IsCompleted);
        await DrainAsync(recorder);

        Assert.Equal([0, 1], written.Cast<Chunk>().Select(chunk => chunk.Sequence));
        Assert.True(recorder.TryAdd(Chunk(3)));
    }

    [Fact]
    public async Task A_newer_entry_replaces_one_that_waits_and_keeps_its_place()
    {
        Recorder recorder = Create(_ => null);
        LayoutEntry first = new(Guid.NewGuid(), [], []), second = new(Guid.NewGuid(), [], []), newer = first with { Signals = [new("x", default)] };

        recorder.Add(first, second, newer);
        await DrainAsync(recorder);

        Assert.Equal<Entry>([newer, second], written);
    }

    [Fact]
    public async Task Nothing_is_lost_while_the_database_is_away()
    {
        int attempts = 0;
        string? trouble = null;
        Recorder? recorder = null;
        recorder = Create(_ =>
        {
            trouble = recorder!.Trouble;
            return ++attempts == 1 ? new NpgsqlException("No route") : null;
        });
        recorder.TryAdd(Chunk(0));

        await DrainAsync(recorder);

        Assert.Single(written);
        Assert.Equal(("No route", null), (trouble, recorder.Trouble));
    }

    [Fact]
    public async Task An_entry_that_the_database_refuses_costs_no_other()
    {
        Recorder recorder = Create(entries =>
            entries.Any(entry => entry is Chunk { Sequence: 0 })
                ? new PostgresException("Bad", "ERROR", "ERROR", PostgresErrorCodes.CheckViolation) : null);
        recorder.TryAdd(Chunk(0));
        recorder.TryAdd(Chunk(1));

        await DrainAsync(recorder);

        Assert.Equal(1, Assert.IsType<Chunk>(Assert.Single(written)).Sequence);
    }

    private static Chunk Chunk(int sequence) => new(Guid.Empty, sequence, 1, 0, 1, new byte[400], [], []);

    private static async Task DrainAsync(Recorder recorder)
    {
        using var stop = new CancellationTokenSource();
        Task running = recorder.RunAsync(stop.Token);
        await recorder.Written.WaitAsync(Patience, Cancellation);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => running);
    }

    private Recorder Create(Func<IReadOnlyCollection<Entry>, Exception?> failure) => new(
        (entries, _) =>
        {
            if (failure(entries) is { } error)
            {
                return Task.FromException(error);
            }

            entries.ToList().ForEach(written.Enqueue);
            return Task.CompletedTask;
        },
        TimeProvider.System,
        NullLogger<Recorder>.Instance,
        budget: 1000);
}
