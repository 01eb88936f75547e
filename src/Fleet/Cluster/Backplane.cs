using System.Text.Json;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;
using StackExchange.Redis;

namespace Residua.Fleet.Cluster;

/// <summary>
/// Joins the nodes' live feeds over Redis, so that a page or hub client of any node sees every asset. Samples cross only for
/// assets that someone is watching elsewhere.
/// </summary>
internal sealed class Backplane(
    ClusterSettings settings, IConnectionMultiplexer redis, LiveFeed feed, LinkBoard links, Ownership ownership, Recorder recorder, TimeProvider clock,
    ILogger<Backplane> log) : BackgroundService
{
    /// <summary>Events that may wait for Redis: several seconds of a full node.</summary>
    private const int OutboundLength = 8192;

    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(40), Roll = TimeSpan.FromSeconds(1), LongestHold = TimeSpan.FromSeconds(0.5);

    /// <summary>A node that has not asked for so long no longer watches, and one that has said nothing has missed what was said.</summary>
    private static readonly TimeSpan Lease = TimeSpan.FromSeconds(5);

    private readonly Guid self = Guid.NewGuid();
    private readonly RedisChannel channel = RedisChannel.Literal($"{settings.Name}/live/1");
    private readonly LiveSubscription outbound = feed.Outbound = new LiveSubscription(OutboundLength, _ => { });
    private readonly Dictionary<Guid, long> heardAt = [];
    private readonly Dictionary<(Guid Node, string Asset), (LiveSubscription Events, long AskedAt)> watches = [];
    private bool newcomer;
    private long rolledAt;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        ChannelMessageQueue inbound = await redis.GetSubscriber().SubscribeAsync(channel);
        using var timer = new PeriodicTimer(Tick, clock);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            try
            {
                while (inbound.TryRead(out ChannelMessage message))
                {
                    Hear(StoredJson.Read<Bulletin>(((ReadOnlyMemory<byte>)message.Message).Span));
                }

                await SpeakAsync(stoppingToken);
            }
            catch (Exception error) when (error is JsonException or RedisException or TimeoutException)
            {
                log.WorkCrashed(error, "An exchange with the other nodes");
            }
        }
    }

    private static IEnumerable<LiveEvent> Drain(LiveSubscription subscription)
    {
        while (subscription.Events.TryRead(out LiveEvent? item))
        {
            yield return item;
        }
    }

    private void Hear(Bulletin bulletin)
    {
        if (bulletin.Node == self)
        {
            return;
        }

        newcomer |= !heardAt.TryGetValue(bulletin.Node, out long before) || clock.GetElapsedTime(before) > Lease;
        heardAt[bulletin.Node] = clock.GetTimestamp();
        LiveEvent[] flights = [.. bulletin.Statuses, .. bulletin.Samples];
        foreach (LiveEvent item in flights.Where(item => !ownership.Owns(item.Asset)).Concat(bulletin.Alerts).Concat(bulletin.Changes))
        {
            feed.Relay(item);
        }

        foreach (var (asset, status) in bulletin.Links)
        {
            links.Hear(asset, status);
        }

        foreach (string asset in bulletin.Watching.Where(ownership.Owns))
        {
            LiveSubscription events = watches.TryGetValue((bulletin.Node, asset), out var known) ? known.Events : feed.Subscribe(asset);
            watches[(bulletin.Node, asset)] = (events, clock.GetTimestamp());
        }
    }

    private async Task SpeakAsync(CancellationToken cancellation)
    {
        foreach (var (key, watch) in watches.Where(pair => clock.GetElapsedTime(pair.Value.AskedAt) > Lease || !ownership.Owns(pair.Key.Asset)).ToArray())
        {
            watch.Events.Dispose();
            watches.Remove(key);
        }

        bool roll = newcomer || clock.GetElapsedTime(rolledAt) >= Roll;
        LiveEvent[] events = [.. Drain(outbound), .. (newcomer ? ownership.Assets : []).Select(feed.Status).OfType<LiveEvent>()];
        LiveSamples[] samples = [.. watches.Values.SelectMany(watch => Drain(watch.Events)).OfType<LiveSamples>()];
        (newcomer, rolledAt) = (false, roll ? clock.GetTimestamp() : rolledAt);
        if (!roll && events.Length + samples.Length == 0)
        {
            return;
        }

        // Whoever hears news at another node will ask the database for the rest, so it should be there first.
        if (events.Any(item => item is not LiveStatus { Flight.State: Flights.FlightState.Running }) && recorder.Trouble is null)
        {
            await recorder.WrittenAsync().WaitAsync(LongestHold, clock, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var bulletin = new Bulletin(
            self, [.. events.OfType<LiveStatus>()], samples, [.. events.OfType<AlertChanged>()], [.. events.OfType<AssetChanged>()],
            roll ? [.. feed.Watched().Where(asset => !ownership.Owns(asset))] : [],
            (roll ? links.Assets : []).Select(asset => (asset, Status: links.Status(asset))).Where(link => link.Status is not null).ToDictionary()!);
        if (redis.IsConnected)
        {
            await redis.GetSubscriber().PublishAsync(channel, JsonSerializer.SerializeToUtf8Bytes(bulletin, StoredJson.Options));
        }
    }

    /// <summary>What one node has to tell the others. The channel's name has the version.</summary>
    private sealed record Bulletin(
        Guid Node, LiveStatus[] Statuses, LiveSamples[] Samples, AlertChanged[] Alerts, AssetChanged[] Changes, string[] Watching,
        Dictionary<string, LinkStatus> Links);
}
