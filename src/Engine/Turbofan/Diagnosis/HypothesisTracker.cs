using Residua.Engine.Estimation;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// Keeps the accounts of the flight that are still plausible; on a healthy engine there is one. When the leading account
/// stops fitting, a linear scan proposes what happened and when, and each good proposal gets a nonlinear filter of its
/// own, run from its onset. Their likelihoods then decide, however large the fault and however the engine moves.
/// </summary>
internal sealed class HypothesisTracker
{
    private const int MostTracks = 16, MostForks = 12;

    /// <summary>The log odds from which a proposal is worth a filter.</summary>
    private const double WorthTrying = -7;

    /// <summary>How far behind the best, in log odds, a proposal or a track is given up.</summary>
    private const double ProposalMargin = 15, TrackMargin = 30, RivalMargin = 10;

    /// <summary>Frames after which accounts that differ only in detail are merged, and an unproven fault is dropped.</summary>
    private const int SettlingFrames = 400;

    private readonly StateLayout layout;
    private readonly SampleHistory history;
    private readonly Hypothesis[] catalogue;
    private readonly double detectionLimit;
    private readonly List<Track> tracks = [];
    private readonly List<Inquiry> inquiries = [];

    public HypothesisTracker(StateLayout layout, SampleHistory history, Hypothesis[] catalogue)
    {
        (this.layout, this.history, this.catalogue) = (layout, history, catalogue);
        detectionLimit = ChangeDetector.LimitFor(layout.Instruments.Sensors.Length);
    }

    /// <summary>Most probable first.</summary>
    public ReadOnlySpan<Track> Tracks => System.Runtime.InteropServices.CollectionsMarshal.AsSpan(tracks);

    public Belief Leader => tracks[0].Belief;

    /// <summary>How many frames back to look. A slow frame costs many steps of the model, so it is half a minute's worth, within bounds.</summary>
    private int Horizon => (int)Math.Clamp(31 / history[history.Latest].Interval, 60, SampleHistory.Capacity - 1);

    /// <summary>Begins again with one account, which counts as having taken in a frame.</summary>
    public void Restart(Belief belief, long frame)
    {
        Belief start = belief.Clone();
        start.Frame = frame;
        tracks.Clear();
        tracks.Add(NewTrack(start));
        inquiries.Clear();
    }

    /// <summary>Takes in the latest sample.</summary>
    /// <param name="investigate">Whether new hypotheses may be raised.</param>
    /// <returns>False if the model has no solution under any account.</returns>
    public bool Advance(bool investigate)
    {
        for (int i = tracks.Count - 1; i >= 0; i--)
        {
            if (!tracks[i].CatchUp(history))
            {
                tracks.RemoveAt(i);
            }
        }

        if (tracks.Count == 0)
        {
            return false;
        }

        Prune();
        if (investigate)
        {
            Review();
        }

        if (investigate && tracks[0].Suspicion > 0)
        {
            Investigate();
        }

        Normalise();
        return true;
    }

    private Track NewTrack(Belief belief) => new(belief, layout.Instruments.Sensors.Length, detectionLimit);

    private void Normalise()
    {
        double total = 0;
        foreach (Track track in tracks)
        {
            total += track.Probability = Math.Exp(track.Belief.LogWeight - Leader.LogWeight);
        }

        foreach (Track track in tracks)
        {
            track.Probability /= total;
        }
    }

    /// <summary>Looks for a new event in the recent past of the leader.</summary>
    private void Investigate()
    {
        Track leader = tracks[0];

        // Causes that are still in doubt each get the new event too, or it would settle the doubt by accident.
        long from = history.Latest - Math.Min(leader.Suspicion, Horizon);
        Track[] rivals = [.. tracks.Where(track => !track.Belief.Agrees(Leader, inShape: false) && track.Belief.LogWeight > Leader.LogWeight - RivalMargin).Take(2)];
        var opened = new Inquiry(leader.Recall(from, history), history.Latest);
        double logOdds = Fork(opened);
        if (logOdds > 0)
        {
            foreach (Track rival in rivals)
            {
                Fork(new Inquiry(rival.Recall(from, history), history.Latest), mostForks: 3);
            }
        }

        if (logOdds > WorthTrying)
        {
            // Of two inquiries into the same event, the one that reaches further back stays.
            Inquiry? earlier = inquiries.Find(inquiry => inquiry.Origin.Agrees(opened.Origin, inShape: false));
            if (earlier?.Origin.Frame <= opened.Origin.Frame && history.Latest - earlier.Origin.Frame < Horizon / 2)
            {
                earlier.Renew(history.Latest);
            }
            else
            {
                inquiries.Remove(earlier!);
                inquiries.Add(opened);
            }
        }

        Prune();
    }

