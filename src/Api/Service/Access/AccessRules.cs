using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Components.Endpoints;
using Microsoft.AspNetCore.StaticAssets;
using Residua.Fleet.Access;
using Residua.Web.Access;

namespace Residua.Api.Service.Access;

/// <param name="Deed">What a route does; null if it holds no data and is open to all.</param>
/// <param name="Ingest">Whether an ingest key may call it, for its own asset.</param>
internal readonly record struct Rule(Deed? Deed, bool Ingest = false)
{
    public static Rule Public { get; } = new(null);

    public static implicit operator Rule(Deed deed) => new(deed);
}

/// <summary>What every route and hub method does. One that is missing here takes an admin, and fails a test.</summary>
internal static partial class AccessRules
{
    private const string Api = "/api/v1";

    private static readonly Dictionary<string, Rule> Rest = new()
    {
        ["GET /models"] = Deed.Read,
        ["GET /models/{id}"] = Deed.Read,
        ["PUT /models/{id}"] = Deed.StoreModel,

        ["GET /assets"] = Deed.Read,
        ["POST /assets"] = Deed.CreateAsset,
        ["GET /assets/{id}"] = new(Deed.Read, Ingest: true),
        ["PATCH /assets/{id}"] = Deed.ChangeAsset,
        ["GET /assets/{id}/flights"] = Deed.Read,
        ["POST /assets/{id}/flights"] = new(Deed.StartFlight, Ingest: true),
        ["POST /assets/{id}/recordings"] = new(Deed.UploadRecording, Ingest: true),
        ["POST /assets/{id}/frames"] = new(Deed.SendFrames, Ingest: true),
        ["GET /assets/{id}/injections"] = Deed.Read,
        ["POST /assets/{id}/injections"] = Deed.Inject,
        ["DELETE /assets/{id}/injections/{n}"] = Deed.RemoveInjection,
        ["GET /assets/{id}/baseline"] = Deed.Read,
        ["GET /assets/{id}/baselines"] = Deed.Read,
        ["POST /assets/{id}/baseline/reset"] = Deed.ResetBaseline,
        ["GET /assets/{id}/notes"] = Deed.Read,
        ["POST /assets/{id}/notes"] = Deed.AddNote,
        ["GET /assets/{id}/trend"] = Deed.Read,
        ["GET /assets/{id}/summaries"] = Deed.Read,
        ["GET /assets/{id}/maintenance"] = Deed.Read,
        ["POST /assets/{id}/maintenance"] = Deed.RecordMaintenance,
        ["DELETE /assets/{id}/maintenance/{n}"] = Deed.DeleteMaintenance,

        ["GET /flights/{id}"] = new(Deed.Read, Ingest: true),
        ["POST /flights/{id}/end"] = new(Deed.EndFlight, Ingest: true),
        ["GET /flights/{id}/series"] = Deed.Read,
        ["GET /flights/{id}/model"] = Deed.Read,
        ["GET /flights/{id}/export"] = Deed.Read,
        ["GET /flights/{id}/summary"] = Deed.Read,
        ["GET /flights/{id}/diagnoses"] = Deed.Read,
        ["POST /flights/{id}/diagnoses"] = Deed.DiagnoseAgain,

        ["GET /alerts"] = Deed.Read,
        ["GET /alerts/{id}"] = Deed.Read,
        ["POST /alerts/{id}/acknowledge"] = Deed.AcknowledgeAlert,
        ["POST /alerts/{id}/shelve"] = Deed.ShelveAlert,
        ["POST /alerts/{id}/close"] = Deed.CloseAlert,
        ["POST /alerts/{id}/verdict"] = Deed.JudgeAlert,

        ["GET /setups"] = Deed.Oversee,
        ["POST /setups"] = Deed.SetUp,
        ["GET /setups/{id}"] = Deed.Oversee,
        ["DELETE /setups/{id}"] = Deed.SetUp,
        ["POST /setups/{id}/recordings"] = Deed.SetUp,
        ["DELETE /setups/{id}/recordings/{index}"] = Deed.SetUp,
        ["GET /setups/{id}/columns"] = Deed.Oversee,
        ["POST /setups/{id}/calibration"] = Deed.SetUp,
        ["DELETE /setups/{id}/calibration"] = Deed.SetUp,
        ["POST /setups/{id}/asset"] = Deed.CreateAsset,

        ["GET /ranking"] = Deed.Read,
        ["POST /snapshots"] = Deed.ImportSnapshots,
        ["PUT /models/{id}/history"] = Deed.ImportSnapshots,
        ["DELETE /models/{id}/history"] = Deed.ImportSnapshots,
        ["GET /storage"] = Deed.Read,
        ["GET /keys"] = Deed.Oversee,
        ["POST /keys"] = Deed.CreateKey,
        ["DELETE /keys/{id}"] = Deed.RevokeKey,
        ["GET /audit"] = Deed.Oversee,
        ["GET /webhook/deliveries"] = Deed.Oversee,
    };

    /// <summary>By first segment: these are mapped by libraries, with routes of their own below them.</summary>
    private static readonly Dictionary<string, Rule> Others = new()
    {
        ["healthz"] = Rule.Public,
        ["readyz"] = Rule.Public,
        ["openapi"] = Rule.Public,
        ["reference"] = Rule.Public,
        ["sign-in"] = Rule.Public,
        ["sign-out"] = Rule.Public,
        ["_framework"] = Rule.Public,

        // Static files that have changed since the build.
        ["{**path}"] = Rule.Public,
        ["_blazor"] = Deed.Read,
        ["hubs"] = Deed.Read,
        ["metrics"] = Deed.Read,
    };

    private static readonly Dictionary<string, Deed> HubMethods = new()
    {
        [nameof(LiveHub.Subscribe)] = Deed.Read,
        [nameof(LiveHub.SubscribeFleet)] = Deed.Read,
    };

    private static readonly ConcurrentDictionary<string, string> Paths = new();

    public static Deed OfHubMethod(string name) => HubMethods.GetValueOrDefault(name, Deed.Unstated);

    /// <summary>Only someone who may read learns that there is no such route, or that it takes another method.</summary>
    public static Rule Of(Endpoint? endpoint, string method) =>
        endpoint is not RouteEndpoint route ? Deed.Read
        : route.Metadata.GetMetadata<StaticAssetDescriptor>() is not null ? Rule.Public
        : route.Metadata.GetMetadata<ComponentTypeMetadata>() is { } page ? NeedsAttribute.Of(page.Type)
        : Of(route.RoutePattern.RawText ?? "", method);

    public static Rule Of(string pattern, string method)
    {
        string path = Paths.GetOrAdd(pattern, raw => $"/{Constraint().Replace(raw, "}").Trim('/')}");
        return path.StartsWith(Api, StringComparison.Ordinal)
            ? Rest.GetValueOrDefault($"{method} {path[Api.Length..]}", Deed.Unstated)
            : Others.GetValueOrDefault(path.Split('/')[1], Deed.Unstated);
    }

    [GeneratedRegex(":[^}]*}")]
    private static partial Regex Constraint();
}
