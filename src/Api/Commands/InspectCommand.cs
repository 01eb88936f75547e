using System.CommandLine;
using Residua.Acquisition.Recordings;
using Residua.Acquisition.Recordings.Tables;
using Residua.Engine.Models;

namespace Residua.Api.Commands;

internal static class InspectCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string[]> files = Inputs.FilesArgument("The tables to read.");
        Option<bool> json = Inputs.JsonOption();
        return new Command("inspect", "Say how a file is read: its format, columns, units and ranges.") { files, json }.Does((parsed, cancellation) =>
        {
            string[] paths = parsed.GetRequiredValue(files);
            Action<TableSummary> print = parsed.GetValue(json) ? terminal.Json : summary => Print(summary, terminal);
            return FileBatch.Run(paths, (index, warn) => Inspect(paths[index], warn, cancellation), (_, summary) => print(summary), terminal, cancellation);
        });
    }

    private static TableSummary Inspect(string path, Action<string> warn, CancellationToken cancellation)
    {
        using var table = Table.Open(Table.OpenFile(path), path, warn);
        string? time = null;
        try
        {
            time = RecordingClock.Find(table, mapping: null)?.Description;
        }
        catch (InvalidInputException error)
        {
            warn(error.Message);
        }

        return TableSummary.Of(table, time, cancellation);
    }

    private static void Print(TableSummary summary, Terminal terminal)
    {
        terminal.Say($"{summary.File}: {summary.Rows} rows, {summary.Columns.Count} columns");
        terminal.Say($"  Format: {summary.Format}{(summary.DecimalMark == "," ? ", with decimal commas" : "")}");
        terminal.Say("  Header: " + summary switch
        {
            { NamesLine: null } => "none",
            { NamesLine: 0 } => "the file's schema",
            _ => $"names on line {summary.NamesLine}{(summary.UnitsLine is { } line ? $", units on line {line}" : "")}",
        });
        terminal.Say($"  Time: {summary.Time ?? "no column found"}");
        terminal.Say();
        terminal.Table(
            ["Column", "Unit", "Content", "Count", "Unreadable", "Min", "Max"],
            summary.Columns.Select(column => new[]
            {
                column.Name, column.Unit ?? "", Terminal.Word(column.Content), $"{column.Count}", $"{column.Unreadable}",
                Terminal.Number(column.Min, "G10"), Terminal.Number(column.Max, "G10"),
            }));
    }
}
