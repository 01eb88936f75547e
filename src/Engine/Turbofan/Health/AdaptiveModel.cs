using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>The on-board adaptive model: a hybrid Kalman filter whose health is free to wander. It also gives what no sensor measures.</summary>
internal sealed class AdaptiveModel(TurbofanModel model, StateLayout layout) : IHealthEstimator
{
    /// <summary>The variance per second of each health parameter, with which a change is followed within some seconds.</summary>
    private const double HealthWander = 1e-4 * 1e-4;

    public HybridKalmanFilter Filter { get; } = new(model, layout) { HealthWander = HealthWander };

    public int Recoveries { get; private set; }

    /// <summary>Starts over from an account of the flight. Left alone, the filter would take a sensor's fault for wear.</summary>
    public void Adopt(Belief belief) => Filter.CopyFrom(belief.Filter);

    public void Advance(Sample sample, Belief diagnosis)
    {
        if (sample.Interval == 0)
        {
            Adopt(diagnosis);
        }
        else if (!Filter.Advance(sample, stackalloc double[sample.Readings.Length]))
        {
            Adopt(diagnosis);
            Recoveries++;
        }
    }

    public double Health(int parameter) => Filter.Health(parameter);

    public double Covariance(int first, int second) => Filter.HealthCovariance(first, second);
}
