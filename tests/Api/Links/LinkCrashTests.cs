using Residua.Api.Tests.Service;
using Residua.Load;
using static Residua.Api.Tests.Service.TestService;

namespace Residua.Api.Tests.Links;

public sealed class LinkCrashTests
{
    [Fact]
    public async Task After_a_kill_every_MQTT_frame_is_stored_once_and_UDP_has_lost_at_most_a_second_beyond_the_downtime()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs POSIX signals.");
        using var broker = new Broker();
        await broker.StartAsync();
        DirectoryInfo data = Directory.CreateTempSubdirectory("residua-");
        await using Node first = Node.Launch(data.FullName);
        using HttpClient before = await first.ConnectAsync();
        using Sender udp = new(before), mqtt = new(before);
        await udp.CreateAsync(new { type = "udp", port = udp.Port, endAfter = 0 });
        await mqtt.CreateAsync(new { type = "mqtt", host = "127.0.0.1", port = broker.Port, endAfter = 0 });

        int sent = 0;
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        Task sending = Task.Run(
            async () =>
            {
                using var timer = new PeriodicTimer(TimeSpan.FromMilliseconds(20));
                while (!enough.IsCancellationRequested && await timer.WaitForNextTickAsync())
                {
                    udp.Send(Sender.Packet(sent));
                    await broker.PublishAsync(mqtt.Asset, Sender.Packet(sent));
                    Interlocked.Increment(ref sent);
                }
            },
            Cancellation);
        await udp.FlightsWhenAsync(flights => flights is [{ } only] && (int)only["frames"]! > 200);
        int killedAt = Volatile.Read(ref sent);
        await first.KillAsync();

        await using Node second = Node.Launch(data.FullName);
        using HttpClient after = await second.ConnectAsync();
        int backAt = Volatile.Read(ref sent);
        (udp.Client, mqtt.Client) = (after, after);
        await EventuallyAsync(() => Task.FromResult(Volatile.Read(ref sent)), count => count > backAt + 150);
        await enough.CancelAsync();
        await sending;

        async Task<int[]> StoredAsync(Sender sender)
        {
            await sender.FlightsWhenAsync(flights => (double?)flights[0]!["lastTime"] == (sent - 1) / 50.0);
            return [.. (await sender.EndAndExportAsync()).Times.Select(time => (int)Math.Round(50 * time))];
        }

        Assert.Equal(Enumerable.Range(0, sent), await StoredAsync(mqtt));
        int[] lost = [.. Enumerable.Range(0, sent).Except(await StoredAsync(udp))];
        Assert.InRange(lost.Count(frame => frame < killedAt || frame > backAt), 0, 50);
        Assert.Equal(0, await second.StopAsync());
        data.Delete(recursive: true);
    }
}
