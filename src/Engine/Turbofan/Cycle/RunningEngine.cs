namespace Residua.Engine.Turbofan.Cycle;

/// <summary>The model in time, with no feedback from measurements: two spools that gather speed, and sensors that lag.</summary>
internal sealed class RunningEngine(GasPath path, Sensor[] sensors)
{
    /// <summary>The longest step, in seconds, that forward Euler follows well on the quickest spools.</summary>
    public const double LongestStep = 0.025;

    private readonly FlowMatcher matcher = new(path);
    private readonly double[] sensed = new double[sensors.Length];
    private readonly SensorResponse response = new(sensors);
    private Inputs inputs = path.DesignInputs;

    /// <summary>Set ambient conditions, actuators and health here before each step. The speeds are the engine's own.</summary>
    public ref Inputs Inputs => ref inputs;

    public ref Outputs Outputs => ref matcher.Outputs;

    public Component? OffMap => matcher.OffMap;

    /// <summary>What each sensor shows, before noise.</summary>
    public ReadOnlySpan<double> Sensed => sensed;

    public static int StepsFor(double interval, double longestStep = LongestStep) => Math.Max(1, (int)Math.Ceiling(interval / longestStep));

    /// <summary>Starts at the speeds in <see cref="Inputs"/>, with the sensors settled.</summary>
    public bool Start() => matcher.Solve(ref inputs) && Sense(double.PositiveInfinity);

    /// <summary>Starts in the steady state that <see cref="FlowMatcher.Trim"/> finds.</summary>
    public bool StartSteady(Input first, Input second) => matcher.Trim(ref inputs, first, second) && Sense(double.PositiveInfinity);

    /// <param name="step">s</param>
    /// <param name="persist">Whether to try a cold start where the last solution leads to none.</param>
    /// <returns>False if the flows can't be matched; the engine must then be started again.</returns>
    public bool Step(double step, bool persist = true)
    {
        inputs[Input.N1] += step * Outputs[Output.N1Rate];
        inputs[Input.N2] += step * Outputs[Output.N2Rate];
        return (persist ? matcher.Solve(ref inputs) : matcher.SolveNearby(ref inputs)) && Sense(step);
    }

    private bool Sense(double step)
    {
        ReadOnlySpan<double> shares = response.For(step);
        for (int i = 0; i < sensors.Length; i++)
        {
            sensed[i] += shares[i] * (Outputs[sensors[i].Output] - sensed[i]);
        }

        return true;
    }
}

/// <summary>Each sensor's <see cref="Sensor.Response"/>, kept while the step stays the same.</summary>
internal sealed class SensorResponse(Sensor[] sensors)
{
    private readonly double[] shares = new double[sensors.Length];
    private double knownStep = double.NaN;

    public ReadOnlySpan<double> For(double step)
    {
        // Rounding the step, and not comparing with a tolerance, makes the answer the same whatever was asked before.
        step = Math.Round(step * 1e7) / 1e7;
        if (step != knownStep)
        {
            knownStep = step;
            for (int i = 0; i < sensors.Length; i++)
            {
                shares[i] = sensors[i].Response(step);
            }
        }

        return shares;
    }
}
