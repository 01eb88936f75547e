using Microsoft.Extensions.Diagnostics.HealthChecks;
using Npgsql;
using Residua.Fleet.Ingest;
using Residua.Fleet.Recording;
using Residua.Fleet.Storage;

namespace Residua.Api.Service;

/// <summary>The service is ready while its database answers and takes writes, and its spool has room.</summary>
internal sealed class StorageCheck(Database database, Recorder recorder, LoadGauge load) : IHealthCheck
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
            return HealthCheckResult.Unhealthy(
                recorder.Status is { DatabaseReachable: false, Warning: var warning } ? warning : $"The database is not available: {error.Message}");
        }

        return recorder.Status switch
        {
            { Warning: null } => load.Warning is { } overload ? HealthCheckResult.Degraded(overload) : HealthCheckResult.Healthy(),
            { DatabaseReachable: true, Accepting: true, Warning: var warning } => HealthCheckResult.Degraded(warning),
            { Warning: var warning } => HealthCheckResult.Unhealthy(warning),
        };
    }
}
