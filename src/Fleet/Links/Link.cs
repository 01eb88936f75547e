using System.Threading.Channels;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging;
using Residua.Acquisition.Links;
using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Assets;
using Residua.Fleet.Flights;
using Residua.Fleet.Ingest;
using Residua.Fleet.Live;

namespace Residua.Fleet.Links;

/// <summary>One asset's live link: carries what its transport receives to the asset's flight, and acknowledges it once it is durable.</summary>
internal sealed partial class Link : IAsyncDisposable
{
    public static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    /// <summary>Packets that may wait for storage: over a minute at 50 Hz.</summary>
    private const int InboxLength = 4096;

    /// <summary>Seconds of silence between flights after which the next sender is a new one.</summary>
    private const double ForgetAfter = 5;

    private static readonly TimeSpan IdleTick = TimeSpan.FromMilliseconds(250), HoldingTick = TimeSpan.FromMilliseconds(10);

    private readonly Channel<Arrival> inbox = System.Threading.Channels.Channel.CreateBounded<Arrival>(InboxLength);
    private readonly CancellationTokenSource stop = new();
    private readonly SemaphoreSlim turn = new(1);
    private readonly List<Func<Task>> unacknowledged = [];
    private readonly string asset;
    private readonly LiveIngest ingest;
    private readonly LiveFeed feed;
    private readonly TimeProvider clock;
    private readonly ILogger log;
    private readonly LinkMeter meter;
    private readonly LinkFlights flights;
    private readonly RigDesk rig;
    private readonly ITransport? transport;
    private LinkReceiver receiver;
    private Task running = Task.CompletedTask;
    private Guid? flight;
    private double lastFrame, modelCheckedAt;
    private volatile string? trouble;

    /// <exception cref="InvalidInputException">The source's layouts do not suit the model.</exception>
    public Link(AssetDefinition asset, MachineModel model, LiveIngest ingest, LiveFeed feed, IConfiguration settings, TimeProvider clock, ILogger<Link> log)
    {
        (this.asset, Source, this.ingest, this.feed, this.clock, this.log) = (asset.Id, asset.Source, ingest, feed, clock, log);
        meter = new LinkMeter(model.Period, clock);
        receiver = new LinkReceiver(Source, model, meter);
        flights = new LinkFlights(asset.Id, Source, ingest, feed, meter);
        rig = new RigDesk(asset.Id, feed, meter);
        transport = Source.Type switch
        {
            SourceType.Udp => new UdpTransport(Source, meter, rig, clock),
            SourceType.Mqtt => new MqttTransport(asset.Id, Source, meter, settings, clock),
            _ => null,
        };
    }

    public AssetSource Source { get; }

    public LinkStatus Status => meter.Read(transport?.Problem ?? trouble) with { Rig = rig.Attached };

    /// <summary>Takes its UDP port, if it has one.</summary>
    /// <returns>Why it can't, or null.</returns>
    public string? Reserve() => transport is UdpTransport udp && !udp.TryBind() ? udp.Problem : null;

    public void Start() => running = Task.WhenAll(
        Task.Run(() => transport?.RunAsync(inbox.Writer, stop.Token) ?? Task.CompletedTask),
        transport is null && !flights.EndsByItself ? Task.CompletedTask : Task.Run(PumpAsync));

    /// <summary>Takes a batch that came over HTTP. Its sender waits, so it passes no reorder window.</summary>
    /// <returns>Null if flights start by themselves, and these frames start none.</returns>
    public async Task<IngestReceipt?> PostAsync(FrameBatch batch, MachineModel model, CancellationToken cancellation)
    {
        double arrived = meter.Now;
        bool direct = !flights.StartsByItself || ingest.RunningFlight(asset) is not null;
        IngestReceipt? receipt = direct ? await ingest.AcceptAsync(asset, batch) : null;
        await turn.WaitAsync(direct ? CancellationToken.None : cancellation);
        try
        {
            if (receipt is not null)
            {
                flights.Note(receipt);
            }
            else if (batch.Times.Length > 0)
            {
                receipt = await flights.DeliverAsync([.. batch.Times.Select((time, i) => new LinkFrame(time, batch.Frame(i).ToArray(), arrived))], model);
            }
        }
        finally
        {
            turn.Release();
        }

        Count(receipt);
        foreach (double time in batch.Times.TakeLast(receipt?.New ?? batch.Times.Length))
        {
            meter.Arrived(time, arrived);
            meter.Done(arrived);
        }

        return receipt;
    }

