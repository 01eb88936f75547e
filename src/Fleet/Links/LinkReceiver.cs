using Residua.Acquisition.Links;
using Residua.Acquisition.Sources;
using Residua.Engine.Models;
using Residua.Fleet.Assets;

namespace Residua.Fleet.Links;

/// <summary>Frames that are ready for a flight.</summary>
/// <param name="Frames">In order of time, unless they are late.</param>
/// <param name="Late">Whether they missed their turn, and can only be stored.</param>
/// <param name="AfterRestart">Whether the sender's clock began again before them.</param>
internal sealed record Parcel(List<LinkFrame> Frames, bool Late = false, bool AfterRestart = false);

/// <summary>Turns what arrives on a link into ordered frames, and counts what is wrong with it. Use it from one thread at a time.</summary>
internal sealed class LinkReceiver
{
    private readonly bool acknowledges, takesBatches;
    private readonly LinkMeter meter;
    private readonly PacketDecoder decoder;
    private readonly SenderClock clock;
    private readonly PacketWindow window;
    private readonly List<LinkFrame> late = [];
    private List<Parcel> ready = [];
    private (long Strays, long Duplicate, long Missing) counted;

    /// <exception cref="InvalidInputException">The source's layouts do not suit the model.</exception>
    public LinkReceiver(AssetSource source, MachineModel model, LinkMeter meter)
    {
        (this.meter, Model, acknowledges) = (meter, model, source.Type == SourceType.Mqtt);
        takesBatches = acknowledges && source.Layouts is null;
        decoder = new PacketDecoder(source.Layouts, model);
        clock = new SenderClock(decoder.Streams, repeats: acknowledges);
        window = new PacketWindow(decoder.Streams, source.Layouts is [{ Time: null, Sequence: null }, ..] ? 0 : source.ReorderWindow);
    }

    public MachineModel Model { get; }

    /// <summary>Whether a frame waits in the reorder window.</summary>
    public bool Holding => window.Count > 0;

    /// <summary>Forgets the sender. A flight that goes on gives the time of its last frame, and how many seconds ago that came.</summary>
    public void Restart(double? lastTime, double ago)
    {
        clock.Restart(lastTime, meter.Now - ago);
        window.Restart(lastTime ?? double.NegativeInfinity);
    }

    public void Take(Arrival arrival)
    {
        foreach (Packet read in Read(arrival.Payload))
        {
            IReadOnlyList<Packet> packets = clock.Follow(read, arrival.Arrived, out bool restarted);
            if (restarted)
            {
                Release(double.PositiveInfinity);
                CloseLate();
                window.Restart();
                ready.Add(new Parcel([], AfterRestart: true));
                meter.Note(status => status with { Restarts = status.Restarts + 1 });
            }

            foreach (Packet packet in packets)
            {
                long lateBefore = window.Late;

                // A message may add channels to a time that has been seen, and all that is acknowledged must be kept. The flight sorts them out.
                if (!window.Add(packet, arrival.Arrived) && (acknowledges || window.Late > lateBefore))
                {
                    late.Add(new LinkFrame(packet.Time, packet.Values, arrival.Arrived));
                }

                Release(arrival.Arrived);
            }
        }
    }

    /// <summary>Gives all that is ready, with what has waited long enough by <paramref name="now"/>.</summary>
    public List<Parcel> Collect(double now)
    {
        Release(now);
        CloseLate();
        (var before, counted) = (counted, (clock.Strays, acknowledges ? 0 : window.Duplicate, window.Missing));
        if (before != counted)
        {
            meter.Note(status => status with
            {
                Late = status.Late + counted.Strays - before.Strays,
                Duplicate = status.Duplicate + counted.Duplicate - before.Duplicate,
                Missing = status.Missing + counted.Missing - before.Missing,
            });
        }

        (List<Parcel> parcels, ready) = (ready, []);
        return parcels;
    }

    private Packet[] Read(byte[] payload)
    {
        if (payload.Length == 0)
        {
            meter.Reject("A message was empty, or was an old one that the broker had retained.");
            return [];
        }

        if (decoder.TryDecode(payload, out Packet? packet, out string? problem))
        {
            return [packet];
        }

        if (takesBatches && !payload.AsSpan().StartsWith("RSD1"u8))
        {
            try
            {
                FrameBatch batch = BatchReader.Read(payload, Model).Frames.InOrder();
                return [.. batch.Times.Select((time, i) => new Packet(0, time, batch.Frame(i).ToArray()))];
            }
            catch (InvalidInputException error)
            {
                problem = error.Message;
            }
        }

        meter.Reject(problem);
        return [];
    }

    private void Release(double now)
    {
        while (window.Take(now) is { } frame)
        {
            if (ready is not [.., { Late: false }])
            {
                ready.Add(new Parcel([]));
            }

            ready[^1].Frames.Add(frame);
            meter.Arrived(frame.Time, frame.Arrived);
        }
    }

    private void CloseLate()
    {
        if (late.Count > 0 && !(acknowledges && Holding))
        {
            ready.Add(new Parcel([.. late], Late: true));
            late.Clear();
        }
    }
}
