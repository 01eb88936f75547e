using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>Something in the model file that calibration may change.</summary>
/// <param name="Name">Its path in the file.</param>
/// <param name="Sigma">How far it is expected to be from the given value.</param>
/// <param name="Apply">Makes a change of that kind.</param>
internal sealed record FitParameter(string Name, double Sigma, Func<TurbofanFile, double, TurbofanFile> Apply)
{
    /// <summary>Health first, in the model's order; then what sets the pace of transients.</summary>
    public static FitParameter[] For(TurbofanModel model)
    {
        const double HealthSigma = 0.02, LogSigma = 0.2;
        return
        [
            .. model.Instruments.HealthNames.Select(name => new FitParameter(
                name, HealthSigma, (file, change) => file with { Health = new Dictionary<string, Estimate>(file.Health ?? model.NominalHealth.Values) { [name] = new(change, HealthSigma) } })),
            new("lowShaft.inertia", LogSigma, (file, change) => file with { LowShaft = file.LowShaft with { Inertia = file.LowShaft.Inertia * Math.Exp(change) } }),
            new("highShaft.inertia", LogSigma, (file, change) => file with { HighShaft = file.HighShaft with { Inertia = file.HighShaft.Inertia * Math.Exp(change) } }),
            .. model.File.Sensors.Where(sensor => sensor.Lag >= 0.2 && Instrumentation.Measured(sensor) > Output.T2).Select(sensor => new FitParameter(
                $"{sensor.Name} lag",
                LogSigma,
                (file, change) => file with { Sensors = [.. file.Sensors.Select(own => own.Name == sensor.Name ? own with { Lag = Math.Min(own.Lag * Math.Exp(change), 30) } : own)] })),
        ];
    }
}
