using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>Takes a set of particles through the nonlinear model. Every array holds a row of all particles for each quantity.</summary>
internal sealed class ParticleModel(TurbofanModel model, Sensor[] sensors)
{
    /// <summary>Particles lie close together, so one Newton step from a flow error this small leaves far less than the noise.</summary>
    private const double Tolerance = 3e-3;

    private const int Particles = ParticleFilter.Particles, Spools = StateLayout.SpoolCount;

    private readonly FlowMatcher matcher = new(model.Path, Tolerance);
    private Inputs design = model.Path.DesignInputs;

    public double RelativeSpeed(ref Inputs inputs, int spool) => inputs[(Input)spool] / design[(Input)spool];

    /// <param name="conditions">The ambient conditions and actuators, which all particles share.</param>
    /// <param name="corrections">The learnt factor on each sensor.</param>
    /// <param name="states">The relative speeds, and then health.</param>
    /// <param name="rates">Receives the rates of the relative speeds.</param>
    /// <param name="values">Receives the sensors' true values; NaN for a particle with no solution.</param>
    public void Evaluate(ref Inputs conditions, ReadOnlySpan<double> corrections, ReadOnlySpan<double> states, Span<double> rates, Span<double> values)
    {
        Inputs inputs = conditions;
        Input[] health = model.Instruments.HealthInputs;
        for (int p = 0; p < Particles; p++)
        {
            for (int i = 0; i < Spools + health.Length; i++)
            {
                inputs[i < Spools ? (Input)i : health[i - Spools]] = states[(i * Particles) + p] * (i < Spools ? design[(Input)i] : 1);
            }

            bool solved = matcher.Solve(ref inputs);
            for (int spool = 0; spool < Spools; spool++)
            {
                rates[(spool * Particles) + p] = solved ? matcher.Outputs[Output.N1Rate + spool] / design[(Input)spool] : 0;
            }

            for (int s = 0; s < sensors.Length; s++)
            {
                values[(s * Particles) + p] = solved ? matcher.Outputs[sensors[s].Output] * corrections[s] : double.NaN;
            }
        }
    }
}
