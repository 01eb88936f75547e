namespace Residua.Fleet;

/// <summary>How one instance of the service is set up.</summary>
/// <param name="DataFolder">The full path of the folder that it keeps its files in.</param>
/// <param name="ConnectionString">An outside PostgreSQL; null for a private one in the data folder.</param>
/// <param name="Demo">Whether the demo fleet flies.</param>
internal sealed record FleetSettings(string DataFolder, string? ConnectionString = null, bool Demo = false)
{
    /// <summary>The bytes that may wait for the database. By default, over a day of one engine at 50 Hz.</summary>
    public long SpoolLimit { get; init; } = 2L << 30;

    /// <summary>Whether the demo fleet also gets engines with a simulated past.</summary>
    public bool DemoHistory { get; init; } = true;

    /// <summary>How long after a flight its raw frames are kept; null for ever.</summary>
    public TimeSpan? FrameRetention { get; init; }

    /// <summary>Who is told of alerts; null for nobody.</summary>
    public Webhooks.WebhookSettings? Webhook { get; init; }

    /// <summary>How it finds its fellow nodes; null for a service on its own.</summary>
    public Cluster.ClusterSettings? Cluster { get; init; }

    /// <summary>How often a live flight takes a checkpoint. A node's frames since then must be diagnosed again within seconds of its death.</summary>
    public TimeSpan CheckpointPeriod => TimeSpan.FromSeconds(Cluster is null ? 120 : 15);
}
