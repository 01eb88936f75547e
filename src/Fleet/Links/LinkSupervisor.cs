using Microsoft.Extensions.Hosting;
using Npgsql;
using Residua.Fleet.Assets;
using Residua.Fleet.Models;

namespace Residua.Fleet.Links;

/// <summary>Brings the links back when the service starts, after the flights that they feed, and closes them before those flights end.</summary>
internal sealed class LinkSupervisor(LinkBoard links, AssetRegistry assets, ModelCatalog models, TimeProvider clock) : IHostedService
{
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        string? after = null;
        while (true)
        {
            try
            {
                Page<AssetView> page = await assets.ListAsync(new PageRequest(after, PageRequest.Largest), cancellationToken);
                foreach (AssetView asset in page.Items)
                {
                    await links.RestoreAsync(asset, () => models.GetAsync(asset.Model, cancellationToken));
                }

                if ((after = page.Next) is null)
                {
                    return;
                }
            }
            catch (NpgsqlException error) when (error.IsTransient)
            {
                await Task.Delay(Link.RetryAfter, clock, cancellationToken);
            }
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => links.CloseAsync();
}
