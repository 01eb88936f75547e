using Microsoft.Extensions.Diagnostics.HealthChecks;
using Npgsql;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Api.Service;

/// <summary>The service is ready while its database answers and takes writes.</summary>
internal sealed class StorageCheck(Database database, Recorder recorder) : IHealthCheck
{
    public static Task WriteAsync(HttpContext context, HealthReport report) =>
        context.Response.WriteAsync(
            string.Join(": ", report.Entries.Values.Select(entry => entry.Description).OfType<string>().Prepend($"{report.Status}")));

    public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        try
        {
            await database.ExecuteAsync([$"SELECT 1"], cancellationToken);
        }
        catch (NpgsqlException error)
        {
            return HealthCheckResult.Unhealthy($"The database is not available: {error.Message}");
        }

        return recorder.Trouble is { } trouble ? HealthCheckResult.Unhealthy($"The database takes no writes: {trouble}") : HealthCheckResult.Healthy();
    }
}
