using Residua.Acquisition.Sources;
using Residua.Engine.Faults;
using Residua.Fleet.Baselines;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;

namespace Residua.Fleet.Assets;

/// <summary>The one owner of an asset. It takes one call at a time, so nothing races with a frame.</summary>
internal interface IAssetGrain : IGrainWithStringKey
{
    Task<FlightView> StartSimulation(FlightRequest request, bool endless);

    /// <summary>Starts a flight that takes live frames. If one is running, that is the answer.</summary>
    Task<FlightView> StartLive();

    /// <summary>Replays a file from <see cref="IAssetDoor.Upload"/>, and deletes it afterwards.</summary>
    Task<FlightView> StartReplay(Guid upload, string? name, double? speed);

    /// <summary>Diagnoses frames. They are ignored if their flight is over.</summary>
    Task Accept(Guid flight, [Immutable] FrameBatch batch);

    Task Checkpoint(Guid flight, [Immutable] LedgerMark mark);

    /// <summary>Ends the flight, unless it is already over.</summary>
    Task Finish(Guid flight, FlightState state, string? message);

    /// <param name="injection">The fault.</param>
    /// <param name="allowedOnRealData">Whether the asset allows injections into data that is not simulated.</param>
    Task<InjectionView> Inject([Immutable] Injection injection, bool allowedOnRealData);

    Task RemoveInjection(int id);

    Task<BaselineView> ResetBaseline([Immutable] BaselineReset reset);

    /// <summary>Gives the asset up, unless a flight has started since its link and intake were stopped.</summary>
    /// <returns>Whether it does.</returns>
    Task<bool> Leave();
}
