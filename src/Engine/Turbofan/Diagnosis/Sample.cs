namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A screened frame: all that a filter needs from outside, so that any filter can be run over it again. It is a view of the history.</summary>
internal readonly struct Sample(SampleHistory.Columns columns, int slot)
{
    public ref double Time => ref columns.Clocks[slot].Time;

    /// <summary>Seconds since the sample before. Zero starts the filter afresh from <see cref="Start"/>.</summary>
    public ref double Interval => ref columns.Clocks[slot].Interval;

    /// <summary>The share of the model's error that is still the same as at the sample before.</summary>
    public ref double ErrorPersistence => ref columns.Clocks[slot].ErrorPersistence;

    /// <summary>How far the operating point has moved since the sample before, in its scales.</summary>
    public ref double Movement => ref columns.Clocks[slot].Movement;

    /// <summary>At the last start: the last known N1, N2, Pamb, P2 and T2.</summary>
    public double[] Start => columns.Start;

    /// <summary>By sensor; NaN where there is nothing new.</summary>
    public Span<double> Readings => Own(columns.Readings, columns.Sensors);

    public Span<float> NoiseVariances => Own(columns.NoiseVariances, columns.Sensors);

    /// <summary>The learnt factor on each of the model's sensor values.</summary>
    public Span<float> Corrections => Own(columns.Corrections, columns.Sensors);

    public Span<float> ErrorVariances => Own(columns.ErrorVariances, columns.Sensors);

    public Span<Command> Commands => Own(columns.Commands, columns.Actuators);

    private Span<T> Own<T>(T[] column, int width) => column.AsSpan(slot * width, width);
}

/// <summary>An actuator's command over one interval.</summary>
/// <param name="Before">Its value at the start.</param>
/// <param name="Now">Its value at the end, or the last one known.</param>
/// <param name="IsFresh">Whether this frame held it.</param>
/// <param name="Wander">The variance per second with which it may have strayed from a straight line while it was not seen.</param>
internal readonly record struct Command(double Before, double Now, bool IsFresh, float Wander);
