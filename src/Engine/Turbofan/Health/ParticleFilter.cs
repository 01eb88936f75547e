using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>
/// The Gaussian particle filter of Lu, Huang and Lu, on the nonlinear model. Its state is the two speeds, relative to
/// their design values, and the health parameters. The improved form adds their pseudo-covariance and adaptive likelihood.
/// </summary>
internal sealed class ParticleFilter : IHealthEstimator
{
    public const int Particles = 50;

    /// <summary>The paper's process noise on every state, in one frame.</summary>
    private const double ProcessSigma = 0.0015;

    /// <summary>The adaptive likelihood's κ and β, within the paper's ranges, across which the error hardly changes.</summary>
    private const double Squeeze = 0.6, TailScale = 0.65;

    /// <summary>The set has collapsed when even its best particle misses each reading by this many sigmas, for this many frames.</summary>
    private const double HopelessSigmas = 8, HopelessFrames = 50;

    /// <summary>The set has burst when a state's standard deviation exceeds any wear or fault that there could be.</summary>
    private const double BurstSigma = 0.04;

    private const int Spools = StateLayout.SpoolCount;

    private readonly StateLayout layout;
    private readonly Sensor[] sensors;
    private readonly bool improved;
    private readonly NoiseLaw law;
    private readonly ParticleModel particleModel;
    private readonly SeededRandom random;
    private readonly int size;
    private readonly double[] states, rates, predictions, weights = new double[Particles];
    private readonly double[] mean, previousMean, covariance, factor, readings, sigmas, sensed, shares;
    private readonly SensorResponse response;
    private int hopeless;

    public ParticleFilter(TurbofanModel model, StateLayout layout, bool improved)
    {
        (this.layout, this.improved, law) = (layout, improved, model.File.Monitor.Noise);
        sensors = model.Instruments.Sensors[Instrumentation.AmbientCount..];
        response = new SensorResponse(sensors);
        particleModel = new ParticleModel(model, sensors);
        random = new SeededRandom(model.ParticleSeed);
        size = Spools + model.Instruments.HealthInputs.Length;
        (states, rates, predictions) = (new double[size * Particles], new double[Spools * Particles], new double[sensors.Length * Particles]);
        (mean, previousMean, covariance, factor) = (new double[size], new double[size], new double[size * size], new double[size * size]);
        (readings, sigmas, sensed, shares) = (new double[sensors.Length], new double[sensors.Length], new double[sensors.Length], new double[sensors.Length]);
    }

    public int Recoveries { get; private set; }

    public double Health(int parameter) => mean[Spools + parameter];

    public double Covariance(int first, int second) => covariance[((Spools + first) * size) + Spools + second];

    public void Advance(Sample sample, Belief diagnosis) => Advance<Lanes<float>>(sample, diagnosis);

    /// <typeparam name="T">How many particles go through the model at once.</typeparam>
    public void Advance<T>(Sample sample, Belief diagnosis)
        where T : struct, IReal<T>
    {
        if (sample.Interval == 0)
        {
            Start(diagnosis.Filter);
            return;
        }

        Read(sample, diagnosis);
        Draw<T>(sample.Interval, diagnosis.Filter);
        particleModel.Evaluate<T>(ref diagnosis.Filter.Inputs, sample.Corrections[Instrumentation.AmbientCount..], mean, states, rates, predictions);
        if (!Weigh<T>() || !TakeMoments())
        {
            Start(diagnosis.Filter);
            Recoveries++;
        }
    }

    /// <summary>One state, rate or sensor, for all particles.</summary>
    private static Span<double> Row(double[] values, int row) => values.AsSpan(row * Particles, Particles);

    private void Start(HybridKalmanFilter guide)
    {
        Array.Clear(covariance);
        Array.Clear(rates);
        Array.Clear(weights);
        hopeless = 0;
        for (int i = 0; i < size; i++)
        {
            mean[i] = i < Spools ? particleModel.RelativeSpeed(ref guide.Inputs, i) : guide.Health(i - Spools);
            covariance[(i * size) + i] = ProcessSigma * ProcessSigma;
        }

        for (int s = 0; s < sensors.Length; s++)
        {
            sensed[s] = guide.Estimated(s + Instrumentation.AmbientCount);
        }
    }

    /// <summary>A sensor that the diagnosis has named is replaced by its estimate. With none, the set would wander along what that sensor alone can see.</summary>
    private void Read(Sample sample, Belief diagnosis)
    {
        response.For(sample.Interval).CopyTo(shares);
        for (int s = 0; s < sensors.Length; s++)
        {
            int own = s + Instrumentation.AmbientCount;
            readings[s] = diagnosis.Filter.Covariance.IsUncertain(layout.Offset(own)) ? diagnosis.Filter.Estimated(own) : sample.Readings[own];
            sigmas[s] = Math.Sqrt(sample.NoiseVariances[own]) * sensed[s];
        }
    }