    /// <summary>
    /// Scans a recent event again as data gathers, and whenever the leader stops fitting: the first frames may have
    /// passed over the true cause, or misplaced its onset.
    /// </summary>
    private void Review()
    {
        for (int i = inquiries.Count - 1; i >= 0; i--)
        {
            Inquiry inquiry = inquiries[i];
            if (history.Latest - inquiry.Origin.Frame >= Horizon)
            {
                inquiries.RemoveAt(i);
            }
            else if (inquiry.IsDue(history.Latest, urgently: tracks[0].Suspicion > 0)
                && (!Leader.Agrees(inquiry.Origin, inShape: false) || Leader.LastEvent.Hypothesis?.Happening is Happening.Wear or Happening.Shift))
            {
                Fork(inquiry);
                Prune();
            }
        }
    }

    /// <returns>The log odds of the best proposal.</returns>
    private double Fork(Inquiry from, int mostForks = MostForks)
    {
        List<Proposal> proposals = OnsetScan.Run(from.Origin, catalogue, history, layout.Count);
        double best = proposals.Count == 0 ? double.NegativeInfinity : proposals[0].LogOdds;

        // The linear scan errs in proportion to the evidence, so the margin grows with it.
        double least = best > 0 ? (0.9 * best) - ProposalMargin : WorthTrying;
        Belief? cursor = null;
        foreach (Proposal proposal in proposals.TakeWhile(proposal => proposal.LogOdds > least).Take(mostForks).OrderBy(proposal => proposal.Frame))
        {
            if (!from.IsNew(proposal, history.Latest) || !(cursor ??= from.Origin.Clone()).AdvanceTo(proposal.Frame - 1, history))
            {
                continue;
            }

            Belief belief = cursor.Clone();
            belief.Suppose(proposal.Hypothesis, history[proposal.Frame].Time, proposal.LogPrior);
            Track track = NewTrack(belief);
            if (track.CatchUp(history))
            {
                tracks.Add(track);
            }
        }

        return best;
    }

    private void Prune()
    {
        if (tracks.Count == 1)
        {
            return;
        }

        tracks.Sort(static (first, second) => second.Belief.LogWeight.CompareTo(first.Belief.LogWeight));
        for (int i = tracks.Count - 1; i > 0; i--)
        {
            Belief belief = tracks[i].Belief;
            bool unproven = IsSettled(belief) && belief.Findings.Length > Leader.Findings.Length;
            if (unproven || belief.LogWeight < Leader.LogWeight - TrackMargin || RepeatsABetterTrack(i))
            {
                tracks.RemoveAt(i);
            }
        }

        tracks.RemoveRange(Math.Min(MostTracks, tracks.Count), Math.Max(0, tracks.Count - MostTracks));
    }

    private bool IsSettled(Belief belief) => belief.LastEvent.Hypothesis is null || history.Latest - belief.LastEvent.Frame > SettlingFrames;

    private bool RepeatsABetterTrack(int index)
    {
        Belief belief = tracks[index].Belief;
        foreach (Track track in Tracks[..index])
        {
            Hypothesis? own = belief.LastEvent.Hypothesis, theirs = track.Belief.LastEvent.Hypothesis;
            bool sameEvent = ReferenceEquals(own, theirs) || (own?.Happening == Happening.Recovery && theirs?.Happening == Happening.Recovery);
            if (track.Belief.Agrees(belief, inShape: true) && (sameEvent || (IsSettled(belief) && IsSettled(track.Belief))))
            {
                return true;
            }
        }

        return false;
    }
}
