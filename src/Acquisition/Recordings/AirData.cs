using Residua.Acquisition.Units;
using Residua.Engine.Models;

namespace Residua.Acquisition.Recordings;

/// <summary>Works out an engine's inlet conditions where a recorder gives pressure altitude, Mach number and static temperature instead.</summary>
internal sealed class AirData
{
    /// <summary>Air data changes slowly, and recorders sample it at 1 Hz or faster. An older sample is not combined with a new one, s.</summary>
    private const double LongestHold = 4;

    private const string StaticPressure = "Pamb", TotalPressure = "P2", TotalTemperature = "T2";

    private static readonly Channel Altitude = new("altitude", Quantity.Length, ChannelRole.Ambient);
    private static readonly Channel Mach = new("mach", Quantity.Ratio, ChannelRole.Ambient);
    private static readonly Channel StaticTemperature = new("SAT", Quantity.Temperature, ChannelRole.Ambient);

    private readonly List<Rule> rules = [];

    /// <summary>Finds stand-ins for the inlet channels that have no column, and appends their bindings.</summary>
    public AirData(IReadOnlyList<Channel> channels, List<Binding?> bindings, ColumnFinder finder, IReadOnlyDictionary<string, ColumnMapping> mappings)
    {
        int Slot(string name) => channels.Index().FirstOrDefault(channel => channel.Item.Name == name, (Index: -1, Item: Mach)).Index;
        bool Lacks(int slot) => slot >= 0 && !Supplies(slot) && bindings[slot] is null;
        bool Has(int slot) => slot >= 0 && !Lacks(slot);
        int StandIn(Channel channel)
        {
            int slot = bindings.FindIndex(binding => binding?.Channel.Name == channel.Name);
            if (slot < 0 && finder.Bind([channel], mappings)[0] is { } found)
            {
                slot = bindings.Count;
                bindings.Add(found);
            }

            return slot;
        }

        (int pamb, int p2, int t2) = (Slot(StaticPressure), Slot(TotalPressure), Slot(TotalTemperature));
        if (Lacks(pamb) && StandIn(Altitude) is >= 0 and var altitude)
        {
            rules.Add(new Rule(pamb, altitude, altitude, (height, _) => StandardPressure(height)));
        }

        if ((Lacks(pamb) ? Has(p2) : Has(pamb) && Lacks(p2)) && StandIn(Mach) is >= 0 and var mach)
        {
            rules.Add(Lacks(p2)
                ? new Rule(p2, pamb, mach, (pressure, number) => pressure * Math.Pow(Ram(number), 3.5))
                : new Rule(pamb, p2, mach, (pressure, number) => pressure / Math.Pow(Ram(number), 3.5)));
        }

        if (Lacks(t2) && StandIn(StaticTemperature) is >= 0 and var temperature)
        {
            if (StandIn(Mach) is >= 0 and var number)
            {
                rules.Add(new Rule(t2, temperature, number, (outside, speed) => outside * Ram(speed)));
            }
            else if (Has(pamb) && Has(p2))
            {
                int ratio = bindings.Count;
                bindings.Add(null);
                rules.Add(new Rule(ratio, p2, pamb, (total, ambient) => Math.Max(1, total / ambient)));
                rules.Add(new Rule(t2, temperature, ratio, (outside, rise) => outside * Math.Pow(rise, 1 / 3.5)));
            }
        }
    }

    /// <summary>What else would do for a channel that has no column, as the end of a sentence.</summary>
    public static string Alternative(string channel) => channel switch
    {
        StaticPressure => " (or pressure altitude)",
        TotalPressure => " (or Mach number)",
        TotalTemperature => " (or static air temperature)",
        _ => "",
    };

    /// <summary>A mapping of Pamb to a unit of length, or of P2 to "mach", is a mapping of its stand-in.</summary>
    public static Dictionary<string, ColumnMapping> WithStandIns(IReadOnlyDictionary<string, ColumnMapping>? mappings) =>
        mappings?.ToDictionary(
            pair => pair switch
            {
                { Key: StaticPressure, Value.Unit: { } unit } when Unit.TryParse(unit, Quantity.Length, out _) => Altitude.Name,
                { Key: TotalPressure, Value.Unit: "mach" or "Mach" } => Mach.Name,
                _ => pair.Key,
            },
            pair => pair.Value) ?? [];

    public bool Supplies(int slot) => rules.Any(rule => rule.Target == slot);

    /// <summary>Fills in the derived values of a row. Rows must come in order of time.</summary>
    public void Apply(double time, Span<double> values)
    {
        foreach (Rule rule in rules)
        {
            rule.Apply(time, values);
        }
    }

    /// <summary>Total over static temperature, for air with a ratio of specific heats of 1.4.</summary>
    private static double Ram(double mach) => 1 + 0.2 * mach * mach;

    /// <summary>The ICAO standard atmosphere up to 20 km, by which pressure altitude is defined.</summary>
    private static double StandardPressure(double altitude) =>
        altitude <= 11_000 ? 101_325 * Math.Pow(1 - altitude / 44_330.77, 5.25588) : 22_632.04 * Math.Exp((11_000 - altitude) / 6341.62);

    /// <summary>Gives a value whenever either input has a sample, so that inputs may come in different rows.</summary>
    private sealed class Rule(int target, int first, int second, Func<double, double, double> formula)
    {
        private (double Time, double Value) heldFirst = (double.NaN, 0), heldSecond = (double.NaN, 0);

        public int Target => target;

        public void Apply(double time, Span<double> values)
        {
            heldFirst = double.IsNaN(values[first]) ? heldFirst : (time, values[first]);
            heldSecond = double.IsNaN(values[second]) ? heldSecond : (time, values[second]);
            bool fresh = Math.Max(heldFirst.Time, heldSecond.Time) == time && time - Math.Min(heldFirst.Time, heldSecond.Time) <= LongestHold;
            values[target] = fresh && formula(heldFirst.Value, heldSecond.Value) is var value && double.IsFinite(value) ? value : double.NaN;
        }
    }
}
