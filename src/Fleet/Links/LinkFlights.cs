using Residua.Acquisition.Links;
using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Fleet.Assets;
using Residua.Fleet.Ingest;
using Residua.Fleet.Live;

namespace Residua.Fleet.Links;

/// <summary>Starts and ends a link's flights by the asset's rules, and hands them their frames. Use it from one thread at a time.</summary>
internal sealed class LinkFlights(string asset, AssetSource source, LiveIngest ingest, LiveFeed feed, LinkMeter meter)
{
    /// <summary>Seconds: longer than a network's hiccup, shorter than a turnaround.</summary>
    private const double DefaultEndAfter = 30;

    /// <summary>Frames kept from before the machine is seen to run, so that the flight holds its start: 20 s at 50 Hz.</summary>
    private const int LeadIn = 1000;

    private readonly AutoStart start = source.StartRule;
    private readonly List<LinkFrame> leadIn = [];
    private IMonitor? lookout;
    private double active;

    /// <summary>The flight that last took frames from this link.</summary>
    public Guid? Fed { get; private set; }

    /// <summary>Whether frames can start a flight.</summary>
    public bool StartsByItself => start != AutoStart.Never;

    /// <summary>Whether silence can end one.</summary>
    public bool EndsByItself => EndAfter > 0;

    private double EndAfter => source.EndAfter ?? (StartsByItself ? DefaultEndAfter : 0);

    /// <summary>Completes when the frames are durable.</summary>
    /// <returns>Null if no flight runs, and these frames start none.</returns>
    /// <exception cref="RefusedException">They can't be taken now, and may be given again.</exception>
    public async Task<IngestReceipt?> DeliverAsync(IReadOnlyList<LinkFrame> frames, MachineModel model)
    {
        if (ingest.RunningFlight(asset) is null)
        {
            if (start == AutoStart.Never || (start == AutoStart.Running && !ShowsRunning(frames, model)))
            {
                KeepAsLeadIn(frames);
                return null;
            }

            await ingest.StartAsync(asset);
            if (leadIn.Count > 0)
            {
                await ingest.AcceptAsync(asset, Batch(leadIn));
                int used = leadIn.Count;
                meter.Note(status => status with { Unused = status.Unused - used });
            }
        }

        Forget();
        IngestReceipt receipt = await ingest.AcceptAsync(asset, Batch(frames));
        Note(receipt);
        return receipt;
    }

    /// <summary>New frames keep a flight going, unless they show that the machine has stopped.</summary>
    public void Note(IngestReceipt receipt)
    {
        bool stopped = start == AutoStart.Running && feed.Status(asset)?.Monitor.State == MonitorState.NotRunning;
        if (Fed != receipt.Flight || (receipt.New > 0 && !stopped))
        {
            (Fed, active) = (receipt.Flight, meter.Now);
        }
    }

    /// <summary>Ends a flight whose sender is silent, or whose machine has stopped. One that has had no frame yet waits for its first.</summary>
    public async Task EndIfOverAsync()
    {
        if (ingest.RunningFlight(asset) is not { } flight)
        {
            return;
        }

        if (flight != Fed && feed.Status(asset)?.Flight.Frames > 0)
        {
            (Fed, active) = (flight, meter.Now);
        }

        if (flight == Fed && EndAfter > 0 && meter.Now - active > EndAfter)
        {
            await ingest.EndAsync(asset);
        }
    }

    /// <summary>A flight has one clock, so a sender that begins again gets a new flight.</summary>
    public async Task BeginAgainAsync()
    {
        Forget();
        if (Fed is not null && ingest.RunningFlight(asset) == Fed)
        {
            await ingest.EndAsync(asset);
            if (!StartsByItself)
            {
                await ingest.StartAsync(asset);
            }
        }
    }

    /// <summary>Forgets what was seen between flights.</summary>
    public void Forget()
    {
        lookout = null;
        leadIn.Clear();
    }

    private static FrameBatch Batch(IReadOnlyList<LinkFrame> frames) =>
        new([.. frames.Select(frame => frame.Time)], [.. frames.SelectMany(frame => frame.Values)]);

    private bool ShowsRunning(IReadOnlyList<LinkFrame> frames, MachineModel model)
    {
        if (leadIn is [.., var last] && (frames[^1].Time < last.Time || frames[^1].Values.Length != last.Values.Length))
        {
            Forget();
        }

        lookout ??= model.CreateMonitor();
        foreach (LinkFrame frame in frames)
        {
            lookout.Update(frame.Time, frame.Values);
            if (lookout.Status.State is not (MonitorState.NotRunning or MonitorState.Starting or MonitorState.StaleData))
            {
                return true;
            }
        }

        return false;
    }

    private void KeepAsLeadIn(IReadOnlyList<LinkFrame> frames)
    {
        meter.Note(status => status with { Unused = status.Unused + frames.Count });
        if (start == AutoStart.Running)
        {
            leadIn.AddRange(frames);
            leadIn.RemoveRange(0, Math.Max(0, leadIn.Count - LeadIn));
        }
    }
}
