using Residua.Fleet.Live;

namespace Residua.Fleet.Assets;

/// <summary>Where an asset's frames come from.</summary>
public enum SourceType
{
    Simulator,
    Http,
    Udp,
    Mqtt,
}

/// <summary>An asset's source.</summary>
public sealed record AssetSource
{
    public required SourceType Type { get; init; }

    /// <summary>A simulator's noise and pattern of wear.</summary>
    public int Seed { get; init; }

    /// <summary>The flights that a simulated machine had behind it when the asset was made.</summary>
    public int FlightsFlown { get; init; }

    /// <summary>Whether a simulator starts the next flight by itself.</summary>
    public bool Continuous { get; init; }
}

/// <summary>What a user says about an asset.</summary>
public record AssetDefinition
{
    public required string Id { get; init; }

    /// <summary>The id of a stored or built-in model.</summary>
    public required string Model { get; init; }

    public required AssetSource Source { get; init; }

    /// <summary>A name to show; the id by default.</summary>
    public string? Name { get; init; }

    /// <summary>Whether sensor faults may be injected into replayed or live data. A simulated flight takes any injection.</summary>
    public bool AllowInjection { get; init; }

    /// <summary>The number of clean flights after which the baseline updates itself; 0 for never.</summary>
    public int BaselineEvery { get; init; } = 1;
}

/// <summary>The settings of an asset that can change. Null leaves one as it is.</summary>
public sealed record AssetChange(string? Name = null, bool? AllowInjection = null, int? BaselineEvery = null, bool? Continuous = null);

/// <summary>An asset and how it is doing.</summary>
public sealed record AssetView : AssetDefinition
{
    public bool Simulated => Source.Type == SourceType.Simulator;

    public required DateTimeOffset Created { get; init; }

    public required int BaselineVersion { get; init; }

    /// <summary>How many flights it has made here.</summary>
    public required int Flights { get; init; }

    /// <summary>How many of its alerts are open, and so wait for someone.</summary>
    public required int OpenAlerts { get; init; }

    /// <summary>Its running flight, or its last one since the service started; otherwise null.</summary>
    public LiveStatus? Live { get; init; }
}
