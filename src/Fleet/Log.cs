using Microsoft.Extensions.Logging;
using Residua.Fleet.Flights;

namespace Residua.Fleet;

internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "{How} the private PostgreSQL in {Folder}")]
    public static partial void PrivatePostgresRuns(this ILogger log, string how, string folder);

    [LoggerMessage(LogLevel.Warning, "{Count} flights were running when the service last stopped, and are now marked as interrupted")]
    public static partial void FlightsInterrupted(this ILogger log, int count);

    [LoggerMessage(LogLevel.Information, "Flight {Number} of {Asset} is over ({State}), with {Frames} frames and {Faults} faults")]
    public static partial void FlightOver(this ILogger log, int number, string asset, FlightState state, long frames, int faults);

    [LoggerMessage(LogLevel.Error, "A flight of {Asset} failed unexpectedly")]
    public static partial void FlightCrashed(this ILogger log, Exception error, string asset);

    [LoggerMessage(LogLevel.Warning, "The next flight of {Asset} could not start: {Cause}")]
    public static partial void FlightNotStarted(this ILogger log, string asset, string cause);

    [LoggerMessage(LogLevel.Warning, "The database takes no writes, so results wait in memory: {Cause}")]
    public static partial void DatabaseAway(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "The database takes writes again")]
    public static partial void DatabaseBack(this ILogger log);

    [LoggerMessage(LogLevel.Error, "The database refused {Key}, which is lost")]
    public static partial void EntryRefused(this ILogger log, Exception error, string key);

    [LoggerMessage(LogLevel.Error, "The service stopped with results that the database did not take")]
    public static partial void ResultsLost(this ILogger log);
}
