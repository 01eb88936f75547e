using Residua.Engine.Estimation;
using Residua.Engine.Monitoring;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A belief that is kept up to date, with earlier copies from which its recent past can be run again.</summary>
internal sealed class Track(Workshop workshop)
{
    /// <summary>Frames between copies. The last few lie close, since an abrupt fault is looked for there, and is in a hurry.</summary>
    private const int Spacing = 192, CloseSpacing = 8;

    private const int Copies = SampleHistory.Reach / Spacing, CloseCopies = 4;

    [Forgettable]
    private readonly Belief?[] past = new Belief?[Copies + CloseCopies];

    private readonly ChangeDetector detector = new(workshop.Layout.Instruments.Sensors.Length);
    private readonly double[] whitened = new double[workshop.Layout.Instruments.Sensors.Length];

    public Belief Belief { get; private set; } = null!;

    /// <summary>Among the tracks that are kept.</summary>
    public double Probability { get; set; }

    /// <summary>After a frame: how many frames back something may have changed, or 0.</summary>
    public int Suspicion { get; private set; }

    /// <summary>Takes over a belief from the workshop.</summary>
    public static Track Of(Belief belief, Workshop workshop)
    {
        Track track = workshop.Tracks.Rent();
        (track.Belief, track.Probability, track.Suspicion) = (belief, 1, 0);
        track.detector.Reset();
        return track;
    }

    /// <summary>Takes in the next sample, and charges the effort to an allowance.</summary>
    /// <returns>False if the model has no solution under this belief.</returns>
    public bool Advance(SampleHistory history, ref int allowance)
    {
        // Frames count from −1.
        long frame = Belief.Frame + Spacing;
        if (frame % Spacing == 0 || !Array.Exists(past, static copy => copy is not null))
        {
            Save(ref past[frame / Spacing % Copies]);
        }

        if (frame % CloseSpacing == 0 && history.Latest - Belief.Frame <= CloseSpacing * CloseCopies)
        {
            Save(ref past[Copies + (frame / CloseSpacing % CloseCopies)]);
        }

        long before = Belief.Filter.Effort;
        bool solved = Belief.Advance(history, whitened);
        allowance -= (int)(Belief.Filter.Effort - before) + 1;
        Suspicion = solved ? detector.Watch(whitened) : 0;
        return solved;
    }

    /// <summary>The latest copy that is from no later than this frame, or else the earliest that there is.</summary>
    public Belief Before(long frame, SampleHistory history)
    {
        Belief best = Belief;
        foreach (Belief? copy in past)
        {
            if (copy is not null && history.Holds(copy.Frame + 1) && (best.Frame > frame ? copy.Frame < best.Frame : copy.Frame > best.Frame && copy.Frame <= frame))
            {
                best = copy;
            }
        }

        return best;
    }

    /// <summary>Gives the track and its beliefs back to the workshop.</summary>
    public void Release()
    {
        foreach (ref Belief? copy in past.AsSpan())
        {
            workshop.Beliefs.Return(copy);
            copy = null;
        }

        workshop.Beliefs.Return(Belief);
        workshop.Tracks.Return(this);
    }

    private void Save(ref Belief? slot) => (slot ??= workshop.Beliefs.Rent()).CopyFrom(Belief);
}
