using System.Diagnostics.CodeAnalysis;
using Residua.Acquisition.Sources;
using Residua.Engine.Faults;
using Residua.Engine.Monitoring;
using Residua.Fleet.Baselines;
using Residua.Fleet.Checkpoints;
using Residua.Fleet.Ingest;
using Residua.Fleet.Injections;
using Residua.Fleet.Live;
using Residua.Fleet.Recording;

namespace Residua.Fleet.Flights;

/// <summary>Feeds one flight's frames to its monitor, and passes on what comes of them. It never waits. Use it from one thread at a time.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer holds nothing, and the worker may outlive the flight.")]
internal sealed class RunningFlight
{
    /// <summary>A little under 0.1 s, so that rounding in frame times does not skip a sample.</summary>
    private const double SamplePeriod = 0.099;

    private static readonly TimeSpan ReportPeriod = TimeSpan.FromSeconds(1);

    /// <summary>How often a live flight with no news is stored. Its frames are, and after a crash they give the rest again.</summary>
    private static readonly TimeSpan LiveStorePeriod = TimeSpan.FromSeconds(10);

    private readonly FlightPlan plan;
    private readonly FlightOutlets outlets;
    private readonly ReplaySource? replay;
    private readonly FlightProgress progress;
    private readonly IMonitor monitor;
    private readonly FlightInjections injections;
    private readonly SampleLayout layout;
    private readonly FlightAlerts alerts;
    private readonly CancellationTokenSource over = new();
    private readonly double[] values;
    private long droppedFrames, reportedAt, storedAt;
    private int reportedRevision;
    private MonitorState reportedState;
    private int storedChunks;
    private bool resuming;

    public RunningFlight(FlightPlan plan, IFrameSource? source, FlightOutlets outlets, FlightProgress? progress = null)
    {
        (this.plan, this.outlets, View) = (plan, outlets, plan.Flight);
        alerts = new FlightAlerts(outlets.Alerts, outlets.Clock);
        replay = source as ReplaySource;
        this.progress = progress ?? new FlightProgress(View.Id, plan.Model, plan.Baseline);
        monitor = this.progress.Monitor;
        injections = new FlightInjections(plan, source as SimulatorSource);
        layout = new SampleLayout(plan.Model.Channels, monitor.Signals);
        values = new double[layout.Names.Count];
    }

    /// <summary>The flight as last reported.</summary>
    public FlightView View { get; private set; }

    /// <summary>Cancelled when the flight is over.</summary>
    public CancellationToken Over => over.Token;

    /// <summary>Where a live flight's frames come in and are stored; null for any other.</summary>
    public FrameIntake? Intake { get; set; }

    public LayoutEntry Layout => new(
        View.Id,
        [.. layout.Channels.Select(channel => new StoredColumn(channel.Name, channel.Quantity))],
        [.. layout.Signals.Select(signal => new StoredColumn(signal.Name, signal.Quantity))]);

    /// <summary>What must be stored before the first frame.</summary>
    public Entry[] OpeningEntries() => [new FlightEntry(View, plan.Baseline.Correlation, Clean: false, View.Started), Layout];

    /// <summary>Shows the flight as it was stored. Its old frames follow, and it says nothing of them until an empty batch ends them.</summary>
    public void Resume(FlightPast past)
    {
        (resuming, storedChunks) = (true, past.Chunks);
        injections.Recall(past.Injections, progress.LastTime);
        alerts.Recall(past.Alerts);
        Announce();
    }

