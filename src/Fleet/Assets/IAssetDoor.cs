using Orleans.Concurrency;
using Residua.Engine.Faults;
using Residua.Fleet.Alerts;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;

namespace Residua.Fleet.Assets;

/// <summary>
/// What any node asks of the node that owns an asset. These calls wait for the disk or the monitor, so they run beside
/// each other and beside those of <see cref="IAssetGrain"/>.
/// </summary>
internal interface IAssetDoor : IGrainWithStringKey
{
    /// <summary>Sees to it that the asset has an owner, with its link open and its flight resumed. Every other call does so too.</summary>
    [AlwaysInterleave, ResponseTimeout("00:10:00")]
    Task Claim();

    [AlwaysInterleave]
    Task Create([Immutable] AssetDefinition asset);

    [AlwaysInterleave]
    Task Change([Immutable] AssetChange change);

    [AlwaysInterleave]
    Task<BatchAnswer> PostFrames([Immutable] byte[] body);

    /// <summary>Appends to a file in the owner's data folder, or with null deletes it.</summary>
    [AlwaysInterleave]
    Task Upload(Guid upload, [Immutable] byte[]? part);

    [AlwaysInterleave, ResponseTimeout("00:10:00")]
    Task<FlightView> EndFlight(Guid flight);

    [AlwaysInterleave, ResponseTimeout("00:10:00")]
    Task<InjectionView> AddInjection([Immutable] Injection injection);

    [AlwaysInterleave, ResponseTimeout("00:10:00")]
    Task EndInjection(int id);

    /// <summary>Tells the owner, which files the asset's faults, what someone did to an alert.</summary>
    [AlwaysInterleave]
    Task AlertHandled([Immutable] AlertView alert, AlertNews? news);
}
