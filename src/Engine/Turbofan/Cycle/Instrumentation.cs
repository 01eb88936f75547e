using Residua.Engine.Faults;
using Residua.Engine.Models;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>A measured channel. Noise is a fraction of the reading, and lag is in seconds.</summary>
internal sealed record Sensor(string Name, Output Output, int Channel, double Noise, double Lag)
{
    public bool IsAmbient => Output is Output.Pamb or Output.P2 or Output.T2;

    /// <summary>How much of the gap between the true and the sensed value closes in one step.</summary>
    public double Response(double step) => Lag == 0 ? 1 : 1 - Math.Exp(-step / Lag);
}

internal sealed record Actuator(string Name, Input Input, int Channel, double Noise);

/// <summary>Which channel of a frame is which part of the engine.</summary>
internal sealed class Instrumentation
{
    /// <summary>Pamb, P2 and T2 come first among the sensors, in that order.</summary>
    public const int AmbientCount = 3;

    public Instrumentation(GasPath path)
    {
        TurbofanFile file = path.File;
        Check(file);
        SensorDefinition[] sensors = [.. file.Sensors.OrderBy(sensor => Measured(sensor) is Output.Pamb or Output.P2 or Output.T2 ? (int)Measured(sensor) : int.MaxValue)];
        Sensors = [.. sensors.Select((sensor, i) => new Sensor(sensor.Name, Measured(sensor), i < AmbientCount ? i : i + file.Actuators.Count, sensor.Noise, sensor.Lag))];
        Actuators = [.. file.Actuators.Select((actuator, i) => new Actuator(actuator.Name, Driven(actuator.Drives), AmbientCount + i, actuator.Noise))];
        Switches = [.. Actuators.Select(actuator => actuator.Input).Where(input => input is Input.BleedSwitch or Input.CabinSwitch)];
        Components = [.. Enum.GetValues<Component>().Where(component => component != Component.Booster || file.Booster is not null)];
        HealthInputs = [.. Components.SelectMany(component => new[] { component.Efficiency(), component.Flow() })];
        HealthNames = [.. Components.SelectMany(component => new[] { $"{component.Name()}.efficiency", $"{component.Name()}.flow" })];
        FanSpeedSensor = SensorOf(Output.N1);
        CoreSpeedSensor = SensorOf(Output.N2);

        Inputs design = path.DesignInputs;
        Channel[] measured =
        [
            .. Sensors.Select((sensor, i) => new Channel(sensor.Name, QuantityOf(sensor.Output), sensor.IsAmbient ? ChannelRole.Ambient : ChannelRole.Sensor)
            {
                Optional = !sensor.IsAmbient && i != FanSpeedSensor,
                Rated = sensor.Output > Output.N2 ? null : (sensors[i].RatedRpm * Variables.Rpm) ?? design[(Input)sensor.Output],
            }),
        ];
        Channels =
        [
            .. measured[..AmbientCount],
            .. Actuators.Select(actuator => new Channel(actuator.Name, QuantityOf(actuator.Input), ChannelRole.Command)),
            .. measured[AmbientCount..],
        ];
        FaultTargets =
        [
            .. Sensors.Select(sensor => FaultTarget.Sensor(sensor.Name)),
            .. Actuators.Select(ActuatorTarget),
            .. Components.Select(component => new FaultTarget(
                FaultKind.Component, component.Name(), [FaultShape.Step, FaultShape.Drift, FaultShape.Intermittent], "relative change of efficiency", -0.02, 0.15)),
        ];
    }

    public Sensor[] Sensors { get; }

    public Actuator[] Actuators { get; }

    /// <summary>The inputs of the actuators that take air for the aircraft.</summary>
    public Input[] Switches { get; }

    public Component[] Components { get; }

    /// <summary>Efficiency and flow of each of <see cref="Components"/> in turn.</summary>
    public Input[] HealthInputs { get; }

    public string[] HealthNames { get; }

    public int FanSpeedSensor { get; }

    /// <summary>−1 if there is none.</summary>
    public int CoreSpeedSensor { get; }

    public IReadOnlyList<Channel> Channels { get; }

    /// <summary>The sensors, then the actuators, then the components.</summary>
    public IReadOnlyList<FaultTarget> FaultTargets { get; }

