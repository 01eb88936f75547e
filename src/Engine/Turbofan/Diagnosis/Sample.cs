using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A screened frame: all that a filter needs from outside, so that any filter can be run over it again.</summary>
internal sealed class Sample(Instrumentation instruments)
{
    public double Time { get; set; }

    /// <summary>Seconds since the sample before. Zero starts the filter afresh from <see cref="Start"/>.</summary>
    public double Interval { get; set; }

    /// <summary>The share of the model's error that is still the same as at the sample before.</summary>
    public double ErrorPersistence { get; set; }

    /// <summary>How far the operating point has moved since the sample before, in its scales.</summary>
    public double Movement { get; set; }

    /// <summary>When starting: the last known N1, N2, Pamb, P2 and T2.</summary>
    public double[] Start { get; } = new double[StateLayout.ConditionCount];

    /// <summary>By sensor; NaN where there is nothing new.</summary>
    public double[] Readings { get; } = new double[instruments.Sensors.Length];

    public double[] NoiseVariances { get; } = new double[instruments.Sensors.Length];

    /// <summary>The learnt factor on each of the model's sensor values.</summary>
    public double[] Corrections { get; } = new double[instruments.Sensors.Length];

    public double[] ErrorVariances { get; } = new double[instruments.Sensors.Length];

    public Command[] Commands { get; } = new Command[instruments.Actuators.Length];
}

/// <summary>An actuator's command over one interval.</summary>
/// <param name="Before">Its value at the start.</param>
/// <param name="Now">Its value at the end, or the last one known.</param>
/// <param name="IsFresh">Whether this frame held it.</param>
/// <param name="Wander">The variance per second with which it may have strayed from a straight line while it was not seen.</param>
internal readonly record struct Command(double Before, double Now, bool IsFresh, double Wander);

/// <summary>The latest samples, by frame number.</summary>
internal sealed class SampleHistory(Instrumentation instruments)
{
    /// <summary>Half a minute at 50 Hz: as far back as an onset can be placed.</summary>
    public const int Capacity = 1536;

    private readonly Sample?[] ring = new Sample?[Capacity];

    public long Latest { get; private set; } = -1;

    public Sample this[long frame] => ring[frame % Capacity]!;

    public bool Holds(long frame) => frame >= 0 && frame > Latest - Capacity;

    public Sample Append() => ring[++Latest % Capacity] ??= new Sample(instruments);
}
