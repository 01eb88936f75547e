using Residua.Engine.Estimation;
using Residua.Engine.Faults;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

internal enum Happening
{
    Fault,

    /// <summary>A fault ends.</summary>
    Recovery,

    /// <summary>The aircraft or the weather changes faster than the filter expects, or a bleed is switched. No fault.</summary>
    Manoeuvre,

    /// <summary>All the components differ from a baseline that is out of date. No fault.</summary>
    Wear,

    /// <summary>Health jumps, for an estimator that only follows it. No fault.</summary>
    Shift,
}

/// <summary>Something that may have happened at one instant, and how often such things do.</summary>
/// <param name="Happening">What sort of thing.</param>
/// <param name="Target">The index of its fault target; −1 where it is no fault.</param>
/// <param name="Shape">Of a fault.</param>
/// <param name="Jump">What it does to the filter's state.</param>
/// <param name="Weight">Its share among the hypotheses of its sort and target.</param>
internal sealed record Hypothesis(Happening Happening, int Target, FaultShape Shape, Jump Jump, double Weight)
{
    /// <summary>
    /// Per second and target: one fault in 10,000 hours. With the price of a free size this asks about seven sigmas of
    /// evidence, and it bounds the rate of false alarms as long as the noise model holds.
    /// </summary>
    private const double FaultRate = 1e-4 / 3600;

    /// <summary>What has failed once is likely to change again, and an aircraft manoeuvres every few minutes.</summary>
    private const double ChangeRate = 1.0 / 600;

    /// <summary>Probabilities for the unwatched time before a start.</summary>
    private const double FaultBeforeStart = 1e-5, WearBeforeStart = 0.02;

    /// <summary>The prior probability that it happened in an interval, or before a start if the interval is zero.</summary>
    public double Prior(double interval, bool targetHasFailed) => Weight * Happening switch
    {
        Happening.Wear => interval == 0 ? WearBeforeStart : 0,
        Happening.Manoeuvre or Happening.Shift => ChangeRate * interval,
        _ when targetHasFailed => interval == 0 ? WearBeforeStart : ChangeRate * interval,
        _ => interval == 0 && Shape != FaultShape.Drift ? FaultBeforeStart : FaultRate * interval,
    };

    /// <summary>All that can happen to an engine, recoveries aside. In real, gusty air the drift of an ambient sensor can't be told from the weather.</summary>
    public static Hypothesis[] Catalogue(StateLayout layout, bool realAir)
    {
        Instrumentation instruments = layout.Instruments;
        int sensors = instruments.Sensors.Length, firstComponent = sensors + instruments.Actuators.Length, unknown = instruments.FaultTargets.Count;
        int[] ambient = [.. Enumerable.Range(StateLayout.SpoolCount, Instrumentation.AmbientCount)];
        int[] ambientRates = [.. ambient.Select(StateLayout.Rate)], health = [.. instruments.HealthInputs.Select((_, k) => layout.Health(k))];

        Hypothesis Sudden(int target, FaultShape shape, double sigma, double weight) =>
            new(Happening.Fault, target, shape, Jump.Of(layout.TargetOffsets[target], sigma), weight);

        // A drift starts with a small offset of its own, which makes up for an onset that is placed too late.
        Hypothesis Drift(int target, double rate, double weight)
        {
            int[] offsets = layout.TargetOffsets[target];
            double[] sigmas = [.. offsets.Select(_ => Math.Min(rate, 5e-4)), .. offsets.Select(_ => rate)];
            return new(Happening.Fault, target, FaultShape.Drift, new Jump([.. offsets, .. offsets.Select(layout.DriftOf)], new double[sigmas.Length], sigmas), weight);
        }

        // Damage costs efficiency. It narrows a compressor too, while a turbine may be opened or blocked.
        Hypothesis Damage(int target) => new(
            Happening.Fault,
            target,
            FaultShape.Step,
            instruments.Components[target - firstComponent] < Component.Hpt
                ? new Jump(layout.TargetOffsets[target], [-0.015, -0.02], [0.01, 0.015], correlation: 0.7)
                : new Jump(layout.TargetOffsets[target], [-0.02, 0], [0.012, 0.02]),
            0.7);

        Hypothesis Benign(Happening happening, Jump jump, double weight) => new(happening, -1, default, jump, weight);

        return
        [
            .. Enumerable.Range(0, sensors).SelectMany(target => new[]
            {
                Sudden(target, FaultShape.Bias, 0.025, 0.6), Sudden(target, FaultShape.Bias, 0.4, 0.1), Drift(target, 7e-4, 0.25), Drift(target, 0.015, 0.05),
            }).Where(fault => !(realAir && fault.Target < Instrumentation.AmbientCount && fault.Shape == FaultShape.Drift)),
            .. Enumerable.Range(sensors, instruments.Actuators.Length).SelectMany(target => new[]
            {
                Sudden(target, FaultShape.Bias, instruments.FaultTargets[target].TypicalMagnitude, 0.85), Drift(target, 0.002, 0.15),
            }),
            .. Enumerable.Range(firstComponent, instruments.Components.Length).SelectMany(target => new[]
            {
                Damage(target), Sudden(target, FaultShape.Step, 0.035, 0.24), Sudden(target, FaultShape.Step, 0.15, 0.01), Drift(target, 0.001, 0.05),
            }),
            Sudden(unknown, FaultShape.Step, 0.03, 1e-3),
            Benign(Happening.Manoeuvre, new Jump(ambientRates, new double[3], [0.005, 0.005, 0.001], correlation: 0.7), 1),
            Benign(Happening.Manoeuvre, Jump.Of(ambient, 0.02), 0.01),
            .. layout.FeedStates.Contains(layout.Bleed) ? [Benign(Happening.Manoeuvre, Jump.Of([layout.Bleed], 0.025), 1)] : Array.Empty<Hypothesis>(),
            Benign(Happening.Wear, Jump.Of(health, 0.004), 1),
            Benign(Happening.Wear, Jump.Of(health, TurbofanModel.UnknownWear), 0.5),
        ];
    }
}