    public static Output Measured(SensorDefinition sensor)
    {
        string name = sensor.Measures ?? sensor.Name;
        Output[] measurable = [.. Enum.GetValues<Output>().Where(output => output <= Output.T5)];
        int index = Array.FindIndex(measurable, output => output.ToString().Equals(name, StringComparison.OrdinalIgnoreCase));
        ModelRules.Require(index >= 0, $"sensor {sensor.Name} measures '{name}', which is none of {string.Join(", ", measurable)}");
        return measurable[index];
    }

    public static Quantity QuantityOf(Output output) => output.ToString()[0] switch
    {
        'N' => Quantity.ShaftSpeed,
        'P' => Quantity.Pressure,
        _ => Quantity.Temperature,
    };

    private static Quantity QuantityOf(Input input) => input switch
    {
        Input.Fuel => Quantity.MassFlow,
        Input.Vbv or Input.BleedSwitch or Input.CabinSwitch => Quantity.Ratio,
        Input.Vsv => Quantity.Angle,
        _ => Quantity.Area,
    };

    private static Input Driven(Drive drive) => drive switch
    {
        Drive.Fuel => Input.Fuel,
        Drive.Vbv => Input.Vbv,
        Drive.Vsv => Input.Vsv,
        Drive.BypassNozzle => Input.BypassArea,
        Drive.Bleed => Input.BleedSwitch,
        Drive.CabinAir => Input.CabinSwitch,
        _ => Input.CoreArea,
    };

    private static FaultTarget ActuatorTarget(Actuator actuator) => new(
        FaultKind.Actuator,
        actuator.Name,
        [FaultShape.Bias, FaultShape.Drift, FaultShape.Intermittent, FaultShape.Stuck],
        actuator.Input switch
        {
            Input.Vbv => "fraction of full opening",
            Input.Vsv => "angle in radians",
            Input.BleedSwitch or Input.CabinSwitch => "units of the channel",
            _ => "fraction of the command",
        },
        TypicalMagnitude: actuator.Input == Input.Vbv ? 0.08 : 0.04,
        LargestMagnitude: actuator.Input == Input.Vbv ? 1 : 0.3);

    private static void Check(TurbofanFile file)
    {
        string[] names = [.. file.Sensors.Select(sensor => sensor.Name), .. file.Actuators.Select(actuator => actuator.Name), "time"];
        ModelRules.Require(!names.Any(string.IsNullOrWhiteSpace), "a sensor or actuator has an empty name");
        string? twice = names.GroupBy(name => name, StringComparer.OrdinalIgnoreCase).FirstOrDefault(same => same.Count() > 1)?.Key;
        ModelRules.Require(twice is null, $"the channel name '{twice}' is used twice");
        foreach (Output ambient in new[] { Output.Pamb, Output.P2, Output.T2 })
        {
            ModelRules.Require(file.Sensors.Count(sensor => Measured(sensor) == ambient) == 1, $"sensors must have exactly one that measures {ambient}");
        }

        ModelRules.Require(file.Sensors.Any(sensor => Measured(sensor) == Output.N1), "sensors must have one that measures N1");
        ModelRules.Require(file.Sensors.Count <= 32, "there can be at most 32 sensors");
        ModelRules.Require(file.Actuators.Any(actuator => actuator.Drives == Drive.Fuel), "actuators must have one that drives the fuel");
        ModelRules.Require(file.Actuators.DistinctBy(actuator => actuator.Drives).Count() == file.Actuators.Count, "two actuators drive the same thing");
        foreach (ActuatorDefinition actuator in file.Actuators)
        {
            bool present = actuator.Drives switch
            {
                Drive.Vbv => file.Vbv is not null,
                Drive.Vsv => file.Vsv is not null,
                Drive.BypassNozzle => file.Mixer is null,
                _ => true,
            };
            ModelRules.Require(
                actuator.Share is null != (actuator.Drives is Drive.Bleed or Drive.CabinAir),
                $"actuator {actuator.Name} must have a share if it drives a bleed or cabin air, and only then");
            ModelRules.Require(present, $"actuator {actuator.Name} drives a part that this engine does not have");
        }
    }

    private int SensorOf(Output output) => Array.FindIndex(Sensors, sensor => sensor.Output == output);
}