    /// <summary>Draws the particles from the Gaussian that stands for the last ones, moved on by one step, plus the process noise.</summary>
    private void Draw<T>(double interval, HybridKalmanFilter guide)
        where T : struct, IReal<T>
    {
        // One Euler step can't cross a gap in the data; the speeds are then taken from the Kalman filter, which can.
        bool gap = interval > 2 * RunningEngine.LongestStep;
        for (int spool = 0; spool < Spools; spool++)
        {
            mean[spool] = gap ? particleModel.RelativeSpeed(ref guide.Inputs, spool) : mean[spool] + (interval * Dense.Dot(weights, Row(rates, spool)));
        }

        mean.CopyTo(previousMean, 0);
        covariance.CopyTo(factor, 0);
        for (int i = 0; i < size; i++)
        {
            factor[(i * size) + i] += ProcessSigma * ProcessSigma;
        }

        Dense.Cholesky(factor, size);
        random.Normals<T>(states);

        // From the last row up, so that each row is still plain noise when the rows below it need it.
        for (int i = size - 1; i >= 0; i--)
        {
            Span<double> row = Row(states, i);
            double own = factor[(i * size) + i], centre = mean[i];
            foreach (ref double state in row)
            {
                state = double.MultiplyAddEstimate(state, own, centre);
            }

            for (int j = 0; j < i; j++)
            {
                Dense.AddScaled(row, factor[(i * size) + j], Row(states, j));
            }
        }
    }

    /// <summary>Weights are logarithms until the best is known, so that none underflows.</summary>
    /// <returns>False if the set has collapsed.</returns>
    private bool Weigh<T>()
        where T : struct, IReal<T>
    {
        for (int s = 0; s < sensors.Length; s++)
        {
            // The particles share the sensor's past, and differ in what this frame adds to it.
            var (share, past) = (shares[s], (1 - shares[s]) * sensed[s]);
            foreach (ref double predicted in Row(predictions, s))
            {
                predicted = double.MultiplyAddEstimate(predicted, share, past);
            }
        }

        for (int next = 0; next < Particles; next += T.Count)
        {
            int first = Math.Min(next, Particles - T.Count);
            T sum = 0 * T.Load(predictions.AsSpan(first));
            for (int s = 0; s < sensors.Length; s++)
            {
                sum += double.IsNaN(readings[s]) ? 0 : law.LogDensity((readings[s] - T.Load(Row(predictions, s)[first..])) * (1 / sigmas[s]));
            }

            // A particle with no solution has NaN for every sensor.
            T.IfLess(sum, double.PositiveInfinity, sum, double.NegativeInfinity).Store(weights.AsSpan(first));
        }

        int best = 0, worst = 0;
        for (int p = 0; p < Particles; p++)
        {
            best = weights[p] > weights[best] ? p : best;
            worst = double.IsFinite(weights[p]) && !(double.IsFinite(weights[worst]) && weights[worst] <= weights[p]) ? p : worst;
        }

        Span<double> distances = stackalloc double[Particles];
        Distances<T>(best, distances);
        double top = weights[best], farthest = Math.Max(distances[worst], double.Epsilon), total = 0;
        hopeless = top < -0.5 * HopelessSigmas * HopelessSigmas * sensors.Length ? hopeless + 1 : 0;
        if (!double.IsFinite(top) || hopeless > HopelessFrames)
        {
            return false;
        }

        for (int p = 0; p < Particles; p++)
        {
            total += weights[p] = !double.IsFinite(weights[p]) ? 0
                : !improved ? Math.Exp(weights[p] - top)
                : Math.Exp(Squeeze * (weights[p] - top)) + (Math.Sin(Math.PI / 2 * Math.Min(1, distances[p] / farthest)) * TailScale / Particles);
        }

        Dense.Scale(weights, 1 / total);
        return true;
    }

    /// <summary>The squared distance of each particle's residuals from those of one, in sigmas.</summary>
    private void Distances<T>(int from, Span<double> distances)
        where T : struct, IReal<T>
    {
        for (int next = 0; next < Particles; next += T.Count)
        {
            int first = Math.Min(next, Particles - T.Count);
            T sum = 0;
            for (int s = 0; s < sensors.Length; s++)
            {
                Span<double> predicted = Row(predictions, s);
                T gap = (T.Load(predicted[first..]) - predicted[from]) * (double.IsNaN(readings[s]) ? 0 : 1 / sigmas[s]);
                sum += gap * gap;
            }

            sum.Store(distances[first..]);
        }
    }

    /// <returns>False if the set has burst.</returns>
    private bool TakeMoments()
    {
        bool held = true;
        for (int s = 0; s < sensors.Length; s++)
        {
            Span<double> predicted = Row(predictions, s);
            predicted.Replace(double.NaN, 0);
            sensed[s] = Dense.Dot(weights, predicted);
        }

        Span<double> weighted = stackalloc double[Particles];
        for (int i = 0; i < size; i++)
        {
            // The pseudo-covariance is the spread about the previous estimate, so it widens along a jump.
            Span<double> row = Row(states, i);
            mean[i] = Dense.Dot(weights, row);
            double centre = improved ? previousMean[i] : mean[i];
            for (int p = 0; p < Particles; p++)
            {
                row[p] -= centre;
                weighted[p] = weights[p] * row[p];
            }

            for (int j = 0; j <= i; j++)
            {
                covariance[(i * size) + j] = covariance[(j * size) + i] = Dense.Dot(weighted, Row(states, j));
            }

            held &= covariance[(i * size) + i] < BurstSigma * BurstSigma;
        }

        return held;
    }
}
