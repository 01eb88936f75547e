using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Cycle;
using static Residua.Validation.Agtf30.Agtf30Datasheet;

namespace Residua.Validation.Agtf30;

/// <summary>The uncalibrated model against the steady points that NASA's routines give.</summary>
internal static class SteadyPoints
{
    /// <summary>For each sensor, the relative error at each point; infinite where the solver fails.</summary>
    public static Dictionary<string, double[]> Errors(OutsideData data, TurbofanModel model)
    {
        Sensor[] sensors = model.Instruments.Sensors[Instrumentation.AmbientCount..];
        double[][] errors =
        [
            .. data.Numbers("agtf30/steady.csv").Select(row =>
            {
                var inputs = model.Path.DesignInputs;
                (inputs[Input.Pamb], inputs[Input.P2], inputs[Input.T2]) = (row["Pamb"] * Psi, row["P2"] * Psi, row["T2"] * Rankine);
                (inputs[Input.Fuel], inputs[Input.Vbv], inputs[Input.BypassArea]) = (row["Wf"] * Pound, row["VBV"], row["VAFN"] * SquareInch);
                var matcher = new FlowMatcher(model.Path);
                bool solved = matcher.Trim(ref inputs, Input.N1, Input.N2);
                return sensors.Select(sensor => solved ? (matcher.Outputs[sensor.Output] / (row[sensor.Name] * UnitOf(sensor)) - 1) : double.PositiveInfinity).ToArray();
            }),
        ];
        return sensors.Index().ToDictionary(sensor => sensor.Item.Name, sensor => errors.Select(point => point[sensor.Index]).ToArray());
    }

    private static double UnitOf(Sensor sensor) => sensor.Name[0] switch { 'N' => Variables.Rpm, 'P' => Psi, _ => Rankine };
}
