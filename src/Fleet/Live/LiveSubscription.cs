using System.Threading.Channels;

namespace Residua.Fleet.Live;

/// <summary>One reader's queue of events. When the reader falls behind, its oldest events are dropped and counted. Dispose it to leave.</summary>
internal sealed class LiveSubscription : IDisposable
{
    private readonly Channel<LiveEvent> queue;
    private readonly Action<LiveSubscription> leave;
    private long dropped;

    public LiveSubscription(int capacity, Action<LiveSubscription> leave)
    {
        this.leave = leave;
        queue = Channel.CreateBounded<LiveEvent>(
            new BoundedChannelOptions(capacity) { FullMode = BoundedChannelFullMode.DropOldest }, _ => Interlocked.Increment(ref dropped));
    }

    public ChannelReader<LiveEvent> Events => queue.Reader;

    public long Dropped => Interlocked.Read(ref dropped);

    public void Offer(LiveEvent item) => queue.Writer.TryWrite(item);

    public void Dispose()
    {
        leave(this);
        queue.Writer.TryComplete();
    }
}
