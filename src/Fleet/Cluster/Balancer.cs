using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Npgsql;
using Residua.Fleet.Assets;

namespace Residua.Fleet.Cluster;

/// <summary>Gives the assets of a node that has gone new owners, and hands a node that has come its share.</summary>
internal sealed class Balancer(
    Membership nodes, Ownership ownership, Takeover takeover, AssetRegistry assets, IGrainFactory grains, TimeProvider clock, ILogger<Balancer> log)
    : BackgroundService
{
    /// <summary>Assets that move at once. More would only wait for each other at the database.</summary>
    private const int AtOnce = 8;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(0.5);

    /// <summary>A node that keeps failing as it starts gets no assets.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(5);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Tick, clock);
        (SiloAddress[] Nodes, long Since) known = ([], 0);
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            SiloAddress[] active = nodes.Active;
            known = active.ToHashSet().SetEquals(known.Nodes) ? known : (active, clock.GetTimestamp());
            bool IsMine(string asset) => nodes.Self.Equals(OwnerPlacement.NodeFor(asset, active));
            try
            {
                await MoveAsync((await ownership.ListOrphansAsync(nodes.Alive, stoppingToken)).Where(IsMine), Claim, stoppingToken);
            }
            catch (NpgsqlException)
            {
                // /readyz reports a database that is away, and the next tick tries again.
                continue;
            }

            if (active.Length > 1 && clock.GetElapsedTime(known.Since) >= Settling)
            {
                await MoveAsync(ownership.Assets.Where(asset => !IsMine(asset) && takeover.CanMove(asset)).Take(AtOnce), HandOverAsync, stoppingToken);
            }
        }
    }

    private Task Claim(string asset) => grains.GetGrain<IAssetDoor>(asset).Claim();

    private async Task HandOverAsync(string asset) => await takeover.HandOverAsync(await assets.GetAsync(asset));

    private Task MoveAsync(IEnumerable<string> chosen, Func<string, Task> move, CancellationToken cancellation) =>
        Parallel.ForEachAsync(chosen, new ParallelOptions { MaxDegreeOfParallelism = AtOnce, CancellationToken = cancellation }, async (asset, token) =>
        {
            try
            {
                await move(asset).WaitAsync(token);
            }
            catch (Exception error) when (!token.IsCancellationRequested)
            {
                log.AssetNotMoved(asset, error.Message);
            }
        });
}
