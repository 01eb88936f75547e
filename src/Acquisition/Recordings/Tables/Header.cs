using Residua.Acquisition.Units;

namespace Residua.Acquisition.Recordings.Tables;

/// <summary>Finds the names, the units and the start of the data among the first rows of a file.</summary>
/// <param name="Columns">Numbered names where the file has none.</param>
/// <param name="NamesLine">The line of the names, if any.</param>
/// <param name="UnitsLine">The line of a separate row of units, if any.</param>
/// <param name="FirstData">The index of the first row of data among the rows given.</param>
internal sealed record Header(IReadOnlyList<Column> Columns, long? NamesLine, long? UnitsLine, int FirstData)
{
    /// <summary>Recorders log much besides the quantities whose units are known here, so this share of known ones makes a row of units.</summary>
    private const double LeastShareOfUnits = 0.3;

    /// <param name="rows">The first rows that are not blank.</param>
    /// <param name="isExpected">Whether a column is one that the caller looks for, which settles a choice between rows of words.</param>
    public static Header Find(IReadOnlyList<Row> rows, Func<Column, bool>? isExpected)
    {
        bool[] holdsValues = new bool[rows.Max(row => row.Count)];
        int[] values = new int[rows.Count];
        int[] valuesByWidth = new int[holdsValues.Length + 1];
        foreach ((int index, Row row) in rows.Index())
        {
            for (int column = 0; column < row.Count && !row.IsComment; column++)
            {
                if (IsValue(row, column))
                {
                    holdsValues[column] = true;
                    values[index]++;
                }
            }

            valuesByWidth[row.Count] += values[index];
        }

        // Names are different words that stand above values. Titles have few of them, and so have rows of data.
        int valueColumns = holdsValues.Count(holds => holds), width = Array.IndexOf(valuesByWidth, valuesByWidth.Max());
        int names = -1;
        double best = double.NegativeInfinity;
        foreach ((int index, Row row) in rows.Index().Where(row => 2 * values[row.Index] < row.Item.Filled))
        {
            string[] cells = Cells(row);
            string[] words = [.. cells.Where((cell, i) => cell.Length > 0 && (holdsValues[i] || valueColumns == 0) && !IsValue(row, i)).Distinct()];
            double score = words.Length - 0.75 * words.Count(IsUnit) + (row.Count == width ? 0.5 : 0) - (row.IsComment ? 0.25 : 0)
                + (isExpected is null ? 0 : words.Count(word => isExpected(Column.Parse(0, word, null))));
            if (words.Length > values[index] && 2 * words.Length >= valueColumns && score > best)
            {
                (names, best) = (index, score);
            }
        }

        if (names < 0)
        {
            int first = rows.Index().FirstOrDefault(row => row.Item.Count == width && values[row.Index] > 0).Index;
            int filled = rows.Skip(first).Max(row => row.IsComment ? 0 : Math.Min(row.Filled, width));
            return new Header([.. Enumerable.Range(0, filled).Select(i => Column.Parse(i, "", null))], null, null, first);
        }

        int data = names + 1, units = -1;
        for (; data < rows.Count; data++)
        {
            if (units < 0 && IsUnitRow(rows[data], rows[names]))
            {
                units = data;
            }
            else if (values[data] > 0)
            {
                break;
            }
        }

        units = units < 0 && names > 0 && IsUnitRow(rows[names - 1], rows[names]) ? names - 1 : units;
        string[] unitCells = units < 0 ? [] : [.. Cells(rows[units]).Select(Column.WithoutBrackets)];
        return new Header(
            [.. Cells(rows[names]).Select((name, i) => Column.Parse(i, SpreadsheetText.Restore(name), unitCells.ElementAtOrDefault(i)))],
            rows[names].Line,
            units < 0 ? null : rows[units].Line,
            data);
    }

    public static bool IsValue(Row row, int column) =>
        row.IsStoredNumber(column) || NumberFormat.IsNumberInAnyFormat(row[column]) || Moment.TryParse(row[column], out _);

    private static bool IsUnit(string cell) => Column.WithoutBrackets(cell) is var inner && (inner.Length < cell.Length || UnitCatalog.IsUsual(inner));

    /// <summary>A 1 may be the unit of a ratio; any other number makes the row data, in which "-" is a missing sample.</summary>
    private static bool IsUnitRow(Row row, Row names)
    {
        string[] cells = [.. Cells(row).Where(cell => cell.Length > 0)];
        return 2 * row.Count > names.Filled
            && !cells.Any(cell => cell != "1" && NumberFormat.IsNumberInAnyFormat(cell))
            && cells.Count(cell => cell is not ("1" or "-") && IsUnit(cell)) is > 0 and var known
            && known + cells.Count(cell => cell is "1" or "-") >= LeastShareOfUnits * cells.Length;
    }

    /// <summary>A header may be written as a comment.</summary>
    private static string[] Cells(Row row) =>
        [.. Enumerable.Range(0, row.Filled).Select(i => (i == 0 && row.IsComment ? row[i].TrimStart("#%/ ") : row[i]).ToString())];
}
