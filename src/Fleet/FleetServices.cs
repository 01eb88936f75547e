using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Hosting;
using Residua.Fleet.Alerts;
using Residua.Fleet.Assets;
using Residua.Fleet.Baselines;
using Residua.Fleet.Cluster;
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
            .AddSingleton<FlightDesk>()
            .AddSingleton<FlightResumer>()
            .AddSingleton<Takeover>()
            .AddSingleton<Ownership>()
            .AddSingleton<Membership>()
            .AddSingleton<NodeFence>()
            .AddSingleton<LoadGauge>()
            .AddSingleton(provider => new DiagnosisLine(provider.GetRequiredService<TimeProvider>(), Environment.ProcessorCount))
            .AddSingleton<BatchDoor>()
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
        services
            .AddHostedService<StorageLifetime>()
            .AddHostedService(provider => provider.GetRequiredService<FrameRetention>())
            .AddOrleans(silo => SiloSetup.Configure(silo, settings.Cluster))
            .AddHostedService<WebhookSender>()
            .AddHostedService<LoadWatch>()
            .AddHostedService<FleetSupervisor>()
            .AddHostedService(provider => provider.GetRequiredService<FleetRanking>())
            .AddHostedService<DemoHistory>();
        return settings.Cluster is not { } cluster ? services : services
            .AddSingleton(cluster)
            .AddSingleton(_ => cluster.Connect())
            .AddHostedService<KeySharing>()
            .AddHostedService<Backplane>()
            .AddHostedService<Balancer>();
    }
}
