using System.Runtime.CompilerServices;
using Residua.Engine.Estimation;
using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// The hybrid Kalman filter of Zhang, Guo and Feng (2014): the nonlinear model gives the prediction, its local slopes
/// give the gain, and health is carried as extra states and fed back in every frame. Beyond the paper, the state also
/// holds the ambient conditions, the sensors' lags, the model's own error and the size of any fault.
/// </summary>
internal sealed partial class HybridKalmanFilter
{
    /// <summary>Beyond this many sigmas a reading is taken to come from a heavy tail, and counts for less the further out it is.</summary>
    private const double OutlierLimit = 4, TailExponent = 3;

    /// <summary>How much each health parameter may have changed since its baseline was set.</summary>
    private const double WearBetweenFlights = 0.001;

    /// <summary>The weight of one frame in the running mean of the ambient innovations.</summary>
    private const double LeanWeight = 1.0 / 12;

    private readonly TurbofanModel model;
    private readonly StateLayout layout;
    private readonly Sensor[] sensors;
    private readonly FlowMatcher matcher;
    private readonly SensorResponse response;
    private readonly double[] state;

    /// <summary>A run of samples from the long tail of skewed noise looks like a bias, unless the filter allows for more variance.</summary>
    private readonly double noiseAllowance;

    private readonly double[] ambientLean = new double[Instrumentation.AmbientCount];
    private Inputs inputs;
    private double slack;
    private long stepsDone;

    public HybridKalmanFilter(TurbofanModel model, StateLayout layout)
    {
        (this.model, this.layout, sensors) = (model, layout, layout.Instruments.Sensors);
        noiseAllowance = model.File.Monitor.Noise == Numerics.NoiseLaw.Gaussian ? 1 : 1.4;
        matcher = new FlowMatcher(model.Path);
        response = new SensorResponse(sensors);
        Slopes = new Slopes(layout);
        Covariance = new SparseCovariance(layout.Count, layout.UsuallyUncertain);
        state = [.. layout.IsRelative.Select(relative => relative ? 1.0 : 0)];
        inputs = model.Path.DesignInputs;
    }

    /// <summary>The variance per second with which health may wander. Zero holds it at the baseline, as diagnosis needs.</summary>
    public double HealthWander { get; init; }

    public SparseCovariance Covariance { get; }

    public Slopes Slopes { get; }

    /// <summary>Of all readings so far, less a constant that is the same for every filter.</summary>
    public double LogLikelihood { get; private set; }

    /// <summary>The work done so far, in units of about a microsecond. It is counted and not timed, so it is the same on any machine.</summary>
    public long Effort => matcher.Passes + (stepsDone * (layout.Count / 18));

    public ref Inputs Inputs => ref inputs;

    public ref Outputs Outputs => ref matcher.Outputs;

    public Component? OffMap => matcher.OffMap;

    public void SetBaseline(HealthState baseline)
    {
        string[] names = layout.Instruments.HealthNames;
        int[] states = [.. names.Select((_, k) => layout.Health(k))];
        Covariance.AddCovariance(states, [.. names.SelectMany(row => names.Select(column => baseline.Covariance(row, column)))]);
        for (int k = 0; k < names.Length; k++)
        {
            state[states[k]] = baseline.Values[names[k]].Value;
            Covariance.AddVariance(states[k], WearBetweenFlights * WearBetweenFlights);
        }
    }

    public void CopyFrom(HybridKalmanFilter other)
    {
        other.state.CopyTo(state, 0);
        other.ambientLean.CopyTo(ambientLean, 0);
        Covariance.CopyFrom(other.Covariance);
        matcher.CopyFrom(other.matcher);
        Slopes.CopyFrom(other.Slopes);
        (inputs, slack, LogLikelihood) = (other.inputs, other.slack, other.LogLikelihood);
    }

    /// <summary>A fault's size, or any other state that is zero when nothing is amiss.</summary>
    public double Deviation(int index) => layout.IsRelative[index] ? state[index] - 1 : state[index];

    /// <summary>A health parameter, with any fault in it.</summary>
    public double Health(int parameter) => state[layout.Health(parameter)] + state[layout.HealthOffset(parameter)];

    public double HealthCovariance(int first, int second) =>
        Covariance[layout.Health(first), layout.Health(second)] + Covariance[layout.HealthOffset(first), layout.HealthOffset(second)]
        + Covariance[layout.Health(first), layout.HealthOffset(second)] + Covariance[layout.HealthOffset(first), layout.Health(second)];

    /// <summary>What a sensor would show if it were sound.</summary>
    public double Estimated(int sensor) => state[StateLayout.Sensed(sensor)] * (1 + state[layout.Error(sensor)]);

