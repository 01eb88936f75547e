using Residua.Engine.Faults;
using Residua.Fleet.Baselines;
using Residua.Fleet.Injections;

namespace Residua.Fleet.Flights;

/// <summary>Everything that must not race with an asset's frames: starting and ending flights, injections and baseline resets.</summary>
internal sealed class FlightControl
{
    public Task<FlightView> StartAsync(string asset, FlightRequest? request = null, CancellationToken cancellation = default) => throw new NotImplementedException();

    /// <summary>Takes a whole recording and starts its flight. Without a speed, it is diagnosed as fast as possible.</summary>
    public Task<FlightView> ReplayAsync(string asset, Stream recording, string? name = null, double? speed = null, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<FlightView> EndAsync(Guid flight, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<InjectionView> InjectAsync(string asset, Injection injection, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task RemoveInjectionAsync(string asset, int id, CancellationToken cancellation = default) => throw new NotImplementedException();

    public Task<BaselineView> ResetBaselineAsync(string asset, BaselineReset reset, CancellationToken cancellation = default) => throw new NotImplementedException();
}
