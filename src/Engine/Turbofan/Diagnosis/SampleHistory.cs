using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>The latest samples, by frame number.</summary>
internal sealed class SampleHistory(Instrumentation instruments)
{
    /// <summary>Half a minute at 50 Hz: as far back as an onset can be placed.</summary>
    public const int Reach = 1536;

    /// <summary>The rest keeps the oldest samples while a search works through them.</summary>
    private const int Capacity = Reach + 128;

    private readonly Columns columns = new(instruments.Sensors.Length, instruments.Actuators.Length);

    public long Latest { get; private set; } = -1;

    public Sample this[long frame] => new(columns, (int)(frame % Capacity));

    public bool Holds(long frame) => frame >= 0 && frame > Latest - Capacity;

    public Sample Append() => this[++Latest];

    internal sealed class Columns(int sensors, int actuators)
    {
        public int Sensors => sensors;

        public int Actuators => actuators;

        public double[] Start { get; } = new double[StateLayout.ConditionCount];

        [field: Forgettable]
        public (double Time, double Interval, double ErrorPersistence, double Movement)[] Clocks { get; } = new (double, double, double, double)[Capacity];

        [field: Forgettable]
        public double[] Readings { get; } = new double[Capacity * sensors];

        [field: Forgettable]
        public float[] NoiseVariances { get; } = new float[Capacity * sensors];

        [field: Forgettable]
        public float[] Corrections { get; } = new float[Capacity * sensors];

        [field: Forgettable]
        public float[] ErrorVariances { get; } = new float[Capacity * sensors];

        [field: Forgettable]
        public Command[] Commands { get; } = new Command[Capacity * actuators];
    }
}