    public void Apply(Jump jump)
    {
        Covariance.AddCovariance(jump.States, jump.Covariance);
        for (int i = 0; i < jump.States.Length; i++)
        {
            Move(jump.States[i], jump.Mean[i]);
        }
    }

    /// <summary>Ends a fault: its offset and drift are zero again, and certain.</summary>
    public void Release(int offset)
    {
        Reset(offset);
        Reset(layout.DriftOf(offset));
    }

    /// <summary>Predicts to the sample and takes in its readings.</summary>
    /// <param name="sample">The next sample.</param>
    /// <param name="whitened">Receives each sensor's innovation in sigmas, cut at the outlier limit; zero without a reading.</param>
    /// <returns>False if the model has no solution; the filter is then of no further use.</returns>
    public bool Advance(Sample sample, Span<double> whitened)
    {
        Covariance.Tape?.BeginFrame();
        if (!(sample.Interval == 0 ? Start(sample) : Predict(sample)))
        {
            return false;
        }

        Span<double> before = stackalloc double[layout.Offset(layout.OffsetCount) - layout.ActuatorOffset(0)];
        state.AsSpan(layout.ActuatorOffset(0), before.Length).CopyTo(before);
        double spread = 1;
        SparseCovariance.Measurements taken = Covariance.Measure(stackalloc double[sensors.Length * Covariance.Stride]);
        for (int i = 0; i < sensors.Length; i++)
        {
            whitened[i] = double.IsNaN(sample.Readings[i]) ? 0 : Measure(ref taken, i, sample.Readings[i], noiseAllowance * sample.NoiseVariances[i], ref spread);
        }

        taken.Commit();
        for (int i = 0; i < ambientLean.Length; i++)
        {
            ambientLean[i] += LeanWeight * (Math.Clamp(whitened[i], -OutlierLimit, OutlierLimit) - ambientLean[i]);
        }

        DoubtLongMoves(before);
        LogLikelihood -= 0.5 * Math.Log(spread);
        return double.IsFinite(LogLikelihood);
    }

    private double Measure(ref SparseCovariance.Measurements taken, int sensor, double reading, double noiseVariance, ref double spread)
    {
        ReadOnlySpan<int> measured = [StateLayout.Sensed(sensor), layout.Error(sensor), layout.Offset(sensor)];
        double innovation = (reading / (Estimated(sensor) * state[layout.Offset(sensor)])) - 1;
        double variance = taken.Project(measured) + noiseVariance, sigmas = innovation / Math.Sqrt(variance);
        spread *= variance / noiseVariance;

        // A tape must be of a linear filter, so nothing counts as an outlier while one is written.
        double excess = Math.Abs(sigmas) / OutlierLimit;
        if (excess > 1 && Covariance.Tape is null)
        {
            sigmas /= excess;
            variance *= excess * excess;
            LogLikelihood -= TailExponent * Math.Log(excess);
        }

        LogLikelihood -= 0.5 * sigmas * sigmas;

        // With a tape, the cut keeps one wild reading from throwing the model off its maps; the tape gets it whole.
        const double LargestUsed = 12;
        double pull = Covariance.Tape is null ? innovation / variance : Math.Clamp(sigmas, -LargestUsed, LargestUsed) / Math.Sqrt(variance);
        Move(Covariance.States, taken.Projection, pull);
        taken.Update(measured, innovation, variance);
        return sigmas;
    }

    /// <summary>The slopes hold only nearby, so a fault's size that has just moved far is left free to move again.</summary>
    private void DoubtLongMoves(ReadOnlySpan<double> before)
    {
        // The slopes' relative error per unit of size.
        const double Curvature = 4;
        for (int i = 0; i < before.Length; i++)
        {
            int offset = layout.ActuatorOffset(0) + i;
            double move = state[offset] - before[i], error = Curvature * move * move;
            Covariance.AddVariance(offset, error * error);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Move(int index, double change) => state[index] += layout.IsRelative[index] ? state[index] * change : change;

    private void Move(ReadOnlySpan<int> indices, ReadOnlySpan<double> changes, double factor)
    {
        var (values, relative) = (state, layout.IsRelative);
        for (int i = 0; i < indices.Length; i++)
        {
            ref double value = ref values[indices[i]];
            value = double.MultiplyAddEstimate(changes[i] * factor, relative[indices[i]] ? value : 1, value);
        }
    }

    private void Reset(int index)
    {
        state[index] = layout.IsRelative[index] ? 1 : 0;
        Covariance.Forget(index);
    }
}
