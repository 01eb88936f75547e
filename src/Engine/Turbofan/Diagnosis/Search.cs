using Residua.Engine.Estimation;
using Residua.Engine.Numerics;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// One look for an event after an inquiry's origin. It records the filter from there, scans the record, and starts a track for each
/// good proposal. That can take thousands of filter steps, so it is done in parts, within an allowance for each frame.
/// </summary>
internal sealed class Search(Workshop workshop, int mostHypotheses)
{
    /// <summary>The log odds from which a proposal is worth a filter.</summary>
    public const double WorthTrying = -7;

    private const int MostForks = 12, MostForksOfARival = 3, MostRivals = 2;

    /// <summary>What writing a frame to the tape adds to <see cref="HybridKalmanFilter.Effort"/>.</summary>
    private const int RecordingEffort = 4;

    /// <summary>How far behind the best, in log odds, a proposal is given up.</summary>
    private const double ProposalMargin = 15;

    private readonly OnsetScan scan = new(mostHypotheses);
    private readonly Queue<Proposal> chosen = new(MostForks);
    private readonly Queue<Inquiry> rivals = new(MostRivals);
    private readonly List<Track> forks = new(MostForks + (MostRivals * MostForksOfARival));
    private Inquiry current = null!;
    private Belief cursor = null!;
    private FilterTape? tape;
    private Stage stage;

    private enum Stage
    {
        Seeking,
        Recording,
        Scanning,
        Forking,
        CatchingUp,
    }

    public Inquiry Inquiry { get; private set; } = null!;

    /// <summary>The last frame before the stretch that is searched.</summary>
    public long From { get; private set; }

    /// <summary>Whether it is a second look at a known event.</summary>
    public bool IsReview { get; private set; }

    /// <summary>Of the best proposal, once the scan is done.</summary>
    public double LogOdds { get; private set; }

    /// <summary>Its tracks. They are to be judged together: the first alone might win only because the others are not yet there.</summary>
    public List<Track> Forks => forks;

    public static Search Of(Inquiry inquiry, long from, bool review, Workshop workshop)
    {
        Search search = workshop.Searches.Rent();
        (search.Inquiry, search.current, search.From, search.IsReview) = (inquiry, inquiry, from, review);
        (search.stage, search.LogOdds, search.cursor, inquiry.Busy) = (Stage.Seeking, double.NegativeInfinity, workshop.Beliefs.Rent(), true);
        return search;
    }

    /// <summary>Adds an account that is still in doubt. It gets the new event too, or that would settle the doubt by accident.</summary>
    public void AddRival(Belief origin)
    {
        if (rivals.Count < MostRivals)
        {
            rivals.Enqueue(Inquiry.From(origin, workshop));
        }
    }

    /// <param name="catalogue">All that can happen, recoveries aside.</param>
    /// <param name="history">The samples.</param>
    /// <param name="allowance">The effort that this frame has left.</param>
    /// <returns>Whether it is done, with its forks up to date.</returns>
    public bool Work(Hypothesis[] catalogue, SampleHistory history, ref int allowance)
    {
        while (allowance > 0)
        {
            switch (stage)
            {
                case Stage.Seeking when Run(current.Origin, From, history, ref allowance) is { } solved:
                    stage = solved ? BeginRecording() : NextOrigin();
                    break;
                case Stage.Recording when Run(cursor, history.Latest, history, ref allowance) is not null:
                    // If the filter failed on the way, the frames up to there still point at the cause.
                    scan.Begin(current.Origin, catalogue, cursor.Frame);
                    (cursor.Filter.Covariance.Tape, stage) = (null, Stage.Scanning);
                    break;
                case Stage.Scanning when scan.Rewind(tape!, history, ref allowance):
                    stage = Choose(history.Latest);
                    break;
                case Stage.Forking when Fork(history, ref allowance):
                    stage = NextOrigin();
                    break;
                case Stage.CatchingUp when CatchUp(history, ref allowance):
                    return true;
            }
        }

        return false;
    }

