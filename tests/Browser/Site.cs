using System.Net.Http.Json;

namespace Residua.Browser.Tests;

/// <summary>One service and one Chromium for all tests. They start with the first visit, so that a missing Chromium skips the tests.</summary>
public sealed class Site : IAsyncDisposable
{
    private const float PatienceMilliseconds = 90_000;

    private IPlaywright? playwright;
    private IBrowser? browser;

    internal ServiceProcess Service { get; } = new();

    public async ValueTask DisposeAsync()
    {
        if (browser is not null)
        {
            await browser.DisposeAsync();
        }

        playwright?.Dispose();
        await Service.DisposeAsync();
    }

    internal async Task<Visit> VisitAsync()
    {
        string chromium = Prerequisites.Program("chromium", "chromium-browser", "google-chrome");
        if (playwright is null)
        {
            playwright = await Playwright.CreateAsync();
            await Service.StartAsync();
            SetDefaultExpectTimeout(PatienceMilliseconds);
        }

        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = chromium });
        IPage page = await browser.NewPageAsync(
            new() { BaseURL = Service.Url, TimezoneId = "Asia/Tokyo", ViewportSize = new() { Width = 1400, Height = 1000 } });
        page.SetDefaultTimeout(PatienceMilliseconds);
        return new Visit(page, Service.Url);
    }

    internal Task CreateAssetAsync(string id, string source) => PostAsync("assets", new { id, model = "turbofan-high-bypass", source = new { type = source } });

    internal async Task PostAsync(string route, object body)
    {
        using HttpResponseMessage response = await Service.Client.PostAsJsonAsync($"/api/v1/{route}", body);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
    }
}

/// <summary>Tests share the site and run in turn, since one of them restarts the service.</summary>
[CollectionDefinition(nameof(Site))]
public sealed class SharedSite : ICollectionFixture<Site>;
