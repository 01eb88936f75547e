using System.Net;
using Residua.Engine.Models;

namespace Residua.Api.Service;

/// <summary>
/// The service has no sign-in, so it serves this machine alone. A web page from elsewhere could still reach it through
/// the user's browser: by a cross-site request, which has a foreign Origin, or by DNS rebinding, which has a foreign Host.
/// </summary>
internal static class LoopbackGuard
{
    /// <exception cref="InvalidInputException">An address is malformed, or reachable from other machines.</exception>
    public static void CheckAddresses(string urls, IConfiguration configuration)
    {
        IEnumerable<string> endpoints = configuration.GetSection("Kestrel:Endpoints").GetChildren().Select(endpoint => endpoint["Url"]).OfType<string>();
        foreach (string url in urls.Split(';', StringSplitOptions.RemoveEmptyEntries).DefaultIfEmpty(urls).Concat(endpoints))
        {
            if (!Uri.TryCreate(url.Replace("//*", "//0.0.0.0").Replace("//+", "//0.0.0.0"), UriKind.Absolute, out Uri? address)
                || address is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "" })
            {
                throw new InvalidInputException($"'{url}' is no address to listen on. Write it like http://localhost:5080.");
            }

            // The server's own parser decides, because it listens on every interface for a host that it takes for a name.
            if (!IsLoopback(BindingAddress.Parse(url).Host))
            {
                throw new InvalidInputException(
                    $"Residua has no sign-in, so it listens on loopback only, and '{url}' is open to the network. "
                    + $"Use http://localhost:{address.Port}, and reach it from elsewhere through a tunnel: ssh -L {address.Port}:localhost:{address.Port} HOST");
            }

            if (address is { Host: "localhost", Port: 0 })
            {
                throw new InvalidInputException($"'{url}' names two addresses, which can't share a free port. Use http://127.0.0.1:0.");
            }
        }
    }

    public static Task CheckRequestAsync(HttpContext context, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        if (!IsLoopback(request.Host.Host))
        {
            return Problems.WriteAsync(
                context, StatusCodes.Status400BadRequest, "The Host header is foreign. Call this service as localhost or 127.0.0.1.");
        }

        if (request.Headers.Origin.Count > 0
            && !string.Equals(request.Headers.Origin, $"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase))
        {
            return Problems.WriteAsync(
                context, StatusCodes.Status403Forbidden, "The Origin header is foreign. Only this service's own pages may call it from a browser.");
        }

        context.Response.Headers.XContentTypeOptions = "nosniff";
        return next(context);
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));
}
