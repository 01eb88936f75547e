using Residua.Acquisition.Recordings.Tables;
using Residua.Acquisition.Units;
using Residua.Engine.Models;

namespace Residua.Acquisition.Recordings;

/// <summary>The column that feeds a channel, and how its numbers become SI.</summary>
internal sealed record Binding(Channel Channel, Column Column, Unit Unit, double[] Invalid)
{
    /// <summary>A cell's value in SI; NaN if it stands for no sample, or is not finite.</summary>
    public double ToSi(double number) => !Invalid.Contains(number) && Unit.ToSi(number) is var value && double.IsFinite(value) ? value : double.NaN;
}
