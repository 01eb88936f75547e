using System.Collections.Concurrent;
using System.Collections.Immutable;
using Residua.Fleet.Flights;

namespace Residua.Fleet.Live;

/// <summary>Carries what happens in flights to pages and scripts. Publishing never waits for a subscriber.</summary>
internal sealed class LiveFeed
{
    /// <summary>Two minutes at ten samples a second: enough to fill a plot.</summary>
    public const int HistoryLength = 1200;

    private const int AssetQueueLength = 512;
    private const int FleetQueueLength = 4096;

    private readonly ConcurrentDictionary<string, Topic> topics = new();
    private ImmutableArray<LiveSubscription> fleet = [];

    /// <summary>The asset's running flight, or its last one since the service started.</summary>
    public LiveStatus? Status(string asset) => topics.GetValueOrDefault(asset)?.Status;

    /// <summary>Each asset's running flight, or its last one since the service started.</summary>
    public IEnumerable<FlightView> Latest() => topics.Values.Select(topic => topic.Status?.Flight).OfType<FlightView>();

    public IEnumerable<FlightView> Running() => Latest().Where(flight => flight.State == FlightState.Running);

    /// <summary>Every event of one asset. The first ones are its status and its recent samples, if it has flown.</summary>
    public LiveSubscription Subscribe(string asset)
    {
        Topic topic = topics.GetOrAdd(asset, _ => new Topic());
        var subscription = new LiveSubscription(AssetQueueLength, topic.Remove);
        topic.Add(subscription);
        return subscription;
    }

    /// <summary>Every asset's events but its samples. The first ones are the status of each asset that has flown.</summary>
    public LiveSubscription SubscribeFleet()
    {
        var subscription = new LiveSubscription(FleetQueueLength, gone => ImmutableInterlocked.Update(ref fleet, all => all.Remove(gone)));
        ImmutableInterlocked.Update(ref fleet, all => all.Add(subscription));
        foreach (Topic topic in topics.Values)
        {
            topic.OfferStatus(subscription);
        }

        return subscription;
    }

    public void Publish(LiveEvent item)
    {
        topics.GetOrAdd(item.Asset, _ => new Topic()).Publish(item);
        if (item is not LiveSamples)
        {
            foreach (LiveSubscription subscription in fleet)
            {
                subscription.Offer(item);
            }
        }
    }

    private sealed class Topic
    {
        private readonly Lock gate = new();
        private readonly List<LiveSubscription> subscriptions = [];
        private readonly Queue<Sample> history = new();
        private LiveSamples? latest;

        public LiveStatus? Status { get; private set; }

        public void Add(LiveSubscription subscription)
        {
            lock (gate)
            {
                OfferStatus(subscription);
                if (latest is not null && latest.Flight == Status?.Flight.Id)
                {
                    subscription.Offer(latest with { Samples = [.. history] });
                }

                subscriptions.Add(subscription);
            }
        }

        public void OfferStatus(LiveSubscription subscription)
        {
            lock (gate)
            {
                if (Status is not null)
                {
                    subscription.Offer(Status);
                }
            }
        }

        public void Remove(LiveSubscription subscription)
        {
            lock (gate)
            {
                subscriptions.Remove(subscription);
            }
        }

        public void Publish(LiveEvent item)
        {
            lock (gate)
            {
                Status = item as LiveStatus ?? Status;
                if (item is LiveSamples samples)
                {
                    Remember(samples);
                }

                subscriptions.ForEach(subscription => subscription.Offer(item));
            }
        }

        private void Remember(LiveSamples samples)
        {
            if (latest?.Flight != samples.Flight)
            {
                history.Clear();
            }

            latest = samples;
            foreach (Sample sample in samples.Samples)
            {
                history.Enqueue(sample);
                if (history.Count > HistoryLength)
                {
                    history.Dequeue();
                }
            }
        }
    }
}
