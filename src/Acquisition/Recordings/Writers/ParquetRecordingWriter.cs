using Parquet;
using Parquet.Schema;
using Residua.Engine.Models;

namespace Residua.Acquisition.Recordings.Writers;

internal sealed class ParquetRecordingWriter : RecordingWriter
{
    /// <summary>Large enough to compress well, and small enough to hold for a hundred columns.</summary>
    private const int GroupRows = 16_384;

    private readonly DataField[] fields;
    private readonly double?[][] columns;
    private readonly ParquetWriter writer;
    private int rows;

    public ParquetRecordingWriter(Stream stream, IReadOnlyList<(string Name, Quantity Quantity)> columns)
        : base(columns)
    {
        fields = [.. Headings.Select(heading => new DataField<double?>(heading))];
        this.columns = [.. fields.Select(_ => new double?[GroupRows])];

        // The library is asynchronous only. The thread pool keeps it clear of the caller's synchronization context.
        writer = Task.Run(() => ParquetWriter.CreateAsync(new ParquetSchema(fields), stream)).GetAwaiter().GetResult();
    }

    public override void Write(double time, ReadOnlySpan<double> frame)
    {
        columns[0][rows] = Math.Round(time, 9);
        for (int i = 0; i < Units.Length; i++)
        {
            columns[i + 1][rows] = double.IsFinite(frame[i]) ? Units[i].FromSi(frame[i]) : null;
        }

        if (++rows == GroupRows)
        {
            Task.Run(WriteGroupAsync).GetAwaiter().GetResult();
        }
    }

    public override void Complete() => Task.Run(async () =>
    {
        if (rows > 0)
        {
            await WriteGroupAsync();
        }

        await writer.DisposeAsync();
    }).GetAwaiter().GetResult();

    private async Task WriteGroupAsync()
    {
        using ParquetRowGroupWriter group = writer.CreateRowGroup();
        for (int i = 0; i < fields.Length; i++)
        {
            await group.WriteAsync<double>(fields[i], columns[i].AsMemory(0, rows));
        }

        rows = 0;
    }
}
