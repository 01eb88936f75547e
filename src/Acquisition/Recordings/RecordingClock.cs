using Residua.Acquisition.Recordings.Tables;
using Residua.Acquisition.Units;
using Residua.Engine.Models;

namespace Residua.Acquisition.Recordings;

/// <summary>Reads the time of each row: elapsed time as it stands, and dates or times of day as seconds from the first row.</summary>
internal sealed class RecordingClock
{
    /// <summary>In order of preference.</summary>
    private static readonly string[] Names =
    [
        "time", "elapsedtime", "elapsed", "flighttime", "reltime", "simtime", "runtime", "timestamp", "datetime", "ts", "t", "tout", "seconds", "sec",
        "zeit", "temps", "tiempo", "时间",
    ];

    private readonly Table table;
    private readonly Column? dateColumn, offsetColumn;
    private readonly Unit unit = Unit.None;
    private readonly double[] invalid;
    private readonly double? rowPeriod;
    private bool dayFirst = true, monthFirst = true;
    private Moment? origin;
    private double last, wraps;
    private long rows;

    /// <summary>The clock of a table with no time column, whose rows are <paramref name="rowPeriod"/> seconds apart.</summary>
    public RecordingClock(Table table, double rowPeriod) => (this.table, this.rowPeriod, Column, invalid) = (table, rowPeriod, table.Columns[0], []);

    private RecordingClock(Table table, Column column, string? unitText, ColumnMapping? mapping)
    {
        (this.table, Column, invalid) = (table, column, [.. mapping?.Invalid ?? []]);
        if (FirstMoment(table, column) is not { } first)
        {
            unit = unitText is null ? unit
                : Unit.TryParse(unitText, Quantity.Time, out Unit parsed) ? parsed
                : throw table.Error(
                    table.Header.UnitsLine ?? table.Header.NamesLine, $"in column {column.Name}, {UnitCatalog.WhyNot(unitText, Quantity.Time)}");
            return;
        }

        IsCalendar = true;
        offsetColumn = table.Columns.FirstOrDefault(other => Column.Key(other.Name) is "utcofst" or "utcoffset");

        // A workbook gives a time of day as a moment on the eve of 1900.
        dateColumn = first.DayFirst > new DateOnly(1904, 1, 1).DayNumber || first.MonthFirst != first.DayFirst ? null
            : table.Columns.FirstOrDefault(other => other != column && FirstMoment(table, other) is { HasDate: true, Seconds: null or 0 });
        string order = (mapping?.Unit ?? dateColumn?.Unit ?? unitText ?? "").ToLowerInvariant();
        (dayFirst, monthFirst) = (!order.StartsWith('m') || !order.Contains('d'), !order.StartsWith('d') || !order.Contains('y'));
    }

    public Column Column { get; }

    /// <summary>Whether the file gives dates or times of day rather than elapsed time.</summary>
    public bool IsCalendar { get; }

    public IEnumerable<Column> Columns => rowPeriod is not null ? [] : new[] { Column, dateColumn, offsetColumn }.OfType<Column>();

    public string Description =>
        IsCalendar ? $"{string.Join(", ", Columns.Select(column => column.Name))}, counted from the first row"
        : $"{Column.Name}, in {(unit.Symbol.Length == 0 ? "s (the file gives no unit)" : unit.Symbol)}";

    public static bool IsTime(Column column) => ColumnFinder.IsCalled(column, Names, Quantity.Time, out _);

