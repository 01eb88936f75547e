using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Specification;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>Something in the model file that calibration may change.</summary>
/// <param name="Name">Its path in the file.</param>
/// <param name="Sigma">How far it is expected to be from the given value.</param>
/// <param name="Apply">Makes a change of that kind.</param>
internal sealed record FitParameter(string Name, double Sigma, Func<TurbofanFile, double, TurbofanFile> Apply)
{
    /// <summary>
    /// Health, first and in the model's order, and what sets the pace of transients. Without maps, wear can't be told from
    /// design, so the cycle is fitted in place of health.
    /// </summary>
    public static FitParameter[] For(TurbofanModel model)
    {
        const double HealthSigma = 0.02, ShortestFittedLag = 0.2;
        double logSigma = model.IsGuess ? 0.6 : 0.2;
        FitParameter Health(string name) => new(name, HealthSigma, (file, x) => file with
        {
            Health = new Dictionary<string, Estimate>(file.Health ?? model.NominalHealth.Values) { [name] = new(x, HealthSigma) },
        });
        FitParameter Lag(SensorDefinition sensor) => new($"{sensor.Name} lag", logSigma, (file, x) => file with
        {
            Sensors = [.. file.Sensors.Select(own => own.Name == sensor.Name ? own with { Lag = Math.Min(own.Lag * Math.Exp(x), 30) } : own)],
        });
        FitParameter Share(ActuatorDefinition bleed) => new($"{bleed.Name} share", 0.7, (file, x) => file with
        {
            Actuators = [.. file.Actuators.Select(own => own.Name == bleed.Name ? own with { Share = Math.Min(bleed.Share!.Value * Math.Exp(x), 0.3) } : own)],
        });

        return
        [
            .. model.IsGuess ? CycleParameters.For(model) : model.Instruments.HealthNames.Select(Health),
            new("lowShaft.inertia", logSigma, (file, x) => file with { LowShaft = file.LowShaft with { Inertia = file.LowShaft.Inertia * Math.Exp(x) } }),
            new("highShaft.inertia", logSigma, (file, x) => file with { HighShaft = file.HighShaft with { Inertia = file.HighShaft.Inertia * Math.Exp(x) } }),
            .. model.File.Sensors.Where(sensor => sensor.Lag >= ShortestFittedLag && Instrumentation.Measured(sensor) > Output.T2).Select(Lag),
            .. model.File.Actuators.Where(actuator => actuator.Share is not null).Select(Share),
        ];
    }
}
