using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>The word for each estimator in a model file and in an asset's settings.</summary>
internal enum HealthEstimator
{
    Kalman,
    Particle,
    ImprovedParticle,
    JumpAware,
}

/// <summary>Follows an engine's health from frame to frame.</summary>
internal interface IHealthEstimator
{
    /// <summary>How often it has lost its way and begun again.</summary>
    int Recoveries { get; }

    /// <summary>Takes in the latest sample.</summary>
    /// <param name="sample">The sample; with an interval of zero, the estimator starts.</param>
    /// <param name="diagnosis">The leading account, which has taken it in already and knows which sensors and actuators have failed.</param>
    void Advance(Sample sample, Belief diagnosis);

    /// <summary>A deviation from nominal, in the order of the model's health parameters.</summary>
    double Health(int parameter);

    double Covariance(int first, int second);
}
