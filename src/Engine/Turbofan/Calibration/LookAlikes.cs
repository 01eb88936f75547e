using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>Which faults a set of sensors can tell apart once the engine has settled: the angles between their noise-weighted effects.</summary>
internal static class LookAlikes
{
    /// <summary>Nearer than this many degrees, an imperfect model can't be trusted to separate two causes.</summary>
    private const double LeastAngle = 12;

    /// <summary>A typical fault whose effects add up to less than this many sigmas of noise is faint.</summary>
    private const double LeastEffect = 1;

    public static IEnumerable<string> Describe(TurbofanModel model, Inputs inputs)
    {
        var matcher = new FlowMatcher(model.Path);
        var slopes = new Outputs[Variables.InputCount];
        if (!matcher.Solve(ref inputs) || !matcher.Differentiate(ref inputs, Enum.GetValues<Input>(), slopes))
        {
            return [];
        }

        Sensor[] sensors = model.Instruments.Sensors[Instrumentation.AmbientCount..];
        Vector<double> Accelerations(Input input) => Vector<double>.Build.Dense(2, spool => slopes[(int)input][Output.N1Rate + spool]);
        Vector<double> AtOnce(Input input) => Vector<double>.Build.Dense(sensors.Length, s => slopes[(int)input][sensors[s].Output] / (matcher.Outputs[sensors[s].Output] * sensors[s].Noise));
        Matrix<double> bySpeed = Matrix<double>.Build.DenseOfColumnVectors(AtOnce(Input.N1), AtOnce(Input.N2))
            * Matrix<double>.Build.DenseOfColumnVectors(Accelerations(Input.N1), Accelerations(Input.N2)).Inverse();
        Vector<double> Settled(Input input) => AtOnce(input) - (bySpeed * Accelerations(input));

        // Typical damage: a compressor loses more flow than efficiency, and a turbine's flow moves less, either way.
        (string Name, Vector<double> Effect)[] faults =
        [
            .. sensors.Select((sensor, s) => (sensor.Name, Vector<double>.Build.Dense(sensors.Length, i => i == s ? 0.02 / sensor.Noise : 0))),
            .. model.Instruments.Actuators.Select(actuator => (actuator.Name, Settled(actuator.Input) * model.FaultTargets.First(target => target.Name == actuator.Name).TypicalMagnitude)),
            .. model.Instruments.Components.SelectMany(component => (component < Component.Hpt ? [1.5] : new[] { 0.75, -0.75 })
                .Select(flowShare => (component.Name(), 0.02 * (Settled(component.Efficiency()) + (flowShare * Settled(component.Flow())))))),
        ];
        string[] alike =
        [
            .. faults.SelectMany((first, i) => faults.Skip(i + 1).Where(second => second.Name != first.Name && Angle(first.Effect, second.Effect) < LeastAngle)
                .Select(second => $"{first.Name} and {second.Name}")).Distinct(),
        ];
        string[] faint = [.. faults.Where(fault => fault.Effect.L2Norm() < LeastEffect).Select(fault => fault.Name).Distinct()];
        return
        [
            alike.Length == 0
                ? "In steady running, these sensors can separate every pair of typical faults."
                : $"In steady running, these sensors can't well separate {string.Join("; ", alike)}. They can separate the other pairs.",
            .. faint.Length == 0 ? [] : new[] { $"A typical fault of {string.Join(" or ", faint)} is fainter than the noise, and may be missed." },
        ];
    }

    private static double Angle(Vector<double> first, Vector<double> second) =>
        double.RadiansToDegrees(Math.Acos(Math.Min(1, Math.Abs(first.Normalize(2).DotProduct(second.Normalize(2))))));
}
