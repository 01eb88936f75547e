using Residua.Api.Tests.Links;
using Residua.Load;
using static Residua.Api.Tests.Service.TestService;
using Sender = Residua.Api.Tests.Links.Sender;

namespace Residua.Api.Tests.Cluster;

public sealed class LinkFailoverTests
{
    [Fact]
    public async Task A_killed_nodes_udp_and_mqtt_flights_go_on_and_only_the_datagrams_in_between_are_lost()
    {
        using var broker = new Broker();
        await broker.StartAsync();
        await using Testbed cluster = await TwoNodes.StartAsync();
        using Sender udp = await CreateOnSecondNodeAsync(cluster, sender => new { type = "udp", port = sender.Port, endAfter = 0 });
        using Sender mqtt = await CreateOnSecondNodeAsync(cluster, _ => new { type = "mqtt", host = "127.0.0.1", port = broker.Port, endAfter = 0 });
        async Task SendAsync(int first)
        {
            byte[][] packets = [.. Enumerable.Range(first, 50).Select(Sender.Packet)];
            Array.ForEach(packets, udp.Send);
            foreach (byte[] packet in packets)
            {
                await broker.PublishAsync(mqtt.Asset, packet);
            }
        }

        Task StoredAsync(long frames) => EventuallyAsync(() => cluster.QueryAsync("SELECT coalesce(sum(count), 0) FROM frames"), stored => stored == frames);

        await SendAsync(0);
        await StoredAsync(100);
        await udp.LinkWhenAsync(link => (int)link["frames"]! == 50);
        await cluster.Nodes[1].KillAsync();
        await SendAsync(50);

        // Only the new owner's link can be waiting.
        await udp.LinkWhenAsync(link => (string?)link["state"] == "waiting");
        await SendAsync(100);
        await StoredAsync(250);

        Assert.Equal(Times(0, 150), (await mqtt.EndAndExportAsync()).Times);
        Assert.Equal(Times(0, 50).Concat(Times(100, 50)), (await udp.EndAndExportAsync()).Times);
    }

    private static IEnumerable<double> Times(int first, int count) => Enumerable.Range(first, count).Select(frame => frame / 50.0);

    /// <summary>An asset's id decides its node, so this makes assets until one lands there. It talks to the first node.</summary>
    private static async Task<Sender> CreateOnSecondNodeAsync(Testbed cluster, Func<Sender, object> source)
    {
        for (int tries = 1; ; tries++)
        {
            var sender = new Sender(cluster.Clients[0]);
            await sender.CreateAsync(source(sender));
            if (await cluster.QueryAsync($"SELECT count(*) {cluster.OwnedBy(1)} AND asset = '{sender.Asset}'") == 1)
            {
                return sender;
            }

            sender.Dispose();
            Assert.True(tries < 30, "The second node gets no asset.");
        }
    }
}
