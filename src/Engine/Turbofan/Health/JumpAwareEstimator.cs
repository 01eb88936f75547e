using Residua.Engine.Estimation;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>
/// Takes health to be constant but for rare jumps in one or two parameters. Its particles are only those discrete
/// choices, of which parameters jumped and when; given one, a Kalman filter integrates out all that is continuous. So it
/// neither wanders between jumps nor has to search ten dimensions at random after one.
/// </summary>
internal sealed class JumpAwareEstimator(Workshop workshop, SampleHistory history) : IHealthEstimator
{
    /// <summary>The standard deviation of a jump.</summary>
    private const double JumpSigma = 0.03;

    /// <summary>It is chosen for how soon it follows a jump, so a search may take a quarter of a 20 ms frame.</summary>
    private const int FrameEffort = 5000;

    private readonly HypothesisTracker tracker = new(workshop, history, workshop.FaultsAndShifts, new EffortBudget(FrameEffort));

    public int Recoveries { get; private set; }

    public static Hypothesis[] Catalogue(StateLayout layout) => [.. Hypothesis.Catalogue(layout, realAir: false), .. Shifts(layout)];

    public void Advance(Sample sample, Belief diagnosis)
    {
        bool lost = sample.Interval > 0 && !tracker.Advance(investigate: true);
        if (lost || sample.Interval == 0)
        {
            tracker.Restart(diagnosis, history.Latest);
            Recoveries += lost ? 1 : 0;
        }
    }

    public double Health(int parameter)
    {
        double sum = 0;
        foreach (Track track in tracker.Tracks)
        {
            sum += track.Probability * track.Belief.Filter.Health(parameter);
        }

        return sum;
    }

    public double Covariance(int first, int second)
    {
        double sum = 0, firstMean = Health(first), secondMean = Health(second);
        foreach (Track track in tracker.Tracks)
        {
            HybridKalmanFilter filter = track.Belief.Filter;
            sum += track.Probability * (filter.HealthCovariance(first, second) + ((filter.Health(first) - firstMean) * (filter.Health(second) - secondMean)));
        }

        return sum;
    }

    /// <summary>Half the prior goes to single parameters, most of the rest to pairs, and a little to all at once.</summary>
    private static IEnumerable<Hypothesis> Shifts(StateLayout layout)
    {
        int[] states = [.. layout.Instruments.HealthInputs.Select((_, k) => layout.Health(k))];
        int[][] pairs = [.. states.SelectMany(first => states.Where(second => second > first).Select(second => new[] { first, second }))];
        return states.Select(state => (States: new[] { state }, Weight: 0.5 / states.Length))
            .Concat(pairs.Select(pair => (States: pair, Weight: 0.45 / pairs.Length)))
            .Append((States: states, Weight: 0.05))
            .Select(shift => new Hypothesis(Happening.Shift, -1, default, Jump.Of(shift.States, JumpSigma), shift.Weight));
    }
}
