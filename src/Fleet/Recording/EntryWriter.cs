using Npgsql;
using NpgsqlTypes;
using Residua.Fleet.Storage;

namespace Residua.Fleet.Recording;

/// <summary>Writes entries to PostgreSQL in one transaction: rows in order, and chunks by binary COPY.</summary>
internal sealed class EntryWriter(Database database)
{
    public async Task WriteAsync(IReadOnlyCollection<Entry> entries, CancellationToken cancellation)
    {
        Chunk[] chunks = [.. entries.OfType<Chunk>()];
        await using NpgsqlConnection connection = await database.Source.OpenConnectionAsync(cancellation);
        await using NpgsqlTransaction transaction = await connection.BeginTransactionAsync(cancellation);
        await using NpgsqlBatch batch = connection.CreateBatch();
        foreach (RowEntry row in entries.OfType<RowEntry>())
        {
            batch.BatchCommands.Add(Sql.Statement(row.Statement()));
        }

        // COPY has no ON CONFLICT, and a commit whose answer was lost is sent again.
        Guid[] flights = [.. chunks.Select(chunk => chunk.Flight)];
        int[] sequences = [.. chunks.Select(chunk => chunk.Sequence)];
        batch.BatchCommands.Add(Sql.Statement($"DELETE FROM chunks WHERE (flight, sequence) IN (SELECT * FROM unnest({flights}, {sequences}))"));
        await batch.ExecuteNonQueryAsync(cancellation);
        if (chunks.Length > 0)
        {
            await CopyAsync(connection, chunks, cancellation);
        }

        await transaction.CommitAsync(cancellation);
    }

    private static async Task CopyAsync(NpgsqlConnection connection, Chunk[] chunks, CancellationToken cancellation)
    {
        await using NpgsqlBinaryImporter copy = await connection.BeginBinaryImportAsync(
            "COPY chunks (flight, sequence, format, first_time, last_time, frames, samples, rollup) FROM STDIN (FORMAT BINARY)", cancellation);
        foreach (Chunk chunk in chunks)
        {
            await copy.StartRowAsync(cancellation);
            await copy.WriteAsync(chunk.Flight, NpgsqlDbType.Uuid, cancellation);
            await copy.WriteAsync(chunk.Sequence, NpgsqlDbType.Integer, cancellation);
            await copy.WriteAsync(chunk.Format, NpgsqlDbType.Smallint, cancellation);
            await copy.WriteAsync(chunk.FirstTime, NpgsqlDbType.Double, cancellation);
            await copy.WriteAsync(chunk.LastTime, NpgsqlDbType.Double, cancellation);
            await copy.WriteAsync(chunk.Frames, NpgsqlDbType.Bytea, cancellation);
            await copy.WriteAsync(chunk.Samples, NpgsqlDbType.Bytea, cancellation);
            await copy.WriteAsync(chunk.Rollup, NpgsqlDbType.Bytea, cancellation);
        }

        await copy.CompleteAsync(cancellation);
    }
}
