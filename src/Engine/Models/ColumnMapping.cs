using System.ComponentModel;

namespace Residua.Engine.Models;

/// <summary>How a channel appears in a user's recordings, where the header alone does not say.</summary>
internal sealed record ColumnMapping
{
    [Description("The column's name, where it is neither the channel's name nor a usual alias.")]
    public string? Name { get; init; }

    [Description("The column's unit, where the file gives none or a wrong one.")]
    public string? Unit { get; init; }

    [Description("Recorded numbers that mean 'no valid sample'.")]
    public IReadOnlyList<double>? Invalid { get; init; }
}
