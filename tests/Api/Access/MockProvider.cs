using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Residua.Api.Tests.Service;

namespace Residua.Api.Tests.Access;

/// <summary>An OpenID Connect provider on loopback that signs in whoever the test names.</summary>
internal sealed class MockProvider : IAsyncDisposable
{
    public const string ClientId = "residua";

    private readonly RSA key = RSA.Create(2048), otherKey = RSA.Create(2048);
    private readonly WebApplication app = LoopbackServer.Create();
    private string? nonce, challenge;

    public string Url => app.Urls.Single();

    public (string Name, string[] Roles, bool Forged) Person { get; set; }

    public Task StartAsync()
    {
        RSAParameters open = key.ExportParameters(includePrivateParameters: false);
        app.MapGet("/.well-known/openid-configuration", () =>
            new { issuer = Url, authorization_endpoint = $"{Url}/authorize", token_endpoint = $"{Url}/token", jwks_uri = $"{Url}/keys" });
        app.MapGet("/keys", () =>
            new { keys = new[] { new { kty = "RSA", kid = "1", n = Base64Url.EncodeToString(open.Modulus), e = Base64Url.EncodeToString(open.Exponent) } } });
        app.MapGet("/authorize", (HttpRequest request) =>
        {
            (nonce, challenge) = (request.Query["nonce"], request.Query["code_challenge"]);
            return Results.Redirect($"{request.Query["redirect_uri"]}?code=1&state={request.Query["state"]}");
        });
        app.MapPost("/token", async (HttpRequest request) =>
            Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes($"{(await request.ReadFormAsync())["code_verifier"]}"))) == challenge
                ? Results.Json(new { id_token = IdToken(), access_token = "unused", token_type = "Bearer" })
                : Results.BadRequest(new { error = "invalid_grant" }));
        return app.StartAsync();
    }

    public async ValueTask DisposeAsync()
    {
        await app.DisposeAsync();
        key.Dispose();
        otherKey.Dispose();
    }

    private string IdToken() => new JsonWebTokenHandler().CreateToken(new SecurityTokenDescriptor
    {
        Issuer = Url,
        Audience = ClientId,
        Claims = new Dictionary<string, object> { ["sub"] = "1", ["preferred_username"] = Person.Name, ["roles"] = Person.Roles, ["nonce"] = nonce! },
        SigningCredentials = new(new RsaSecurityKey(Person.Forged ? otherKey : key) { KeyId = Person.Forged ? "2" : "1" }, SecurityAlgorithms.RsaSha256),
    });
}
