using Residua.Engine.Estimation;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A belief that is kept up to date, with checkpoints from which its recent past can be run again.</summary>
internal sealed class Track
{
    private const int CheckpointSpacing = 64;

    private readonly Belief?[] checkpoints = new Belief?[SampleHistory.Capacity / CheckpointSpacing];
    private readonly ChangeDetector detector;
    private readonly double[] whitened;
    private int saved;

    public Track(Belief belief, int sensors, double detectionLimit)
    {
        Belief = belief;
        detector = new ChangeDetector(sensors, detectionLimit);
        whitened = new double[sensors];
        Save();
    }

    public Belief Belief { get; }

    /// <summary>Among the tracks that are kept.</summary>
    public double Probability { get; set; } = 1;

    /// <summary>After a frame: how many frames back something may have changed, or 0.</summary>
    public int Suspicion { get; private set; }

    /// <returns>False if the model has no solution under this belief.</returns>
    public bool CatchUp(SampleHistory history)
    {
        while (Belief.Frame < history.Latest)
        {
            if (!Belief.Advance(history, whitened))
            {
                return false;
            }

            Suspicion = detector.Watch(whitened);
            if (Belief.Frame % CheckpointSpacing == 0)
            {
                Save();
            }
        }

        return true;
    }

    /// <summary>A copy of this belief as it was at a frame, or as near to it as the history reaches.</summary>
    public Belief Recall(long frame, SampleHistory history)
    {
        Belief best = Belief;
        for (int i = saved - 1; i >= Math.Max(0, saved - checkpoints.Length) && best.Frame > frame; i--)
        {
            Belief checkpoint = checkpoints[i % checkpoints.Length]!;
            best = history.Holds(checkpoint.Frame + 1) ? checkpoint : best;
        }

        Belief copy = best.Clone();
        return copy.AdvanceTo(frame, history) ? copy : Belief.Clone();
    }

    private void Save()
    {
        ref Belief? slot = ref checkpoints[saved++ % checkpoints.Length];
        slot?.CopyFrom(Belief);
        slot ??= Belief.Clone();
    }
}
