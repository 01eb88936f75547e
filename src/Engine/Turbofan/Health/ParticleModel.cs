using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>Takes a set of particles through the nonlinear model. Every array holds a row of all particles for each quantity.</summary>
internal sealed class ParticleModel(TurbofanModel model, Sensor[] sensors)
{
    /// <summary>Particles lie close together, so one Newton step from a flow error this small leaves far less than the noise.</summary>
    private const double Tolerance = 3e-3;

    /// <summary>Frames for which a Jacobian is kept. Each particle's solver improves on it anyway.</summary>
    private const int JacobianAge = 8;

    private const int Particles = ParticleFilter.Particles, Spools = StateLayout.SpoolCount;

    private readonly FlowMatcher matcher = new(model.Path);
    private readonly Input[] stateInputs = [Input.N1, Input.N2, .. model.Instruments.HealthInputs];
    private Inputs design = model.Path.DesignInputs;
    private long frames;

    public double RelativeSpeed(ref Inputs inputs, int spool) => inputs[(Input)spool] / design[(Input)spool];

    /// <typeparam name="T">How many particles go through the model at once.</typeparam>
    /// <param name="conditions">The ambient conditions and actuators, which all particles share.</param>
    /// <param name="corrections">The learnt factor on each sensor.</param>
    /// <param name="mean">The state about which the particles lie: the relative speeds, and then health.</param>
    /// <param name="states">The same of the particles.</param>
    /// <param name="rates">Receives the rates of the relative speeds.</param>
    /// <param name="values">Receives the sensors' true values; NaN for a particle with no solution.</param>
    public void Evaluate<T>(
        ref Inputs conditions, ReadOnlySpan<float> corrections, ReadOnlySpan<double> mean, ReadOnlySpan<double> states, Span<double> rates, Span<double> values)
        where T : struct, IReal<T>
    {
        Inputs centre = conditions;
        for (int i = 0; i < stateInputs.Length; i++)
        {
            centre[stateInputs[i]] = mean[i] * Scale(i);
        }

        if (!matcher.Solve(ref centre) || (frames++ % JacobianAge == 0 && !matcher.RenewJacobian(ref centre)))
        {
            values.Fill(double.NaN);
            return;
        }

        EnumVector<Input, T> inputs = default;
        EnumVector<Output, T> outputs = default;
        Differences.Broadcast(centre.Values, inputs.Values);
        for (int next = 0; next < Particles; next += T.Count)
        {
            // The last group overlaps the one before it, so that no lane is empty.
            int first = Math.Min(next, Particles - T.Count);
            for (int i = 0; i < stateInputs.Length; i++)
            {
                inputs[stateInputs[i]] = T.Load(states[((i * Particles) + first)..]) * Scale(i);
            }

            T misfit = matcher.Neighbours().Solve(ref inputs, Tolerance, ref outputs);
            for (int spool = 0; spool < Spools; spool++)
            {
                T.IfLess(misfit, Tolerance, outputs[Output.N1Rate + spool] / Scale(spool), 0).Store(rates[((spool * Particles) + first)..]);
            }

            for (int s = 0; s < sensors.Length; s++)
            {
                T.IfLess(misfit, Tolerance, outputs[sensors[s].Output] * corrections[s], double.NaN).Store(values[((s * Particles) + first)..]);
            }
        }
    }

    private double Scale(int state) => state < Spools ? design[(Input)state] : 1;
}