    /// <summary>Gives back all that it has borrowed, with any forks that were not taken from it. The inquiry stays the caller's.</summary>
    public void Release()
    {
        while (NextOrigin() == Stage.Seeking)
        {
            // Each turn gives back one rival.
        }

        forks.ForEach(static fork => fork.Release());
        forks.Clear();
        chosen.Clear();
        (cursor.Filter.Covariance.Tape, Inquiry.Busy) = (null, false);
        workshop.Beliefs.Return(cursor);
        ReturnTape();
        workshop.Searches.Return(this);
    }

    /// <returns>Whether the belief got to the frame, or null if the allowance ran out first.</returns>
    private static bool? Run(Belief belief, long frame, SampleHistory history, ref int allowance)
    {
        bool solved = history.Holds(belief.Frame + 1);
        while (solved && belief.Frame < frame && allowance > 0)
        {
            long before = belief.Filter.Effort;
            solved = belief.AdvanceTo(belief.Frame + 1, history);
            allowance -= (int)(belief.Filter.Effort - before) + (belief.Filter.Covariance.Tape is null ? 0 : RecordingEffort);
        }

        return solved && belief.Frame < frame ? null : solved;
    }

    private Stage BeginRecording()
    {
        cursor.CopyFrom(current.Origin);
        cursor.Filter.Covariance.Tape = tape = workshop.Tapes.Rent();
        return Stage.Recording;
    }

    private Stage Choose(long now)
    {
        ReturnTape();
        Span<Proposal> proposals = scan.Rank();
        double best = proposals[0].LogOdds;
        LogOdds = current == Inquiry ? best : LogOdds;

        // The linear scan errs in proportion to the evidence, so the margin grows with it.
        double least = best > 0 ? (0.9 * best) - ProposalMargin : WorthTrying;
        int count = 0;
        while (count < (current == Inquiry ? MostForks : MostForksOfARival) && proposals[count].LogOdds > least)
        {
            count++;
        }

        Sorting.By(proposals[..count], static proposal => proposal.Frame);
        foreach (Proposal proposal in proposals[..count])
        {
            if (current.IsNew(proposal, now))
            {
                chosen.Enqueue(proposal);
            }
        }

        cursor.CopyFrom(current.Origin);
        return Stage.Forking;
    }

    private bool Fork(SampleHistory history, ref int allowance)
    {
        while (chosen.TryPeek(out Proposal proposal))
        {
            switch (Run(cursor, proposal.Frame - 1, history, ref allowance))
            {
                case null:
                    return false;
                case false:
                    chosen.Clear();
                    return true;
            }

            Belief belief = workshop.Copy(cursor);
            belief.Suppose(proposal.Hypothesis, history[proposal.Frame].Time, proposal.LogPrior);
            forks.Add(Track.Of(belief, workshop));
            chosen.Dequeue();
        }

        return true;
    }

    private Stage NextOrigin()
    {
        while (true)
        {
            if (current != Inquiry)
            {
                current.Release(workshop);
            }

            current = rivals.TryDequeue(out Inquiry? rival) ? rival : Inquiry;
            if (rival is null || LogOdds > 0)
            {
                return rival is null ? Stage.CatchingUp : Stage.Seeking;
            }
        }
    }

    /// <summary>The forks go abreast, the hindmost first, so that none loses its samples while it waits.</summary>
    private bool CatchUp(SampleHistory history, ref int allowance)
    {
        while (forks.Count > 0)
        {
            Track hindmost = forks[0];
            foreach (Track fork in forks)
            {
                hindmost = fork.Belief.Frame < hindmost.Belief.Frame ? fork : hindmost;
            }

            if (hindmost.Belief.Frame == history.Latest || allowance <= 0)
            {
                return hindmost.Belief.Frame == history.Latest;
            }

            if (!history.Holds(hindmost.Belief.Frame + 1) || !hindmost.Advance(history, ref allowance))
            {
                forks.Remove(hindmost);
                hindmost.Release();
            }
        }

        return true;
    }

    private void ReturnTape()
    {
        tape?.Erase();
        workshop.Tapes.Return(tape);
        tape = null;
    }
}
