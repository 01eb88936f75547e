using System.IO.Compression;

namespace Residua.Acquisition.Recordings.Tables;

/// <summary>The rows of a file in one of the formats, titles and headers included. Damage throws <see cref="InvalidDataException"/>.</summary>
internal abstract class RowSource : IDisposable
{
    /// <summary>The format in words, for people.</summary>
    public abstract string Format { get; }

    /// <summary>What <see cref="Row.Line"/> counts.</summary>
    public virtual string LineWord => "row";

    /// <summary>Whether a blank cell keeps its place, so that the cells of a short row are still in their columns.</summary>
    public virtual bool KeepsBlankCells => true;

    /// <summary>Opens a stream by what its first bytes say, and owns it from then on.</summary>
    public static RowSource Open(Stream stream, Action<string> warn)
    {
        var input = new InputStream(stream);
        try
        {
            if (input.Head is [0x1F, 0x8B, ..])
            {
                input = new InputStream(new GZipStream(input, CompressionMode.Decompress), compressed: input, warn);
            }

            return input.Head switch
            {
                [] => throw new InvalidDataException("it is empty."),
                [(byte)'P', (byte)'A', (byte)'R', (byte)'1', 0x15, ..] => new ParquetRows(input.ToSeekable()),
                [(byte)'P', (byte)'K', 3, 4, ..] => new WorkbookRows(input.ToSeekable(), zipped: true, warn),
                [0xD0, 0xCF, 0x11, 0xE0, ..] => new WorkbookRows(input.ToSeekable(), zipped: false, warn),
                _ => new TextRows(input),
            };
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>The next row, valid until the next call; null at the end.</summary>
    public abstract Row? Next();

    public abstract void Dispose();

    /// <summary>Whether an exception from a format's library means a damaged file. They throw whatever the damage happens to cause.</summary>
    protected static bool IsDamage(Exception error) => error is not (InvalidDataException or OperationCanceledException);
}
