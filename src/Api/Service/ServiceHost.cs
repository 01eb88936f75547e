namespace Residua.Api.Service;

/// <summary>Composes and runs the service.</summary>
internal static class ServiceHost
{
    /// <summary>Runs until it is cancelled or told to stop.</summary>
    /// <exception cref="Engine.Models.InvalidInputException">An option or setting is wrong, or the data folder is in use.</exception>
    public static Task RunAsync(ServeOptions options, CancellationToken cancellation) =>
        WebApplication.Create([.. options.HostArguments]).RunAsync(cancellation);
}
