using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Runtime.Versioning;
using System.Text.Json.Nodes;
using Npgsql;
using Residua.Engine.Faults;
using Residua.Engine.Monitoring;
using Residua.Load;
using static System.Net.HttpStatusCode;
using static Residua.Api.Tests.Service.TestService;

namespace Residua.Api.Tests.Service;

/// <summary>A service in a process of its own, with one live flight, and what may befall it.</summary>
[UnsupportedOSPlatform("windows")]
public sealed class DurabilityTests : IAsyncDisposable
{
    private const string Asset = "engine";
    private const UnixFileMode Private = UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute;

    /// <summary>A hundred batches; the bias starts with the 51st.</summary>
    private static readonly string[] Biased = Batches.Of(Recordings.WithBias, 10);

    private readonly DirectoryInfo root = Directory.CreateTempSubdirectory("residua-");
    private Node? process;
    private HttpClient client = null!;
    private string data = "", flight = "";

    private string Cluster => Path.Combine(data, "postgres", "cluster");

    public async ValueTask DisposeAsync()
    {
        client?.Dispose();
        await (process?.DisposeAsync() ?? default);
        root.Delete(recursive: true);
    }

    [Fact]
    public async Task After_a_kill_the_flight_resumes_with_every_acknowledged_frame_and_its_alert()
    {
        await BeginAsync();
        await client.PostFramesAsync(Asset, Biased[..70]);
        string alert = (string)Assert.Single(await AlertsAsync())!["id"]!;
        await PostAsync($"alerts/{alert}/acknowledge");

        int acknowledged = 70;
        var underWay = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Task sending = Task.Run(
            async () =>
            {
                for (; acknowledged < 95; acknowledged++)
                {
                    await client.PostFramesAsync(Asset, Biased[acknowledged]);
                    _ = acknowledged == 75 && underWay.TrySetResult();
                }
            },
            Cancellation);
        await Task.WhenAny(underWay.Task, sending);
        await process!.KillAsync();
        await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        await LaunchAsync();

        Assert.Equal((0, 10 * acknowledged, 0), await client.PostFramesAsync(Asset, Biased[..acknowledged]));
        await client.PostFramesAsync(Asset, Biased[acknowledged..]);
        JsonNode kept = await AssertWholeAsync();
        Assert.Equal((alert, "acknowledged"), ((string?)kept["id"], (string?)kept["state"]));
    }

    [Fact]
    public async Task Frames_and_diagnosis_go_on_while_PostgreSQL_is_stopped_and_it_is_started_again()
    {
        await BeginAsync();
        await client.PostFramesAsync(Asset, Biased[..20]);

        Task sending = client.PostFramesAsync(Asset, Biased[20..45]);
        await StopDatabaseAsync();
        await sending;
        await client.PostFramesAsync(Asset, Biased[45..]);

        await EventuallyAsync(() => GetAsync($"flights/{flight}"), found => found["faults"]!.AsArray().Count == 1);
        await EventuallyAsync(() => GetAsync("storage"), storage => !(bool)storage["databaseReachable"]! && (long)storage["spoolBytes"]! > 0);
        Assert.Equal(ServiceUnavailable, (await client.GetAsync("/readyz", Cancellation)).StatusCode);
        await AllowDatabaseAsync();
        await AssertWholeAsync();
    }

    [Fact]
    public async Task A_torn_last_record_is_reported_and_costs_no_acknowledged_frame()
    {
        await BeginAsync();
        await StopDatabaseAsync();
        await client.PostFramesAsync(Asset, Biased[..80]);
        await process!.KillAsync();

        // A write that the crash cut short: the beginning of a record, with no end.
        string last = Directory.GetFiles(Path.Combine(data, "spool")).Max(StringComparer.Ordinal)!;
        await File.AppendAllBytesAsync(last, (await File.ReadAllBytesAsync(last, Cancellation))[..40], Cancellation);
        await LaunchAsync();

        Assert.Contains("torn", await client.GetStringAsync("/readyz", Cancellation));
        Assert.Contains("torn", process.Output);
        Assert.Equal((200, 0, 0), await client.PostFramesAsync(Asset, Biased[80..]));
        await AssertWholeAsync();
    }

    [Fact]
    public async Task A_full_spool_pushes_back_and_what_is_sent_again_is_stored()
    {
        await BeginAsync("--Residua:SpoolMegabytes=0.1");
        await StopDatabaseAsync();

        int next = 0;
        HttpResponseMessage answer;
        while ((answer = await client.SendFramesAsync(Asset, Biased[next])).IsSuccessStatusCode)
        {
            next++;
        }

        Assert.NotNull(answer.Headers.RetryAfter);
        await AssertProblemAsync(Task.FromResult(answer), ServiceUnavailable, "spool is full");
        await EventuallyAsync(
            async () => await (await client.GetAsync("/readyz", Cancellation)).Content.ReadAsStringAsync(Cancellation),
            text => text.Contains("spool is full", StringComparison.Ordinal));
        await AllowDatabaseAsync();
        foreach (string batch in Biased[next..])
        {
            await EventuallyAsync(() => client.SendFramesAsync(Asset, batch), response => response.IsSuccessStatusCode);
        }

        await AssertWholeAsync();
    }

