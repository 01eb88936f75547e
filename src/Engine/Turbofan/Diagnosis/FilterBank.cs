using Residua.Engine.Faults;
using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// The filter bank of Zhang, Guo and Feng (2014), on a second copy of the model that runs without feedback at the
/// baseline's health. There is a filter for each sensor, actuator and component, and only the one that holds the true
/// hypothesis keeps its WSSR low.
/// </summary>
internal sealed class FilterBank
{
    /// <summary>Seconds over which WSSR is averaged.</summary>
    private const double Averaging = 0.5;

    /// <summary>Seconds for which the gains are kept.</summary>
    private const double GainAge = 0.5;

    /// <summary>Seconds between cold starts of a second model that keeps losing its solution.</summary>
    private const double RestartInterval = 2;

    /// <summary>WSST is in squared percent of health shift; a shift beyond 6% at one stroke is taken as implausible.</summary>
    public const double WsstThreshold = 36;

    private readonly Instrumentation instruments;
    private readonly Sensor[] sensors;
    private readonly RunningEngine engine;
    private readonly SensorResponse response;
    private readonly double[] residuals, weights, expected;
    private readonly StateLayout layout;

    /// <summary>On an engine's first flight nobody knows its wear, so the second model takes what the diagnosis has learnt of it.</summary>
    private readonly bool baselineIsUnknown;

    private double gainAge, startedAt;

    public FilterBank(TurbofanModel model, StateLayout layout, HealthState baseline)
    {
        (instruments, this.layout) = (model.Instruments, layout);
        baselineIsUnknown = baseline.Correlation is null && baseline.Values.Values.Any(estimate => estimate.Sigma >= TurbofanModel.UnknownWear);
        sensors = instruments.Sensors[Instrumentation.AmbientCount..];
        engine = new RunningEngine(model.Path, sensors);
        response = new SensorResponse(sensors);
        (residuals, weights, expected) = (new double[sensors.Length], new double[sensors.Length], new double[sensors.Length]);
        foreach (var (input, name) in instruments.HealthInputs.Zip(instruments.HealthNames))
        {
            engine.Inputs[input] = baseline.Values[name].Value;
        }

        Filters =
        [
            .. instruments.FaultTargets.Index().Skip(Instrumentation.AmbientCount).Select(target => new BankFilter(
                target.Index,
                sensors.Length,
                leftOut: target.Item.Kind == FaultKind.Sensor ? target.Index - Instrumentation.AmbientCount : -1,
                extraFeeds: target.Item.Kind == FaultKind.Sensor ? [] : [.. layout.TargetOffsets[target.Index].Select(state => Array.IndexOf(layout.FeedStates, state))])),
        ];
    }

    public BankFilter[] Filters { get; }

    /// <summary>Whether the second model has a solution.</summary>
    public bool IsRunning { get; private set; }

    public double WssrThreshold { get; private set; }

    /// <summary>Seconds since the second model was started.</summary>
    public double Age { get; private set; }

    /// <summary>What a sensor of the engine should read at the baseline's health.</summary>
    public double Expected(int sensor) => IsRunning ? expected[sensor - Instrumentation.AmbientCount] : double.NaN;

    /// <summary>Takes in a sample. The hybrid filter lends its smooth ambient conditions and its slopes.</summary>
    public void Advance(Sample sample, HybridKalmanFilter guide)
    {
        bool starting = sample.Interval == 0 || !IsRunning;
        if (starting && sample.Interval > 0 && sample.Time - startedAt < RestartInterval)
        {
            return;
        }

        IsRunning = starting ? Start(sample, guide) : Run(sample, guide);
        if (!IsRunning)
        {
            return;
        }

        for (int i = 0; i < sensors.Length; i++)
        {
            int own = i + Instrumentation.AmbientCount;
            expected[i] = engine.Sensed[i] * sample.Corrections[own];
            residuals[i] = (sample.Readings[own] / expected[i]) - 1;
            weights[i] = 1 / (sample.NoiseVariances[own] + sample.ErrorVariances[own]);
        }

        if (!starting)
        {
            Filter(sample.Interval, guide.Slopes);
        }
    }

    private bool Start(Sample sample, HybridKalmanFilter guide)
    {
        (Age, gainAge, startedAt) = (0, double.PositiveInfinity, sample.Time);
        (engine.Inputs[Input.N1], engine.Inputs[Input.N2]) = (guide.Inputs[Input.N1], guide.Inputs[Input.N2]);
        SetInputs(sample, guide, 1);
        foreach (BankFilter filter in Filters)
        {
            filter.Reset();
        }

        return engine.Start();
    }

    private bool Run(Sample sample, HybridKalmanFilter guide)
    {
        int steps = RunningEngine.StepsFor(sample.Interval);
        for (int done = 1; done <= steps; done++)
        {
            SetInputs(sample, guide, (double)done / steps);
            if (!engine.Step(sample.Interval / steps, persist: false))
            {
                return false;
            }
        }

        Age += sample.Interval;
        return true;
    }

    private void SetInputs(Sample sample, HybridKalmanFilter guide, double progress)
    {
        for (int k = 0; baselineIsUnknown && k < instruments.HealthInputs.Length; k++)
        {
            engine.Inputs[instruments.HealthInputs[k]] = guide.Deviation(layout.Health(k));
        }

        guide.Inputs.Values[StateLayout.SpoolCount..StateLayout.ConditionCount].CopyTo(engine.Inputs.Values[StateLayout.SpoolCount..]);
        for (int a = 0; a < instruments.Actuators.Length; a++)
        {
            engine.Inputs[instruments.Actuators[a].Input] = double.Lerp(sample.Commands[a].Before, sample.Commands[a].Now, progress);
        }
    }

    private void Filter(double interval, Slopes slopes)
    {
        gainAge += interval;
        ReadOnlySpan<double> shares = response.For(interval);
        double smoothing = Math.Min(interval / Averaging, 0.5);
        foreach (BankFilter filter in Filters)
        {
            if (gainAge >= GainAge)
            {
                filter.Design(slopes, weights, interval, GainAge);
            }

            filter.Advance(residuals, weights, shares, smoothing);
        }

        gainAge = gainAge >= GainAge ? 0 : gainAge;

        // The mean of a healthy WSSR, half as much again for an imperfect baseline, and six of its standard deviations.
        WssrThreshold = (1.5 * sensors.Length) + (6 * Math.Sqrt(2 * sensors.Length * smoothing / (2 - smoothing)));
    }
}
