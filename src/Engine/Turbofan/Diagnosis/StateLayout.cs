using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// Where each quantity stands in a filter's state. An offset is the size of a fault: there is one for each sensor, each
/// actuator and each health parameter, in that order, and each has a drift.
/// </summary>
internal sealed class StateLayout
{
    /// <summary>The first states are the first inputs: N1, N2, Pamb, P2 and T2.</summary>
    public const int ConditionCount = (int)Input.T2 + 1;

    public const int SpoolCount = 2;

    private readonly int errors, health, commandErrors, offsets, drifts;

    public StateLayout(Instrumentation instruments, bool unrecordedBleed)
    {
        Instruments = instruments;
        int sensors = instruments.Sensors.Length, actuators = instruments.Actuators.Length, parameters = instruments.HealthInputs.Length;
        OffsetCount = sensors + actuators + parameters;
        errors = Sensed(sensors);
        health = errors + sensors;
        commandErrors = health + parameters;
        offsets = commandErrors + actuators;
        drifts = offsets + OffsetCount;
        Bleed = drifts + OffsetCount;
        Count = Bleed + 1;

        (int State, Input Input)[] feeds =
        [
            .. Enumerable.Range(0, ConditionCount).Select(i => (i, (Input)i)),
            .. unrecordedBleed ? [(Bleed, Input.Bleed)] : Array.Empty<(int, Input)>(),
            .. instruments.HealthInputs.Select((input, k) => (Health(k), input)),
            .. instruments.HealthInputs.Select((input, k) => (HealthOffset(k), input)),
            .. instruments.Actuators.Select((actuator, a) => (CommandError(a), actuator.Input)),
            .. instruments.Actuators.Select((actuator, a) => (ActuatorOffset(a), actuator.Input)),
        ];
        FeedStates = [.. feeds.Select(feed => feed.State)];
        FeedInputs = [.. feeds.Select(feed => feed.Input)];
        UsedInputs = [.. FeedInputs.Distinct()];
        IsRelative = [.. Enumerable.Range(0, Count).Select(state =>
            state < ConditionCount || (state >= Sensed(0) && state < errors) || (state >= offsets && state < offsets + sensors))];
        TargetOffsets =
        [
            .. Enumerable.Range(0, sensors + actuators).Select(i => new[] { Offset(i) }),
            .. instruments.Components.Select((_, c) => new[] { HealthOffset(2 * c), HealthOffset((2 * c) + 1) }),
            [.. Enumerable.Range(Instrumentation.AmbientCount, sensors - Instrumentation.AmbientCount).Select(Offset)],
        ];
    }

    public Instrumentation Instruments { get; }

    public int Count { get; }

    public int OffsetCount { get; }

    /// <summary>How many states are uncertain with no fault, or with one that drifts.</summary>
    public int UsuallyUncertain => commandErrors - Instrumentation.AmbientCount + Instruments.Actuators.Count(actuator => actuator.Noise > 0) + 3;

    /// <summary>Air that the aircraft takes without a record of it. It feeds the gas path only where the model file allows for that.</summary>
    public int Bleed { get; }

    /// <summary>The states that feed the gas path.</summary>
    public int[] FeedStates { get; }

    /// <summary>The input that each of <see cref="FeedStates"/> feeds.</summary>
    public Input[] FeedInputs { get; }

    public Input[] UsedInputs { get; }

    /// <summary>Whether a state's errors are fractions of its value. A sensor's offset is such a state: a gain, 1 when sound.</summary>
    public bool[] IsRelative { get; }

    /// <summary>The offsets of each fault target. The last, for an unknown cause, are those of all the engine's sensors.</summary>
    public int[][] TargetOffsets { get; }

    /// <summary>The relative rate of change of a condition, per second.</summary>
    public static int Rate(int condition) => ConditionCount + condition;

    /// <summary>What a sound sensor would show, after its lag.</summary>
    public static int Sensed(int sensor) => (2 * ConditionCount) + sensor;

    /// <summary>The model's relative error on a sensor.</summary>
    public int Error(int sensor) => errors + sensor;

    public int Health(int parameter) => health + parameter;

    /// <summary>How far an actuator's recorded command is from the real one, through noise or a gap in the record.</summary>
    public int CommandError(int actuator) => commandErrors + actuator;

    public int Offset(int index) => offsets + index;

    public int ActuatorOffset(int actuator) => Offset(Instruments.Sensors.Length + actuator);

    public int HealthOffset(int parameter) => ActuatorOffset(Instruments.Actuators.Length) + parameter;

    public int DriftOf(int offsetState) => offsetState + OffsetCount;
}
