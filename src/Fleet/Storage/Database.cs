using System.Runtime.CompilerServices;
using DbUp;
using DbUp.Engine;
using Microsoft.Extensions.Logging;
using Npgsql;
using Residua.Engine.Models;
using Residua.Fleet.Storage.Postgres;

namespace Residua.Fleet.Storage;

/// <summary>The service's PostgreSQL, private or outside, with its schema up to date.</summary>
internal sealed class Database(FleetSettings settings, DataFolder folder, ILogger<Database> log) : IAsyncDisposable
{
    /// <summary>"Residua" in ASCII: the advisory lock that a service holds on its database.</summary>
    private const long OwnerLock = 0x52657369647561, MigrationLock = OwnerLock + 1;

    private const int ProbeSeconds = 10;

    private PrivatePostgres? server;
    private NpgsqlDataSource? source;
    private NpgsqlConnection? owner;

    public NpgsqlDataSource Source => source ?? throw new RefusedException(Refusal.Unavailable, "The database is not open.");

    public async Task OpenAsync(CancellationToken cancellation)
    {
        string? connection = settings.ConnectionString;
        if (connection is null)
        {
            server = await PrivatePostgres.StartAsync(folder.Postgres, cancellation);
            connection = server.ConnectionString;
            log.PrivatePostgresRuns(server.Adopted ? "Adopted" : "Started", folder.Postgres);
        }

        try
        {
            var builder = new NpgsqlConnectionStringBuilder(connection);
            if (!builder.ShouldSerialize("GSS Encryption Mode"))
            {
                // Looking for Kerberos prints an error wherever it is not installed.
                builder.GssEncryptionMode = GssEncryptionMode.Disable;
            }

            connection = builder.ConnectionString;
            source = NpgsqlDataSource.Create(connection);
            owner = await source.OpenConnectionAsync(cancellation);
        }
        catch (Exception error) when (settings.ConnectionString is not null
            && error is NpgsqlException or ArgumentException or System.Net.Sockets.SocketException)
        {
            throw new InvalidInputException($"The PostgreSQL in ConnectionStrings__Residua can't be used: {error.Message}", error);
        }

        await ClaimAsync(cancellation);

        // Nodes that start together take turns.
        await using var turn = new NpgsqlCommand($"SELECT pg_advisory_lock({MigrationLock})", owner) { CommandTimeout = 0 };
        await turn.ExecuteNonQueryAsync(cancellation);
        Migrate(connection);
        turn.CommandText = $"SELECT pg_advisory_unlock({MigrationLock})";
        await turn.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>Asks the server for a sign of life. After an outage, it takes the database's lock again.</summary>
    /// <returns>Why it does not answer, or null if it does.</returns>
    public async Task<string?> ProbeAsync(CancellationToken cancellation)
    {
        try
        {
            if (owner is null)
            {
                // The pool's connections died with the server.
                Source.Clear();
                owner = await Source.OpenConnectionAsync(cancellation);
                await ClaimAsync(cancellation);
            }

            await using var probe = new NpgsqlCommand("SELECT 1", owner) { CommandTimeout = ProbeSeconds };
            await probe.ExecuteNonQueryAsync(cancellation);
            return null;
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            Source.Clear();
            await (owner?.DisposeAsync() ?? default);
            owner = null;
            return error.Message;
        }
    }

    /// <summary>Starts a private server again that has died. If that fails, the next probe says so.</summary>
    public async Task ReviveAsync(CancellationToken cancellation)
    {
        try
        {
            if (server is not null && await server.ReviveAsync(cancellation))
            {
                log.PrivatePostgresRuns("Restarted", folder.Postgres);
            }
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            log.DatabaseAway(error.Message);
        }
    }

    /// <summary>Runs statements as one transaction.</summary>
    /// <returns>How many rows they changed.</returns>
    public async Task<int> ExecuteAsync(IEnumerable<FormattableString> statements, CancellationToken cancellation)
    {
        await using NpgsqlBatch batch = Source.CreateBatch();
        foreach (FormattableString statement in statements)
        {
            batch.BatchCommands.Add(Sql.Statement(statement));
        }

        return await batch.ExecuteNonQueryAsync(cancellation);
    }

    /// <summary>Runs a query whose one column is JSON.</summary>
    public async Task<List<T>> ListAsync<T>(FormattableString query, CancellationToken cancellation) =>
        await StreamAsync(query, row => StoredJson.Read<T>(row.GetString(0)), cancellation).ToListAsync(cancellation);

    /// <summary>The first row of <see cref="ListAsync"/>, if there is one.</summary>
    public async Task<T?> FindAsync<T>(FormattableString query, CancellationToken cancellation) =>
        (await ListAsync<T>(query, cancellation)).FirstOrDefault();

    public async IAsyncEnumerable<T> StreamAsync<T>(
        FormattableString query, Func<NpgsqlDataReader, T> read, [EnumeratorCancellation] CancellationToken cancellation)
    {
        await using NpgsqlBatch batch = Source.CreateBatch();
        batch.BatchCommands.Add(Sql.Statement(query));
        await using NpgsqlDataReader rows = await batch.ExecuteReaderAsync(cancellation);
        while (await rows.ReadAsync(cancellation))
        {
            yield return read(rows);
        }
    }

    /// <exception cref="RefusedException">There is no such asset.</exception>
    public async Task RequireAssetAsync(string asset, CancellationToken cancellation) =>
        _ = await FindAsync<string>($"SELECT to_json(id) FROM assets WHERE id = {asset}", cancellation) ?? throw RefusedException.NotFound("asset", asset);

    public async ValueTask DisposeAsync()
    {
        foreach (IAsyncDisposable? part in new IAsyncDisposable?[] { owner, source, server })
        {
            await (part?.DisposeAsync() ?? default);
        }
    }

    /// <summary>A second service would take the first one's flights for the remains of a crash. The nodes of a cluster share the lock.</summary>
    private async Task ClaimAsync(CancellationToken cancellation)
    {
        // The wait lets PostgreSQL notice that a killed service is gone.
        string take = settings.Cluster is null ? "pg_advisory_lock" : "pg_advisory_lock_shared";
        await using var claim = new NpgsqlCommand($"SET LOCAL lock_timeout = '5s'; SELECT {take}({OwnerLock})", owner);
        try
        {
            await claim.ExecuteNonQueryAsync(cancellation);
        }
        catch (PostgresException error) when (error.SqlState == PostgresErrorCodes.LockNotAvailable)
        {
            throw new InvalidInputException(
                "The database is in use by another Residua service. Stop that one, use another database, or make both nodes of a cluster.", error);
        }
    }

    private static void Migrate(string connection)
    {
        UpgradeEngine engine = DeployChanges.To.PostgresqlDatabase(connection)
            .WithScriptsEmbeddedInAssembly(typeof(Database).Assembly)
            .WithVariablesDisabled()
            .WithTransactionPerScript()
            .LogToNowhere()
            .Build();
        if (engine.GetExecutedButNotDiscoveredScripts() is [var unknown, ..])
        {
            throw new InvalidInputException($"The database has the migration {unknown}, which this release does not know. Use the release that wrote it.");
        }

        if (engine.PerformUpgrade() is { Successful: false } result)
        {
            throw new InvalidOperationException($"The migration {result.ErrorScript?.Name} failed: {result.Error.Message}", result.Error);
        }
    }
}
