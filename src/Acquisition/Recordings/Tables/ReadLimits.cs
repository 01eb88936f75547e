namespace Residua.Acquisition.Recordings.Tables;

/// <summary>What the reader refuses, so that a wrong or damaged file can't exhaust the machine. All lie far above real use.</summary>
internal static class ReadLimits
{
    /// <summary>Bytes in a file, before and after decompression: over 300 hours of 25 channels at 50 Hz.</summary>
    public const long Bytes = 16L << 30;

    /// <summary>Recordings shrink 3 to 50 times; only one byte repeated without end comes near this.</summary>
    public const int Expansion = 500;

    /// <summary>Up to this size any expansion is harmless.</summary>
    public const long FreelyExpandedBytes = 32L << 20;

    public const int Columns = 10_000;

    public const int LineLength = 1_000_000;

    /// <summary>A Parquet row group is read whole, at 8 bytes a cell.</summary>
    public const long RowGroupCells = 100_000_000;

    /// <summary>A workbook's shared text is read whole.</summary>
    public const long WorkbookTextBytes = 256L << 20;

    public static string TooLarge => $"it holds more than {Bytes >> 30} GiB, which is the limit. Split it into flights.";

    public static string TooExpanded => $"it expands to more than {Expansion} times its size, which is the limit and no recording does.";

    public static bool IsTooExpanded(long compressed, long expanded) => expanded > FreelyExpandedBytes && expanded / Expansion > compressed;
}
