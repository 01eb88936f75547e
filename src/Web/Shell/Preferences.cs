using System.Globalization;
using Residua.Acquisition.Units;
using Residua.Engine.Models;

namespace Residua.Web.Shell;

/// <summary>One viewer's display choices, as their browser keeps them.</summary>
/// <param name="Zone">The browser's IANA time zone.</param>
internal sealed record Preferences(string Theme, bool UsUnits, bool LocalTime, string? Zone)
{
    public Unit UnitOf(Quantity quantity) => Unit.Display(quantity, UsUnits ? DisplayUnits.UsCustomary : DisplayUnits.Si);

    /// <summary>An SI value in the viewer's unit, with its symbol.</summary>
    public string Reading(double value, Quantity quantity)
    {
        Unit unit = UnitOf(quantity);
        return double.IsFinite(value) ? $"{Words.Figure(unit.FromSi(value), quantity == Quantity.Ratio ? 3 : 4)} {unit.Symbol}".TrimEnd() : "–";
    }

    public string Time(DateTimeOffset time) => LocalTime && Zone is not null && TimeZoneInfo.TryFindSystemTimeZoneById(Zone, out TimeZoneInfo? zone)
        ? TimeZoneInfo.ConvertTime(time, zone).ToString("yyyy-MM-dd HH:mm:ss zzz", CultureInfo.InvariantCulture)
        : time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", CultureInfo.InvariantCulture);
}