    /// <summary>Diagnoses frames. A batch of none asks for a report.</summary>
    public void Accept(FrameBatch batch)
    {
        List<Sample> samples = [];
        Span<double> seen = values.AsSpan(0, layout.Channels.Count);
        int revision = monitor.FaultRevision;
        for (int i = 0; i < batch.Times.Length; i++)
        {
            double time = batch.Times[i];
            if (resuming && time <= progress.LastTime)
            {
                // It came late, so the monitor did not have it the first time either.
                continue;
            }

            if (progress.Chunk.IsFullAt(time))
            {
                CloseChunk();
            }

            batch.Frame(i).CopyTo(seen);
            injections.Apply(time, seen);
            progress.Chunk.Add(time, seen);
            if (Intake is null)
            {
                progress.Chunk.Keep(time, batch.Frame(i));
            }

            outlets.Metrics.Update(plan.Model, monitor, time, seen);
            progress.Statuses.Add(time, monitor.Status);
            progress.FirstTime ??= time;
            progress.LastTime = Math.Max(progress.LastTime ?? time, time);

            // The frame that raises a fault is always sampled, so that plots show what crossed its threshold.
            if (time - progress.LastSample >= SamplePeriod || (monitor.FaultRevision != revision && time > progress.LastSample))
            {
                (progress.LastSample, revision) = (time, monitor.FaultRevision);
                monitor.ReadSignals(values.AsSpan(seen.Length));
                samples.Add(new Sample(time, Array.ConvertAll(values, value => (float)value)));
                progress.Chunk.Add(samples[^1]);
            }

            progress.Summariser.Add(time, seen, time == progress.LastSample ? values.AsSpan(seen.Length) : []);
        }

        resuming &= batch.Times.Length > 0;
        if (resuming)
        {
            return;
        }

        if (samples.Count > 0)
        {
            outlets.Feed.Publish(new LiveSamples(View.Asset, View.Id, layout, samples));
        }

        if (monitor.FaultRevision != reportedRevision || monitor.Status.State != reportedState)
        {
            Report();
        }
        else if (batch.Times.Length == 0 || outlets.Clock.GetElapsedTime(reportedAt) >= ReportPeriod)
        {
            // With a full spool only news is stored, which keeps the spool bounded.
            bool due = Intake is null || batch.Times.Length == 0 || outlets.Clock.GetElapsedTime(storedAt) >= LiveStorePeriod;
            Report(store: due && outlets.Recorder.Refusing is null);
        }
    }

    /// <param name="mark">Where the stored frames that the monitor has had end.</param>
    public void Checkpoint(LedgerMark mark)
    {
        // A flight that shows a fault, or a count, must find it stored when it resumes after the frames that led to it.
        Report();
        progress.Mark = mark;
        outlets.Recorder.Add(new CheckpointEntry(View.Id, StateImage.Build, StateImage.Capture(progress, plan.Model)));
    }

    public InjectionView Inject(Injection injection, bool allowedOnRealData)
    {
        InjectionView made = injections.Add(injection, allowedOnRealData, progress.LastTime ?? 0, outlets.Clock.GetUtcNow());
        View = View with { Test = true };
        outlets.Recorder.Add(new InjectionEntry(View.Asset, made));
        Report();
        return made;
    }

    public bool TryRemoveInjection(int id)
    {
        if (injections.Remove(id, progress.LastTime ?? 0) is not { } removed)
        {
            return false;
        }

        outlets.Recorder.Add(new InjectionEntry(View.Asset, removed));
        Report();
        return true;
    }

    /// <summary>Stores and announces the flight as it now stands.</summary>
    public void Report(bool store = true)
    {
        HealthState health = Refresh();
        if (store)
        {
            storedAt = reportedAt;
            alerts.Report(View, last: false);
            outlets.Recorder.Add(new FlightEntry(View, health.Correlation, Clean: false, outlets.Clock.GetUtcNow()));
        }

        Announce();
    }

