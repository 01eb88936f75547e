using Residua.Engine.Faults;
using Residua.Engine.Models;
using Residua.Fleet.Access;
using Residua.Fleet.Assets;
using Residua.Fleet.Baselines;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Links;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Flights;

/// <summary>Everything that must not race with an asset's frames: starting and ending flights, injections and baseline resets.</summary>
internal sealed class FlightControl(
    IGrainFactory grains, Database database, Recorder recorder, DataFolder folder, FlightLog flights, LiveFlights live, LiveFeed feed, LinkBoard links)
{
    private const int LongestName = 255;

    /// <summary>What .NET reports for a full disk, on Unix and on Windows.</summary>
    private const int NoSpace = 28, DiskFull = unchecked((int)0x80070070);

    public async Task<FlightView> StartAsync(string asset, FlightRequest? request = null, CancellationToken cancellation = default)
    {
        request ??= new FlightRequest();
        CheckSpeed(request.Speed);
        AuditNote.Describe($"assets/{asset}", request with { Scenario = request.Scenario?[..Math.Min(request.Scenario.Length, LongestName)] });
        return await (await GrainAsync(asset, cancellation)).StartSimulation(request, endless: request.Scenario is null);
    }

    /// <summary>Takes a whole recording and starts its flight. Without a speed, it is diagnosed as fast as possible.</summary>
    public async Task<FlightView> ReplayAsync(
        string asset, Stream recording, string? name = null, double? speed = null, CancellationToken cancellation = default)
    {
        CheckSpeed(speed);
        if (name?.Length > LongestName)
        {
            throw new InvalidInputException($"A recording's name can have at most {LongestName} characters.");
        }

        if (recorder.Refusing is { } cause)
        {
            throw new RefusedException(Refusal.Unavailable, $"{cause} Post the recording again later.");
        }

        IAssetGrain grain = await GrainAsync(asset, cancellation);
        AuditNote.Describe($"assets/{asset}", new { File = name });
        string path = folder.NewUploadPath();
        try
        {
            await using (FileStream file = File.Create(path))
            {
                await recording.CopyToAsync(file, cancellation);
            }

            return await grain.StartReplay(path, name, speed);
        }
        catch (IOException error) when (error.HResult is NoSpace or DiskFull)
        {
            File.Delete(path);
            throw new RefusedException(Refusal.Unavailable, "The data folder's disk has no room for this recording.");
        }
        catch
        {
            File.Delete(path);
            throw;
        }
    }

    /// <summary>Ending a flight that is already over changes nothing.</summary>
    public async Task<FlightView> EndAsync(Guid flight, CancellationToken cancellation = default)
    {
        FlightView found = await flights.GetAsync(flight, cancellation);
        AuditNote.Describe($"assets/{found.Asset}", new { Flight = found.Number });
        await (live.Of(found.Asset) is { } intake && intake.Flight == flight
            ? intake.EndAsync().WaitAsync(cancellation)
            : grains.GetGrain<IAssetGrain>(found.Asset).Finish(flight, FlightState.Ended, null));
        return await flights.GetAsync(flight, cancellation);
    }

    public async Task<InjectionView> InjectAsync(string asset, Injection injection, CancellationToken cancellation = default)
    {
        IAssetGrain grain = await GrainAsync(asset, cancellation);
        FlightOrigin? origin = feed.Status(asset)?.Flight.Origin;
        bool atRig = origin == FlightOrigin.Live && links.Status(asset) is { Rig: true };

        // A simulator or a rig takes injections whatever the setting, so it needs no database for them.
        bool allowed = !atRig && origin != FlightOrigin.Simulator
            && await database.FindAsync<bool>($"SELECT to_json(allow_injection) FROM assets WHERE id = {asset}", cancellation);
        await DiagnosedAsync(asset, cancellation);
        InjectionView made = await grain.Inject(atRig ? new InjectionView(injection) { AtRig = true } : injection, allowed);
        AuditNote.Describe($"assets/{asset}/injections/{made.Id}", injection);
        await recorder.DurableAsync();
        return made;
    }

    public async Task RemoveInjectionAsync(string asset, int id, CancellationToken cancellation = default)
    {
        await DiagnosedAsync(asset, cancellation);
        await (await GrainAsync(asset, cancellation)).RemoveInjection(id);
        AuditNote.Describe($"assets/{asset}/injections/{id}", new { Injection = id });
        await recorder.DurableAsync();
    }

    public async Task<BaselineView> ResetBaselineAsync(string asset, BaselineReset reset, CancellationToken cancellation = default)
    {
        AuditNote.Describe($"assets/{asset}/baseline", reset);
        return await (await GrainAsync(asset, cancellation)).ResetBaseline(reset);
    }

    private static void CheckSpeed(double? speed)
    {
        if (speed is not (null or (> 0 and < double.PositiveInfinity)))
        {
            throw new InvalidInputException("speed must be a positive number: 1 is real time.");
        }
    }

    /// <summary>An injection must not reach back into frames that were taken before it, as those of a resuming flight were.</summary>
    private Task DiagnosedAsync(string asset, CancellationToken cancellation) => live.Of(asset)?.Nudge().WaitAsync(cancellation) ?? Task.CompletedTask;

    private async Task<IAssetGrain> GrainAsync(string asset, CancellationToken cancellation)
    {
        if (feed.Status(asset) is null)
        {
            await database.RequireAssetAsync(asset, cancellation);
        }

        return grains.GetGrain<IAssetGrain>(asset);
    }
}
