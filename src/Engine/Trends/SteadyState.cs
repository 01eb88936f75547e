using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Trends;

/// <summary>One steady state, with its influence coefficients: the relative change of each gauge while fan speed is held and both shafts settle.</summary>
/// <param name="Centre">The condition that was solved.</param>
/// <param name="Values">Each gauge's reading there.</param>
/// <param name="ByCondition">A vector over the gauges for a relative change of each of Pamb, P2, T2 and N1.</param>
/// <param name="ByHealth">A vector over the gauges for each health parameter.</param>
internal sealed record SteadyState(RunningCondition Centre, double[] Values, double[][] ByCondition, double[][] ByHealth)
{
    private const double Tolerance = 1e-7;

    private static readonly Input[] Conditions = [Input.Pamb, Input.P2, Input.T2, Input.N1];

    public static Inputs InputsAt(GasPath path, RunningCondition condition)
    {
        Inputs inputs = path.DesignInputs;
        (inputs[Input.Pamb], inputs[Input.P2], inputs[Input.T2], inputs[Input.N1]) = condition;
        return inputs;
    }

    /// <returns>Null where the model has no solution.</returns>
    public static SteadyState? Solve(GasPath path, RunningCondition condition, Gauge[] gauges, Input[] health)
    {
        var matcher = new FlowMatcher(path, Tolerance);
        Inputs inputs = InputsAt(path, condition);
        var slopes = new Outputs[Variables.InputCount];
        if (!matcher.Trim(ref inputs, Input.Fuel, Input.N2) || !matcher.Differentiate(ref inputs, [Input.Fuel, Input.N2, .. Conditions, .. health], slopes))
        {
            return null;
        }

        Outputs outputs = matcher.Outputs, byFuel = slopes[(int)Input.Fuel], bySpeed = slopes[(int)Input.N2];
        double determinant = (byFuel[Output.N1Rate] * bySpeed[Output.N2Rate]) - (bySpeed[Output.N1Rate] * byFuel[Output.N2Rate]);
        double[] Influence(Input input)
        {
            Outputs direct = slopes[(int)input];
            double fuel = ((bySpeed[Output.N1Rate] * direct[Output.N2Rate]) - (bySpeed[Output.N2Rate] * direct[Output.N1Rate])) / determinant;
            double speed = ((byFuel[Output.N2Rate] * direct[Output.N1Rate]) - (byFuel[Output.N1Rate] * direct[Output.N2Rate])) / determinant;
            return [.. gauges.Select(gauge => gauge.Sensor?.Output is { } read ? (direct[read] + (fuel * byFuel[read]) + (speed * bySpeed[read])) / outputs[read] : fuel)];
        }

        var state = new SteadyState(
            condition,
            [.. gauges.Select(gauge => gauge.Sensor is { } sensor ? outputs[sensor.Output] : inputs[Input.Fuel])],
            [.. Conditions.Select(Influence)],
            [.. health.Select(Influence)]);
        return state.ByCondition.Concat(state.ByHealth).All(vector => vector.All(double.IsFinite)) ? state : null;
    }

    /// <summary>Writes each gauge's reading at a condition near the centre.</summary>
    public void Expect(RunningCondition condition, Span<double> readings)
    {
        double pamb = Math.Log(condition.Pamb / Centre.Pamb), p2 = Math.Log(condition.P2 / Centre.P2);
        double t2 = Math.Log(condition.T2 / Centre.T2), n1 = Math.Log(condition.N1 / Centre.N1);
        for (int i = 0; i < Values.Length; i++)
        {
            readings[i] = Values[i] * Math.Exp((pamb * ByCondition[0][i]) + (p2 * ByCondition[1][i]) + (t2 * ByCondition[2][i]) + (n1 * ByCondition[3][i]));
        }
    }
}
