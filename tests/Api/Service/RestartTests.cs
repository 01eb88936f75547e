using System.Text.Json.Nodes;
using Residua.Load;
using static System.Net.HttpStatusCode;
using static Residua.Api.Tests.Service.TestService;

namespace Residua.Api.Tests.Service;

public sealed class RestartTests
{
    [Fact]
    public async Task Flights_alerts_and_baselines_outlive_a_restart()
    {
        await using var service = new TestService();
        await service.InitializeAsync();
        string asset = await service.AddAssetAsync("simulator");
        await service.ReplayAsync(asset, Recordings.Healthy);
        JsonNode faulty = await service.ReplayAsync(asset, Recordings.WithBias);
        await service.PostAsync($"alerts/{Assert.Single(await service.ListAsync("alerts"))!["id"]}/acknowledge");
        string running = await service.StartAsync(asset);
        string[] routes = [$"flights/{faulty["id"]}", $"flights/{faulty["id"]}/series", $"alerts?flight={faulty["id"]}", $"assets/{asset}/baselines"];
        Task<string[]> ReadAllAsync() => Task.WhenAll(routes.Select(async route => (await service.GetAsync(route)).ToJsonString()));
        string[] before = await ReadAllAsync();

        await service.RestartAsync();

        Assert.Equal(before, await ReadAllAsync());
        Assert.Equal("interrupted", (string?)(await service.GetAsync($"flights/{running}"))["state"]);
        JsonNode next = await service.PostAsync($"assets/{asset}/flights", null, Created);
        Assert.Equal((4, 2), ((int)next["number"]!, (int)next["baselineVersion"]!));
    }

    [Fact]
    public async Task After_a_kill_the_demo_fleet_flies_again_on_the_adopted_database()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs POSIX signals.");
        DirectoryInfo data = Directory.CreateTempSubdirectory("residua-");
        string pidFile = Path.Combine(data.FullName, "postgres", "cluster", "postmaster.pid");
        static async Task<JsonArray> ListAsync(HttpClient client, string route) =>
            (await ReadAsync(await client.GetAsync(route, Cancellation), OK))["items"]!.AsArray();
        static Task<JsonArray> FlyingAsync(HttpClient client) =>
            EventuallyAsync(() => ListAsync(client, "assets"), assets => assets.All(asset => (int?)asset!["live"]?["flight"]!["frames"] > 100));

        await using Node first = Node.Launch(data.FullName, "--demo");
        using HttpClient before = await first.ConnectAsync();
        await FlyingAsync(before);
        string server = File.ReadLines(pidFile).First();
        await first.KillAsync();

        await using Node second = Node.Launch(data.FullName, "--demo");
        using HttpClient after = await second.ConnectAsync();
        JsonArray fleet = await FlyingAsync(after);

        Assert.Equal(server, File.ReadLines(pidFile).First());
        Assert.Equal([true, true, true, true, true, true], fleet.Select(asset => (bool)asset!["simulated"]!));
        JsonArray flights = await ListAsync(after, "assets/demo-1/flights");
        Assert.Equal(["running", "interrupted"], flights.Select(flight => (string?)flight!["state"]));
        Assert.NotEmpty((await ReadAsync(await after.GetAsync($"flights/{flights[1]!["id"]}/series", Cancellation), OK))["time"]!.AsArray());
        Assert.Equal(0, await second.StopAsync());
        Assert.False(File.Exists(pidFile));
        data.Delete(recursive: true);
    }
}