    public void Finish(FlightState state, string? message)
    {
        _ = over.CancelAsync();
        CloseChunk();
        HealthState health = plan.Baseline;
        try
        {
            // A monitor that is not yet rebuilt knows less than the last report.
            health = resuming ? health : Refresh();
            alerts.Report(View, last: true);
        }
        catch (Exception error)
        {
            // A broken monitor must not leave its flight running for ever. The last report stands.
            outlets.Log.FlightCrashed(error, View.Asset);
            (state, message) = (FlightState.Failed, message ?? $"The monitor failed: {error.Message}");
        }

        DateTimeOffset now = outlets.Clock.GetUtcNow();
        View = View with { State = state, Message = message, Ended = now };

        string? flaw = BaselineRules.WhyNotClean(View);
        string? reasonToStay = flaw
            ?? (plan.BaselineEvery == 0 ? "the asset does not update it by itself"
            : plan.CleanFlights + 1 < plan.BaselineEvery ? $"this is clean flight {plan.CleanFlights + 1} of {plan.BaselineEvery}"
            : null);
        int version = View.BaselineVersion + 1;
        string outcome = reasonToStay is null ? $"Its estimate became baseline version {version}." : $"The baseline stays: {reasonToStay}.";
        View = View with { BaselineOutcome = outcome };
        Summarise(health);
        if (progress.Mark != LedgerMark.Start)
        {
            outlets.Recorder.Add(new CheckpointEntry(View.Id, StateImage.Build, State: null));
        }

        var entry = new FlightEntry(View, health.Correlation, Clean: flaw is null, now);
        if (reasonToStay is null)
        {
            outlets.Recorder.Add(
                entry, BaselineRules.Entry(View.Asset, version, health, BaselineCause.Flight, $"The estimate after flight {View.Number}.", View.Id, now));
            outlets.Feed.Publish(new AssetChanged(View.Asset));
        }
        else
        {
            outlets.Recorder.Add(entry);
        }

        Announce();
        outlets.Log.FlightOver(View.Number, View.Asset, state, View.Frames, View.Faults.Count);
    }

    /// <summary>A flight that can't be summarised still has its diagnosis.</summary>
    private void Summarise(HealthState health)
    {
        try
        {
            outlets.Recorder.Add(new SummaryEntry(View.Asset, View.Number, View.Id, !View.Test && View.MonitoredFrames > 0, progress.Summariser.Summarise(health)));
        }
        catch (Exception error)
        {
            outlets.Log.WorkCrashed(error, $"The summary of a flight of {View.Asset}");
        }
    }

    private void Announce() => outlets.Feed.Publish(new LiveStatus(View, monitor.Status, injections.All, outlets.Clock.GetUtcNow()));

    private void CloseChunk()
    {
        if (progress.Chunk.Count == 0)
        {
            return;
        }

        var (closed, frames) = progress.Chunk.Close();
        if (frames is null)
        {
            if (closed.Sequence >= storedChunks)
            {
                outlets.Recorder.Add(closed);
            }
        }
        else if (outlets.Recorder.Refusing is null)
        {
            outlets.Recorder.Add(frames, closed);
        }
        else
        {
            droppedFrames += frames.Count;
            outlets.Metrics.CountDropped(plan.Model, frames.Count);
        }
    }

    /// <summary>Reads the monitor again, since sizes and probabilities keep refining between revisions.</summary>
    private HealthState Refresh()
    {
        HealthState health = monitor.Health;
        outlets.Metrics.CountFaults(plan.Model, monitor.Faults.Count - View.Faults.Count);
        long late = Intake?.Frames.Late ?? 0;
        View = View with
        {
            Frames = progress.Statuses.Frames + late,
            LateFrames = late,
            MonitoredFrames = progress.Statuses.MonitoredFrames,
            DroppedFrames = droppedFrames,
            FirstTime = progress.FirstTime,
            LastTime = progress.LastTime,
            Faults = monitor.Faults,
            Health = health.Values,
            CannotTell = progress.Statuses.Spells,
            Warnings = replay?.Warnings ?? [],
        };
        (reportedRevision, reportedState, reportedAt) = (monitor.FaultRevision, monitor.Status.State, outlets.Clock.GetTimestamp());
        return health;
    }
}
