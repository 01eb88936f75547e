using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Benchmarks.Plain;

/// <summary>The adaptive model as a textbook extended Kalman filter of the two speeds and health.</summary>
internal sealed class PlainAdaptiveFilter(TurbofanModel model)
{
    private const double Wander = 1e-4 * 1e-4;

    private readonly Input[] states = [Input.N1, Input.N2, .. model.Instruments.HealthInputs];
    private readonly PlainLinearModel linear = new(model);
    private readonly PlainKalman kalman = new(2 + model.Instruments.HealthInputs.Length, TurbofanModel.UnknownWear);

    public double Health(int parameter) => linear.Engine.Inputs[states[2 + parameter]];

    public void Advance(Sample sample, Belief diagnosis)
    {
        var (residuals, noise) = linear.Advance(sample, diagnosis);
        var (transition, outputs) = linear.Linearise(states, sample.Interval);
        Vector<double> change = kalman.Advance(transition, Vector<double>.Build.Dense(states.Length, Wander * sample.Interval), outputs, noise) * residuals;
        foreach (var (i, input) in states.Index())
        {
            linear.Engine.Inputs[input] = input.Shifted(linear.Engine.Inputs[input], change[i]);
        }

        linear.Engine.Solve();
    }
}
