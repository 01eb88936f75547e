using System.ComponentModel;
using Residua.Engine.Models;

namespace Residua.Engine.Turbofan.Definition;

internal sealed record SensorDefinition
{
    [Description("The channel's name.")]
    public required string Name { get; init; }

    [Description("What it measures, where its name is not one of these: Pamb, P2, T2, N1 (fan), N2, P21, T21 (fan exit), P25, T25, P3, Ps3, T3, P45, T45, P5, T5.")]
    public string? Measures { get; init; }

    [Within(1e-5, 0.1), Description("One standard deviation of white noise, as a fraction of the reading.")]
    public double Noise { get; init; } = 0.003;

    [Within(0, 30), Description("The time constant of a first-order lag, s.")]
    public double Lag { get; init; }

    [Within(100, 200_000), Description("For a speed: the rpm that 100% stands for. By default, the design speed.")]
    public double? RatedRpm { get; init; }
}

internal enum Drive
{
    Fuel,
    Vbv,
    Vsv,
    BypassNozzle,
    CoreNozzle,
    Bleed,
    CabinAir,
}

internal sealed record ActuatorDefinition
{
    [Description("The channel's name.")]
    public required string Name { get; init; }

    [Description("What it sets.")]
    public required Drive Drives { get; init; }

    [Within(0, 0.1), Description("Where the channel is a measurement and no command: its white noise, in the unit of a fault on it.")]
    public double Noise { get; init; }

    [Within(0, 0.3), Description("The share of the HPC's flow that a bleed takes, or of its design flow that cabin air takes, per unit of the channel. Calibration refines it.")]
    public double? Share { get; init; }
}
