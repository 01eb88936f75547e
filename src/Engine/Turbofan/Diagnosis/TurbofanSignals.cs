using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Health;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>The signals of a turbofan's monitor, each beside the way to read it.</summary>
internal static class TurbofanSignals
{
    public static SignalTable For(Instrumentation instruments, HybridKalmanFilter adaptive, HealthEstimators estimators, FilterBank bank, Func<int, double> validated)
    {
        var table = new SignalTable();
        foreach (var (i, sensor) in instruments.Sensors.Index().Skip(Instrumentation.AmbientCount))
        {
            Quantity quantity = Instrumentation.QuantityOf(sensor.Output);
            table.Add(new Signal(SignalRole.Expected, sensor.Name, quantity), () => bank.Expected(i));
            table.Add(new Signal(SignalRole.Estimated, sensor.Name, quantity), () => adaptive.Estimated(i));
            table.Add(new Signal(SignalRole.Validated, sensor.Name, quantity), () => validated(i));
        }

        foreach (BankFilter filter in bank.Filters)
        {
            string subject = instruments.FaultTargets[filter.Target].Name;
            table.AddTest(subject, "wssr", () => bank.IsRunning ? filter.Wssr : double.NaN, () => bank.Age > 0 ? bank.WssrThreshold : double.NaN);
            if (filter.IsComponent)
            {
                table.AddTest(subject, "wsst", () => bank.IsRunning ? filter.Wsst : double.NaN, () => FilterBank.WsstThreshold);
            }
        }

        estimators.AddSignals(table);
        table.Add(new Signal(SignalRole.Performance, "thrust", Quantity.Force), () => adaptive.Outputs[Output.Thrust]);
        table.Add(new Signal(SignalRole.Performance, "T4", Quantity.Temperature), () => adaptive.Outputs[Output.T4]);
        foreach (Component compressor in instruments.Components.Where(component => component < Component.Hpt))
        {
            table.Add(new Signal(SignalRole.Performance, $"{compressor.Name()}.stallMargin", Quantity.Ratio), () => adaptive.Outputs[Output.FanStallMargin + (int)compressor]);
        }

        return table;
    }
}