    /// <summary>The table's clock, or null if it has none.</summary>
    /// <exception cref="InvalidInputException">The time column is ambiguous or has an unknown unit.</exception>
    public static RecordingClock? Find(Table table, ColumnMapping? mapping)
    {
        if (mapping?.Name is { } name && table.Columns.FirstOrDefault(column => ColumnFinder.IsMapped(column, name)) is { } mapped)
        {
            return new RecordingClock(table, mapped, mapping.Unit ?? mapped.Unit ?? mapped.SuffixUnit, mapping);
        }

        foreach (string key in table.Columns.Any(IsTime) ? Names : [])
        {
            foreach (Column column in table.Columns)
            {
                // "T [K]" is no clock, but "time [fortnights]" is one with a bad unit.
                if (ColumnFinder.IsCalled(column, [key], Quantity.Time, out string? suffix)
                    && (key.Length > 2 || column.Unit is null || Unit.TryParse(column.Unit, Quantity.Time, out _)))
                {
                    // A mapping that names another column has no say over this one's stated unit.
                    string? stated = column.Unit ?? suffix;
                    return new RecordingClock(table, column, mapping?.Name is null ? mapping?.Unit ?? stated : stated ?? mapping.Unit, mapping);
                }
            }
        }

        Column? dated = table.Columns.FirstOrDefault(column => FirstMoment(table, column) is { Seconds: not null, Wrap: > 0 });
        return dated is null ? null : new RecordingClock(table, dated, dated.Unit, mapping);
    }

    /// <summary>An elapsed time as seconds; NaN where the model file marks the number as invalid.</summary>
    public double ToSeconds(double number) => invalid.Contains(number) ? double.NaN : unit.Scale == 1 ? number : Math.Round(unit.ToSi(number), 9);

    /// <returns>False where the row has no readable time.</returns>
    /// <exception cref="InvalidInputException">The time could mean two things.</exception>
    public bool TryRead(Row row, out double time)
    {
        if (rowPeriod is { } period)
        {
            time = Math.Round(rows++ * period, 9);
            return true;
        }

        if (!IsCalendar)
        {
            bool read = row.TryNumber(Column.Index, table.Numbers, out time);
            time = ToSeconds(time);
            return read && double.IsFinite(time);
        }

        time = double.NaN;
        if (!Moment.TryParse(row[Column.Index], out Moment moment))
        {
            return false;
        }

        if (dateColumn is not null)
        {
            if (!Moment.TryParse(row[dateColumn.Index], out Moment date))
            {
                return false;
            }

            moment = date with { Seconds = moment.Seconds };
        }

        double offset = 0;
        if (offsetColumn is not null && !Moment.TryOffset(row[offsetColumn.Index], out offset))
        {
            return false;
        }

        moment = moment with { Seconds = (moment.Seconds ?? 0) - offset };
        origin ??= moment;
        time = moment.Seconds.Value - origin.Value.Seconds!.Value;
        time = moment.HasDate != origin.Value.HasDate ? double.NaN : moment.HasDate ? time + Moment.Day * Days(row, moment) : Unwrap(row, time, moment.Wrap);
        return !double.IsNaN(time);
    }

    /// <summary>What the column holds, judged by the first cell that is a number or a moment.</summary>
    private static Moment? FirstMoment(Table table, Column column) =>
        table.Sample.FirstOrDefault(row => Header.IsValue(row, column.Index)) is { } row && Moment.TryParse(row[column.Index], out Moment moment)
            ? moment
            : null;

    /// <summary>Whether the day or the month comes first matters only once the date changes.</summary>
    private double Days(Row row, Moment moment)
    {
        int? byDay = dayFirst ? moment.DayFirst - origin!.Value.DayFirst : null;
        int? byMonth = monthFirst ? moment.MonthFirst - origin!.Value.MonthFirst : null;
        if (byDay is null && byMonth is null)
        {
            return double.NaN;
        }

        (dayFirst, monthFirst) = (byDay is not null, byMonth is not null);
        return dayFirst && monthFirst && byDay != byMonth
            ? throw table.Error(
                row.Line,
                $"the date {Table.Quote(row[(dateColumn ?? Column).Index])} is ambiguous: the day or the month may come first. "
                + "Write the year first, or set columns.time.unit in the model file to \"dmy\" or \"mdy\".")
            : (byDay ?? byMonth)!.Value;
    }

    /// <summary>A clock without a date that jumps by over half its round has passed midnight, or the hour.</summary>
    private double Unwrap(Row row, double time, double wrap)
    {
        if (wrap == 0)
        {
            throw table.Error(row.Line, $"the time {Table.Quote(row[Column.Index])} is ambiguous: it may be hours or minutes. Write it as hh:mm:ss.");
        }

        wraps += wrap * Math.Round((last - time) / wrap);
        last = time;
        return time + wraps;
    }
}
