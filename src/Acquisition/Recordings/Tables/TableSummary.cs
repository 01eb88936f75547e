namespace Residua.Acquisition.Recordings.Tables;

/// <summary>What a column mostly holds.</summary>
internal enum ColumnContent
{
    Empty,
    Numbers,
    Dates,
    Text,
}

/// <summary>What one column holds, in the file's own unit.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Unit">Its unit, where the file gives one.</param>
/// <param name="Count">The cells that hold its sort of content.</param>
/// <param name="Min">Its least number.</param>
/// <param name="Max">Its greatest number.</param>
/// <param name="Content">Its sort of content.</param>
/// <param name="Unreadable">The filled cells that hold something else.</param>
internal sealed record ColumnSummary(string Name, string? Unit, long Count, double? Min, double? Max, ColumnContent Content, long Unreadable);

/// <summary>How a file is read, with no model in mind.</summary>
internal sealed record TableSummary(
    string File, string Format, string DecimalMark, long? NamesLine, long? UnitsLine, string? Time, long Rows, IReadOnlyList<ColumnSummary> Columns)
{
    /// <summary>Reads the rest of a table.</summary>
    public static TableSummary Of(Table table, string? time, CancellationToken cancellation = default)
    {
        Tally[] tallies = [.. table.Columns.Select(column => new Tally(table, column))];
        long rows = 0;
        while (table.Next() is { } row)
        {
            cancellation.ThrowIfCancellationRequested();

            // Where rows have a time, one of nothing but words is a footer or a repeated header.
            if (time is null || HasValue(row))
            {
                rows++;
                foreach (Tally tally in tallies)
                {
                    tally.Add(row);
                }
            }
            else if (table.Warnings.Admits("rows were skipped for holding no value"))
            {
                table.Warnings.Say(table.Place(row.Line), "the row holds no value, and is skipped.");
            }
        }

        ColumnSummary[] columns = [.. tallies.Select(tally => tally.Finish())];
        table.Warnings.SumUp();
        return new TableSummary(table.Name, table.Format, $"{table.Numbers.DecimalMark}", table.Header.NamesLine, table.Header.UnitsLine, time, rows, columns);
    }

    private static bool HasValue(Row row)
    {
        int column = 0;
        while (column < row.Count && !Header.IsValue(row, column))
        {
            column++;
        }

        return column < row.Count;
    }

    private sealed class Tally(Table table, Column column)
    {
        private long numbers, dates, words;
        private double min = double.PositiveInfinity, max = double.NegativeInfinity;
        private (long Line, string Text)? firstWord;
        private bool severalWords, hasDayFirst = true, hasMonthFirst = true, ordersDiffer;

        public void Add(Row row)
        {
            if (row.TryNumber(column.Index, table.Numbers, out double number))
            {
                (numbers, min, max) = (numbers + 1, Math.Min(min, number), Math.Max(max, number));
            }
            else if (Moment.TryParse(row[column.Index], out Moment moment) || (!row.IsBlank(column.Index) && Moment.TryOffset(row[column.Index], out _)))
            {
                dates++;
                hasDayFirst &= moment.DayFirst is not null;
                hasMonthFirst &= moment.MonthFirst is not null;
                ordersDiffer |= moment.DayFirst != moment.MonthFirst;
            }
            else if (!row.IsBlank(column.Index))
            {
                words++;
                firstWord ??= (row.Line, row[column.Index].ToString());
                severalWords |= !row[column.Index].SequenceEqual(firstWord.Value.Text);
            }
        }

        public ColumnSummary Finish()
        {
            // One word among numbers, however often, is a mark for a missing sample.
            (ColumnContent content, long count) =
                numbers > 0 && numbers >= dates && (numbers >= words || !severalWords) ? (ColumnContent.Numbers, numbers)
                : dates > words ? (ColumnContent.Dates, dates)
                : (words > 0 ? ColumnContent.Text : ColumnContent.Empty, numbers + dates + words);
            bool numeric = content == ColumnContent.Numbers;
            if (numeric && firstWord is var (line, text))
            {
                table.Warnings.Say(
                    table.Place(line), $"{Table.Quote(text)} in column {column.Name} is not a finite number; the column has {words} such cells.");
            }

            if (content == ColumnContent.Dates && hasDayFirst && hasMonthFirst && ordersDiffer)
            {
                table.Warnings.Say($"the dates in column {column.Name} are ambiguous: the day or the month may come first.");
            }

            return new ColumnSummary(
                column.Name, column.Unit ?? column.SuffixUnit, count, numeric ? min : null, numeric ? max : null, content, numbers + dates + words - count);
        }
    }
}