    [Fact]
    public async Task A_restored_backup_goes_on_with_the_running_flight_and_its_injection()
    {
        await BeginAsync();
        string[] healthy = Batches.Of(Recordings.Healthy, 10);
        await client.PostFramesAsync(Asset, healthy[..50]);
        await PostAsync($"assets/{Asset}/injections", new { kind = "sensor", target = "Ps3", magnitude = -0.05 }, Created);
        await client.PostFramesAsync(Asset, healthy[50..70]);
        JsonNode before = Assert.Single(await AlertsAsync())!;

        Assert.Equal(0, await process!.StopAsync());
        string archive = Path.Combine(root.FullName, "backup.tar"), restored = root.CreateSubdirectory("restored").FullName;
        await RunAsync("tar", "-cf", archive, "-C", data, ".");
        Directory.Delete(data, recursive: true);
        await RunAsync("tar", "-xf", archive, "-C", data = restored);
        await LaunchAsync();

        Assert.Equal((300, 0, 0), await client.PostFramesAsync(Asset, healthy[70..]));
        JsonNode ended = await PostAsync($"flights/{flight}/end");
        JsonNode after = Assert.Single(await AlertsAsync())!, fault = Assert.Single(ended["faults"]!.AsArray())!;
        Assert.Equal(((string?)before["id"], (double)before["fault"]!["detected"]!), ((string?)after["id"], (double)fault["detected"]!));
        Assert.Equal((true, null), ((bool)ended["test"]!, fault["cleared"]));
        await client.AssertHoldsAsync(flight, Recordings.Healthy);
    }

    [Fact]
    public async Task Requests_beyond_the_rate_are_refused_with_the_limit()
    {
        data = root.FullName;
        await LaunchAsync("--Residua:RequestsPerSecond=1");

        HttpResponseMessage[] answers = await Task.WhenAll(Enumerable.Range(0, 30).Select(_ => client.GetAsync("storage", Cancellation)));

        HttpResponseMessage refused = answers.First(answer => !answer.IsSuccessStatusCode);
        Assert.NotNull(refused.Headers.RetryAfter);
        await AssertProblemAsync(Task.FromResult(refused), TooManyRequests, "at most 1 requests a second");
    }

    private static async Task RunAsync(string program, params string[] arguments)
    {
        using Process run = Process.Start(program, arguments);
        await run.WaitForExitAsync(Cancellation);
        Assert.Equal(0, run.ExitCode);
    }

    private async Task BeginAsync(params string[] options)
    {
        data = root.CreateSubdirectory("data").FullName;
        await LaunchAsync(options);
        await PostAsync("assets", new { id = Asset, model = Model, source = new { type = "http" }, allowInjection = true }, Created);
        flight = (string)(await PostAsync($"assets/{Asset}/flights", null, Created))["id"]!;
    }

    private async Task LaunchAsync(params string[] options)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs POSIX signals.");
        client?.Dispose();
        await (process?.DisposeAsync() ?? default);
        process = Node.Launch(data, options);
        client = await process.ConnectAsync();
    }

    /// <summary>Stops it with no shutdown, and keeps it away: PostgreSQL does not start in a folder that its group may write to.</summary>
    private async Task StopDatabaseAsync()
    {
        string pidFile = Path.Combine(Cluster, "postmaster.pid");
        File.SetUnixFileMode(Cluster, Private | UnixFileMode.GroupWrite);
        await RunAsync("sh", "-c", $"kill -QUIT {File.ReadLines(pidFile).First()}");
        await EventuallyAsync(() => Task.FromResult(File.Exists(pidFile)), exists => !exists);
    }

    private async Task AllowDatabaseAsync()
    {
        File.SetUnixFileMode(Cluster, Private);
        await EventuallyAsync(() => client.GetAsync("/readyz", Cancellation), response => response.IsSuccessStatusCode);
    }

    /// <summary>Ends the flight. It must hold the biased recording once, with the diagnosis of a monitor that nothing disturbed.</summary>
    /// <returns>Its one alert.</returns>
    private async Task<JsonNode> AssertWholeAsync()
    {
        IMonitor monitor = Recordings.Model.CreateMonitor(Recordings.Model.Baseline);
        using var reader = Recordings.Open(Recordings.WithBias);
        for (double[] frame = new double[Recordings.Model.Channels.Count]; reader.TryRead(out double time, frame);)
        {
            monitor.Update(time, frame);
        }

        Fault expected = Assert.Single(monitor.Faults);
        JsonNode ended = await PostAsync($"flights/{flight}/end"), fault = Assert.Single(ended["faults"]!.AsArray())!;
        Assert.Equal(("ended", Recordings.Frames), ((string?)ended["state"], (int)ended["frames"]!));
        Assert.Equal(
            (expected.Target, expected.Detected, expected.Magnitude), ((string)fault["target"]!, (double)fault["detected"]!, (double)fault["magnitude"]!));
        await client.AssertHoldsAsync(flight, Recordings.WithBias);

        string port = File.ReadLines(Path.Combine(Cluster, "postmaster.pid")).ElementAt(3);
        string password = File.ReadAllText(Path.Combine(data, "postgres", "password"));
        await using var database = NpgsqlDataSource.Create(
            $"Host=127.0.0.1;Port={port};Username=residua;Password={password};Database=postgres;GssEncryptionMode=Disable");
        await using NpgsqlCommand rows = database.CreateCommand("SELECT sum(count) FROM frames");
        Assert.Equal((long)Recordings.Frames, await rows.ExecuteScalarAsync(Cancellation));
        return Assert.Single(await AlertsAsync())!;
    }

    private async Task<JsonNode> GetAsync(string route) => await ReadAsync(await client.GetAsync(route, Cancellation), OK);

    private async Task<JsonNode> PostAsync(string route, object? body = null, HttpStatusCode expected = OK) =>
        await ReadAsync(await client.PostAsync(route, body is null ? null : JsonContent.Create(body), Cancellation), expected);

    private async Task<JsonArray> AlertsAsync() => (await GetAsync("alerts"))["items"]!.AsArray();
}
