using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc.Testing;
using Residua.Api.Service;

namespace Residua.Api.Tests.Service;

/// <summary>The whole service, started through the program's entry point, on a private PostgreSQL in a 0700 temporary folder.</summary>
public sealed class TestService : IAsyncLifetime
{
    public const string Model = "turbofan-high-bypass";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly DirectoryInfo data = Directory.CreateTempSubdirectory("residua-");
    private Host? host;

    public HttpClient Client { get; private set; } = null!;

    public string DataFolder => data.FullName;

    /// <summary>Further settings, for the next start.</summary>
    public Dictionary<string, string> Settings { get; } = [];

    internal WebApplicationFactory<LiveHub> Factory => host!;

    internal static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static async Task<T> EventuallyAsync<T>(Func<Task<T>> read, Func<T, bool> holds)
    {
        DateTime deadline = DateTime.UtcNow + Patience;
        T value;
        while (!holds(value = await read()))
        {
            Assert.True(DateTime.UtcNow < deadline, $"The condition never held. The last value was: {value}");
            await Task.Delay(50, Cancellation);
        }

        return value;
    }

    public static async Task<JsonNode> ReadAsync(HttpResponseMessage response, HttpStatusCode expected)
    {
        string body = await response.Content.ReadAsStringAsync(Cancellation);
        Assert.True(response.StatusCode == expected, $"Expected {expected}, but got {response.StatusCode}: {body}");
        return JsonNode.Parse(body)!;
    }

    public static async Task AssertProblemAsync(Task<HttpResponseMessage> request, HttpStatusCode expected, string cause)
    {
        using HttpResponseMessage response = await request;
        Assert.Contains(cause, (string?)(await ReadAsync(response, expected))["detail"]);
        Assert.Equal("application/problem+json", response.Content.Headers.ContentType?.MediaType);
    }

    public ValueTask InitializeAsync()
    {
        host = new Host(DataFolder, Settings);
        Client = host.CreateClient();
        Client.BaseAddress = new Uri("http://localhost/api/v1/");
        return default;
    }

    public async Task RestartAsync()
    {
        await host!.DisposeAsync();
        await InitializeAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await (host?.DisposeAsync() ?? default);
        data.Delete(recursive: true);
    }

    public async Task<JsonNode> GetAsync(string route) => await ReadAsync(await Client.GetAsync(route, Cancellation), HttpStatusCode.OK);

    public async Task<JsonArray> ListAsync(string route) => (await GetAsync(route))["items"]!.AsArray();

    public Task<HttpResponseMessage> SendAsync(string route, object? body = null) =>
        Client.PostAsync(route, body is null ? null : JsonContent.Create(body), Cancellation);

    public async Task<JsonNode> PostAsync(string route, object? body = null, HttpStatusCode expected = HttpStatusCode.OK) =>
        await ReadAsync(await SendAsync(route, body), expected);

    public async Task<string> AddAssetAsync(string source = "http", bool allowInjection = false, int baselineEvery = 1, string model = Model)
    {
        string id = $"engine-{Guid.NewGuid():N}";
        await PostAsync("assets", new { id, model, source = new { type = source }, allowInjection, baselineEvery }, HttpStatusCode.Created);
        return id;
    }

    public async Task<string> StartAsync(string asset, object? body = null) =>
        (string)(await PostAsync($"assets/{asset}/flights", body, HttpStatusCode.Created))["id"]!;

    public Task<HttpResponseMessage> SendRecordingAsync(string asset, byte[] recording, string query = "") =>
        Client.PostAsync($"assets/{asset}/recordings{query}", new ByteArrayContent(recording), Cancellation);

    public async Task<string> UploadAsync(string asset, byte[] recording, string query = "") =>
        (string)(await ReadAsync(await SendRecordingAsync(asset, recording, query), HttpStatusCode.Accepted))["id"]!;

    /// <summary>Posts a recording, and gives its flight once it is over.</summary>
    public async Task<JsonNode> ReplayAsync(string asset, byte[] recording) => await OverAsync(await UploadAsync(asset, recording));

    public Task<JsonNode> FlightWhenAsync(string flight, Func<JsonNode, bool> holds) => EventuallyAsync(() => GetAsync($"flights/{flight}"), holds);

    public Task<JsonNode> OverAsync(string flight) => FlightWhenAsync(flight, found => (string?)found["state"] != "running");

    private sealed class Host(string data, Dictionary<string, string> settings) : WebApplicationFactory<LiveHub>
    {
        protected override void ConfigureWebHost(Microsoft.AspNetCore.Hosting.IWebHostBuilder builder)
        {
            // The server is in memory and binds nothing, but it logs this address, which should not be a real service's.
            builder.UseSetting("urls", "http://127.0.0.1:0");
            builder.UseSetting("Residua:Data", data).UseSetting("ConnectionStrings:Residua", "").UseSetting("Logging:LogLevel:Default", "Error")
                .UseSetting("Logging:LogLevel:Residua", "Warning");
            foreach (var (name, value) in settings)
            {
                builder.UseSetting(name, value);
            }
        }
    }
}

/// <summary>Tests that share one running service, each with assets of its own.</summary>
[CollectionDefinition]
public sealed class SharedService : ICollectionFixture<TestService>;
