using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Residua.Web.Shell;

namespace Residua.Web;

/// <summary>Adds the dashboard to a host that has the fleet's services.</summary>
internal static class Dashboard
{
    public static IServiceCollection AddDashboard(this IServiceCollection services)
    {
        services.AddRazorComponents().AddInteractiveServerComponents();
        return services;
    }

    /// <summary>Serves the pages and their files. The host calls <c>UseStaticWebAssets</c>, or the files are empty under <c>dotnet run</c>.</summary>
    public static WebApplication MapDashboard(this WebApplication app)
    {
        app.UseAntiforgery();
        app.MapStaticAssets("residua.staticwebassets.endpoints.json");
        app.MapRazorComponents<App>().AddInteractiveServerRenderMode();
        return app;
    }
}
