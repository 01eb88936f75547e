using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Residua.Fleet.Ingest;

namespace Residua.Fleet.Tests;

public sealed class LoadGaugeTests
{
    private readonly FakeTimeProvider clock = new();
    private readonly TaskCompletionSource<bool> diagnosed = new();
    private readonly LoadGauge gauge;

    public LoadGaugeTests() => gauge = new LoadGauge(clock, NullLogger<LoadGauge>.Instance);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(20, 500)]
    public void A_few_flights_that_are_behind_are_no_overload(int behind, int flights)
    {
        gauge.Observe(Lags(behind, flights));
        Assert.Null(gauge.Warning);
        Assert.Equal(0, Refusals(Post(batches: 500, frames: 250)));
    }

    [Fact]
    public async Task An_overloaded_node_takes_only_some_frames_at_once_and_no_flights_until_it_is_calm()
    {
        gauge.Observe(Lags(200, 500));
        Task[] posts = Post(batches: 500, frames: 250);
        Assert.InRange(Refusals(posts), 400, 499);
        Assert.Equal(Refusal.Unavailable, (await Assert.ThrowsAsync<RefusedException>(() => posts[^1])).Refusal);

        // Refusing keeps it from falling behind, but is no calm.
        clock.Advance(TimeSpan.FromSeconds(8));
        Assert.Throws<RefusedException>(gauge.CheckRoom);
        clock.Advance(TimeSpan.FromSeconds(8));
        gauge.Observe(Lags(0, 500));
        Assert.Contains("add a node", Assert.Throws<RefusedException>(gauge.AdmitFlight).Message);

        diagnosed.SetResult(true);
        await Task.WhenAll(posts.Where(post => !post.IsFaulted));
        Assert.Equal(0, Refusals(Post(batches: 1, frames: 250)));
        clock.Advance(TimeSpan.FromSeconds(8));
        gauge.Observe(Lags(0, 500));
        Assert.Null(gauge.Warning);
    }

    [Fact]
    public void One_long_batch_does_not_shut_out_the_others()
    {
        gauge.Observe(Lags(200, 500));
        Assert.Equal(0, Refusals([.. Post(batches: 1, frames: 180_000), .. Post(batches: 10, frames: 25)]));
    }

    [Theory]
    [InlineData(500, 0.5, false)]
    [InlineData(500, 1.5, true)]
    [InlineData(3, 30, false)]
    public void A_node_with_many_flights_and_no_thread_to_look_at_them_is_overloaded(int flights, double seconds, bool overloaded)
    {
        gauge.Observe(Lags(0, flights));
        gauge.Expect();
        clock.Advance(TimeSpan.FromSeconds(seconds));
        Assert.Equal(overloaded, gauge.Warning is not null);
        gauge.Observe(Lags(0, flights));
        Assert.Equal(overloaded, gauge.Warning is not null);
    }

    private static TimeSpan[] Lags(int behind, int flights) => [.. Enumerable.Range(0, flights).Select(i => TimeSpan.FromSeconds(i < behind ? 3 : 0.01))];

    private static int Refusals(Task[] posts) => posts.Count(post => post.IsFaulted);

    private Task[] Post(int batches, int frames) => [.. Enumerable.Range(0, batches).Select(_ => gauge.AdmitAsync(frames, () => diagnosed.Task))];
}
