using System.ComponentModel;
using Residua.Engine.Models;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Specification;

/// <summary>The model file of a turbofan of which only the spec sheet is known. Calibration makes a full model of it.</summary>
internal sealed record SpecificationFile : ModelFile
{
    public const string Marker = "specification";

    [Description("Public figures, all for one operating point at high power.")]
    public required SpecSheet Specification { get; init; }

    [Description("The recorded commands. One must drive the fuel.")]
    public required IReadOnlyList<ActuatorDefinition> Actuators { get; init; }

    [Description("The recorded measurements. Pamb, P2, T2 and N1 must be among them. Noise and lag can be left out.")]
    public required IReadOnlyList<SensorDefinition> Sensors { get; init; }

    public MonitorSettings Monitor { get; init; } = new();

    [Description("Red lines and wear limits, as in a full model file.")]
    public LimitDefinitions? Limits { get; init; }

    [Description("How snapshot files are read, as in a full model file.")]
    public SnapshotDefinition? Snapshots { get; init; }
}

internal sealed record SpecSheet
{
    [Within(-500, 20_000), Description("Where the figures hold: pressure altitude, m.")]
    public double Altitude { get; init; }

    [Within(0, 0.99), Description("Where the figures hold: flight Mach number.")]
    public double Mach { get; init; }

    [Within(100, 1e6), Description("Net thrust, N.")]
    public required double Thrust { get; init; }

    [Within(0.1, 3000), Description("Flow into the fan, kg/s.")]
    public required double Airflow { get; init; }

    [Within(0.05, 40), Description("Bypass over core flow.")]
    public required double BypassRatio { get; init; }

    [Within(4, 80), Description("P3 over P2.")]
    public required double OverallPressureRatio { get; init; }

    [Within(100, 100_000), Description("The fan's speed, rpm. It is also what 100% N1 stands for, unless the sensor says otherwise.")]
    public required double FanSpeedRpm { get; init; }

    [Within(100, 200_000), Description("The core's speed, rpm. It is also what 100% N2 stands for, unless the sensor says otherwise.")]
    public required double CoreSpeedRpm { get; init; }

    [Within(1, 10), Description("Low shaft speed over fan speed.")]
    public double GearRatio { get; init; } = 1;

    [Description("Whether there are booster stages behind the fan.")]
    public bool Booster { get; init; } = true;

    [Description("Whether both streams leave through one nozzle.")]
    public bool MixedExhaust { get; init; }
}
