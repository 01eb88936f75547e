using System.Threading.Channels;

namespace Residua.Fleet.Links;

/// <summary>A datagram or message as it came.</summary>
/// <param name="Payload">Its bytes.</param>
/// <param name="Arrived">When it came, on the link's clock.</param>
/// <param name="Acknowledge">Tells the sender that it need not be sent again.</param>
internal sealed record Arrival(byte[] Payload, double Arrived, Func<Task>? Acknowledge = null);

/// <summary>What brings a link its packets.</summary>
internal interface ITransport : IDisposable
{
    /// <summary>Why nothing can come at present; null if all is well.</summary>
    string? Problem { get; }

    /// <summary>Receives until it is cancelled. It outlasts failures, and reports them in <see cref="Problem"/>.</summary>
    Task RunAsync(ChannelWriter<Arrival> inbox, CancellationToken stop);
}