    public void Reject(string cause) => meter.Reject(cause);

    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync();
        await running.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        transport?.Dispose();
    }

    [LoggerMessage(LogLevel.Warning, "The link of {Asset} can't hand on its frames, and keeps trying: {Cause}")]
    private static partial void LogStalled(ILogger log, string asset, string cause);

    private async Task PumpAsync()
    {
        Task<bool> arrival = inbox.Reader.WaitToReadAsync(stop.Token).AsTask();
        while (!stop.IsCancellationRequested)
        {
            await ((Task)arrival).WaitAsync(receiver.Holding ? HoldingTick : IdleTick, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await turn.WaitAsync(CancellationToken.None);
            try
            {
                await CarryAsync();
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                // A defect that one message brings out must not silence the link.
                meter.Reject($"Unexpected error: {error.Message}");
            }
            finally
            {
                turn.Release();
            }

            arrival = arrival.IsCompleted ? inbox.Reader.WaitToReadAsync(stop.Token).AsTask() : arrival;
        }
    }

    private async Task CarryAsync()
    {
        if (inbox.Reader.TryPeek(out _))
        {
            await PersistAsync(FollowFlightAsync);
        }

        double now = meter.Now;
        for (int taken = 0; taken < AcquisitionWorker.LargestBatch && inbox.Reader.TryRead(out Arrival? arrival); taken++)
        {
            if (arrival.Acknowledge is not null)
            {
                unacknowledged.Add(arrival.Acknowledge);
            }

            receiver.Take(arrival);
        }

        // While there is a backlog, the packet that the window waits for may be in it.
        bool backlog = inbox.Reader.TryPeek(out Arrival? next);
        foreach (Parcel parcel in receiver.Collect(stop.IsCancellationRequested ? double.PositiveInfinity : next?.Arrived ?? now))
        {
            await DeliverAsync(parcel);
        }

        if (!receiver.Holding)
        {
            foreach (Func<Task> acknowledge in unacknowledged)
            {
                await acknowledge();
            }

            unacknowledged.Clear();
        }

        if (!backlog)
        {
            await flights.EndIfOverAsync();
        }
    }

    /// <summary>Keeps the receiver in step with flights that others start, end or resume, and with a model that was replaced.</summary>
    private async Task FollowFlightAsync()
    {
        if (receiver.Holding)
        {
            return;
        }

        Guid? current = ingest.RunningFlight(asset);
        bool anew = current != flight || (current is null && meter.Now - lastFrame > ForgetAfter);
        if (anew || (current is null && meter.Now - modelCheckedAt > RetryAfter.TotalSeconds))
        {
            MachineModel model = await ingest.ModelAsync(asset, stop.Token);
            modelCheckedAt = meter.Now;
            if (!Suits(model))
            {
                (receiver, anew) = (new LinkReceiver(Source, model, meter), true);
            }
        }

        if (anew)
        {
            FlightView? view = current is null ? null : feed.Status(asset)?.Flight;
            double? silence = (clock.GetUtcNow() - view?.Started)?.TotalSeconds - (view?.LastTime - view?.FirstTime);
            receiver.Restart(view?.LastTime, Math.Max(0, silence ?? 0));
            flight = current;
        }
    }

    private async Task DeliverAsync(Parcel parcel)
    {
        if (parcel.AfterRestart)
        {
            await PersistAsync(flights.BeginAgainAsync);
        }

        if (parcel.Late && ingest.RunningFlight(asset) is null)
        {
            meter.Note(status => status with { Late = status.Late + parcel.Frames.Count });
            return;
        }

        foreach (LinkFrame[] frames in parcel.Frames.Chunk(AcquisitionWorker.LargestBatch))
        {
            IngestReceipt? receipt = null;
            await PersistAsync(async () =>
            {
                if (ingest.RunningFlight(asset) is null || Suits(await ingest.ModelAsync(asset, stop.Token)))
                {
                    receipt = await flights.DeliverAsync(frames, receiver.Model);
                }
                else
                {
                    meter.Reject("The model's channels changed while these frames were on their way.");
                }
            });
            Count(receipt);
            (flight, lastFrame) = (receipt?.Flight, meter.Now);
            foreach (LinkFrame frame in receipt is null || parcel.Late ? [] : frames)
            {
                meter.Done(frame.Arrived);
            }
        }
    }

    private bool Suits(MachineModel model) => model.Period == receiver.Model.Period && model.Channels.SequenceEqual(receiver.Model.Channels);

    private void Count(IngestReceipt? receipt)
    {
        if (receipt is { Repeated: > 0 } or { Late: > 0 })
        {
            meter.Note(status => status with { Duplicate = status.Duplicate + receipt.Repeated, Late = status.Late + receipt.Late });
        }
    }

    /// <summary>Tries until it works. Meanwhile packets wait in the inbox, and messages at their broker.</summary>
    private async Task PersistAsync(Func<Task> work)
    {
        while (true)
        {
            try
            {
                await work();
                trouble = null;
                return;
            }
            catch (Exception error) when (!stop.IsCancellationRequested)
            {
                if (trouble is null)
                {
                    LogStalled(log, asset, error.Message);
                }

                trouble = error.Message;
                await Task.Delay(RetryAfter, clock, stop.Token);
            }
        }
    }
}
