using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace Residua.Acquisition.Recordings.Tables;

/// <summary>The largest visible sheet of an Excel workbook.</summary>
internal sealed class WorkbookRows : RowSource
{
    private readonly IExcelDataReader reader;
    private readonly Row row = new();
    private long line;

    public WorkbookRows(Stream stream, bool zipped, Action<string> warn)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        try
        {
            if (zipped)
            {
                CheckArchive(stream);
            }

            reader = ExcelReaderFactory.CreateReader(stream);
            List<long> sizes = [];
            do
            {
                sizes.Add(reader.VisibleState == "visible" ? (long)reader.RowCount * reader.FieldCount : 0);
            }
            while (reader.NextResult());

            reader.Reset();
            for (int skipped = sizes.IndexOf(sizes.Max()); skipped > 0; skipped--)
            {
                reader.NextResult();
            }

            Format = $"Excel workbook, sheet '{reader.Name}'";
            if (sizes.Count(size => size > 0) > 1)
            {
                warn($"only its largest sheet, '{reader.Name}', is read.");
            }
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(error);
        }
    }

    public override string Format { get; }

    public override Row? Next()
    {
        try
        {
            if (!reader.Read())
            {
                return null;
            }
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw Damaged(error);
        }

        row.Start(++line);
        for (int column = 0; column < reader.FieldCount; column++)
        {
            switch (reader.GetValue(column))
            {
                case double number:
                    row.AddNumber(number);
                    break;
                case int number:
                    row.AddNumber(number);
                    break;
                case bool flag:
                    row.AddNumber(flag ? 1 : 0);
                    break;
                case DateTime moment:
                    row.AddText(moment.ToString("yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture));
                    break;
                case TimeSpan span:
                    row.AddText(Moment.Write(span));
                    break;
                case var other:
                    row.AddText(other?.ToString());
                    break;
            }
        }

        return row;
    }

    public override void Dispose() => reader.Dispose();

    private static InvalidDataException Damaged(Exception error) => new($"it can't be read as a workbook: {error.Message}", error);

    private static void CheckArchive(Stream stream)
    {
        using (var archive = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true))
        {
            long expanded = archive.Entries.Sum(entry => entry.Length);
            string? problem =
                !archive.Entries.Any(entry => entry.Name.StartsWith("workbook.", StringComparison.OrdinalIgnoreCase))
                    ? "it is a zip archive, but no Excel workbook. Unpack it, or save it as xlsx or CSV."
                : expanded > ReadLimits.Bytes ? ReadLimits.TooLarge
                : ReadLimits.IsTooExpanded(stream.Length, expanded) ? ReadLimits.TooExpanded
                : archive.Entries.Any(entry => entry.Name.Contains("strings", StringComparison.OrdinalIgnoreCase)
                    && entry.Length > ReadLimits.WorkbookTextBytes)
                    ? $"its cells hold more than {ReadLimits.WorkbookTextBytes >> 20} MiB of text, which is the limit. Save it as CSV."
                : null;
            if (problem is not null)
            {
                throw new InvalidDataException(problem);
            }
        }

        stream.Position = 0;
    }
}
