using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Residua.Api.Tests.Service;

/// <summary>The service as a process of its own, which a test can kill.</summary>
internal sealed partial class ServiceProcess : IAsyncDisposable
{
    private readonly ConcurrentQueue<string?> lines = new();
    private readonly Process process;

    private ServiceProcess(ProcessStartInfo start)
    {
        process = Process.Start(start)!;
        process.OutputDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.ErrorDataReceived += (_, line) => lines.Enqueue(line.Data);
        process.BeginOutputReadLine();
        process.BeginErrorReadLine();
    }

    public string Output => string.Join('\n', lines);

    public static ServiceProcess Launch(string data, params string[] options) => new(
        new ProcessStartInfo(
            "dotnet", [Path.Combine(AppContext.BaseDirectory, "residua.dll"), "serve", "--urls", "http://127.0.0.1:0", "--data", data, .. options])
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["ConnectionStrings__Residua"] = "", ["Residua__DemoHistory"] = "false" },
        });

    public async Task<HttpClient> ConnectAsync()
    {
        string output = await TestService.EventuallyAsync(() => Task.FromResult(Output), text => Address().IsMatch(text) || process.HasExited);
        Assert.False(process.HasExited, Output);
        return new HttpClient { BaseAddress = new Uri($"{Address().Match(output).Value}/api/v1/") };
    }

    public async Task<int> ExitAsync()
    {
        await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(2));
        return process.ExitCode;
    }

    /// <summary>Ends it at once, and leaves its PostgreSQL running.</summary>
    public Task KillAsync()
    {
        process.Kill();
        return ExitAsync();
    }

    /// <summary>Asks it to stop, as a service manager would.</summary>
    public async Task<int> StopAsync()
    {
        if (!process.HasExited)
        {
            using Process signal = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);
            await signal.WaitForExitAsync();
        }

        return await ExitAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        process.Dispose();
    }

    [GeneratedRegex(@"http://127\.0\.0\.1:\d+")]
    private static partial Regex Address();
}
