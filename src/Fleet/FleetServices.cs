using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Serialization;
using Residua.Fleet.Alerts;
using Residua.Fleet.Assets;
using Residua.Fleet.Baselines;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Models;
using Residua.Fleet.Recording;
using Residua.Fleet.Recording.Spooling;
using Residua.Fleet.Review;
using Residua.Fleet.Setups;
using Residua.Fleet.Storage;
using Residua.Fleet.Telemetry;
using Residua.Fleet.Trends;
using Residua.Fleet.Webhooks;

namespace Residua.Fleet;

internal static class FleetServices
{
    /// <summary>Adds the fleet to a host. Storage, the silo and the supervisor start in this order, and stop in the reverse.</summary>
    public static IServiceCollection AddFleet(this IServiceCollection services, FleetSettings settings)
    {
        services.TryAddSingleton(TimeProvider.System);
        services
            .AddSingleton(settings)
            .AddSingleton<DataFolder>()
            .AddSingleton<Database>()
            .AddSingleton<EntryWriter>()
            .AddSingleton<WriteEntries>(provider => provider.GetRequiredService<EntryWriter>().WriteAsync)
            .AddSingleton<Spool>()
            .AddSingleton<Recorder>()
            .AddSingleton<FrameStore>()
            .AddSingleton<FrameRetention>()
            .AddSingleton<LiveFeed>()
            .AddSingleton<ModelCatalog>()
            .AddSingleton<AssetRegistry>()
            .AddSingleton<BaselineHistory>()
            .AddSingleton<InjectionLog>()
            .AddSingleton<AlertDesk>()
            .AddSingleton<WebhookOutbox>()
            .AddSingleton<FlightLog>()
            .AddSingleton<FlightMetrics>()
            .AddSingleton<FleetGauges>()
            .AddSingleton<FlightOutlets>()
            .AddSingleton<FlightLauncher>()
            .AddSingleton<FlightControl>()
            .AddSingleton<FlightResumer>()
            .AddSingleton<LiveFlights>()
            .AddSingleton<LiveIngest>()
            .AddSingleton<LinkBoard>()
            .AddSingleton<TrendDesk>()
            .AddSingleton<FleetRanking>()
            .AddSingleton<SnapshotImport>()
            .AddSingleton<Notebook>()
            .AddSingleton<SecondOpinions>()
            .AddSingleton<SetupDesk>()
            .AddSingleton<SeriesReader>();
        return services
            .AddHostedService<StorageLifetime>()
            .AddHostedService(provider => provider.GetRequiredService<FrameRetention>())
            .AddHostedService<WebhookSender>()
            .AddOrleans(ConfigureSilo)
            .AddHostedService<FleetSupervisor>()
            .AddHostedService(provider => provider.GetRequiredService<FleetRanking>())
            .AddHostedService<DemoHistory>()
            .AddHostedService<LinkSupervisor>();
    }

    private static void ConfigureSilo(ISiloBuilder silo)
    {
        // A lone silo never calls its own address, so it listens on any free port and has no gateway.
        silo.UseLocalhostClustering(gatewayPort: 0)
            .Configure<EndpointOptions>(endpoints => endpoints.SiloListeningEndpoint = new IPEndPoint(IPAddress.Loopback, 0));
        silo.Services.AddSerializer(serializer => serializer.AddJsonSerializer(
            type => type.Namespace?.StartsWith("Residua.", StringComparison.Ordinal) == true
                && !type.IsAssignableTo(typeof(Exception)),
            StoredJson.Options));
    }
}
