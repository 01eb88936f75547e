using System.Runtime.InteropServices;
using Residua.Engine.Monitoring;
using Residua.Engine.Numerics;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// Keeps the accounts of the flight that are still plausible; on a healthy engine there is one. When the leading account
/// stops fitting, a linear scan proposes what happened and when, and each good proposal gets a nonlinear filter of its
/// own, run from its onset. Their likelihoods then decide, however large the fault and however the engine moves.
/// </summary>
internal sealed class HypothesisTracker
{
    private const int MostTracks = 16, MostSearches = 4;

    /// <summary>How far behind the best, in log odds, a track is given up, or no longer counts as a rival.</summary>
    private const double TrackMargin = 30, RivalMargin = 10;

    /// <summary>The log odds at which an event is beyond doubt.</summary>
    private const double Overwhelming = 200;

    /// <summary>Frames after which accounts that differ only in detail are merged, and an unproven fault is dropped.</summary>
    private const int SettlingFrames = 400;

    /// <summary>A search of fewer frames is for an abrupt event.</summary>
    private const int AbruptFrames = 32;

    private readonly Workshop workshop;
    private readonly SampleHistory history;
    private readonly Hypothesis[] catalogue;
    private readonly EffortBudget budget;
    private readonly List<Track> tracks = new(4 * MostTracks);

    [Forgettable]
    private readonly List<Inquiry> inquiries = new(8);

    /// <summary>The shortest first.</summary>
    [Forgettable]
    private readonly List<Search> searches = new(MostSearches);

    public HypothesisTracker(Workshop workshop, SampleHistory history, Hypothesis[] catalogue, EffortBudget budget)
    {
        (this.workshop, this.history, this.catalogue, this.budget) = (workshop, history, catalogue, budget);
        workshop.Stock();
    }

    /// <summary>Most probable first.</summary>
    public ReadOnlySpan<Track> Tracks => CollectionsMarshal.AsSpan(tracks);

    public Belief Leader => tracks[0].Belief;

    /// <summary>How many frames back to look. A slow frame costs many steps of the model, so it is half a minute's worth, within bounds.</summary>
    private int Horizon => (int)Math.Clamp(31 / history[history.Latest].Interval, 60, SampleHistory.Reach - 1);

    /// <summary>Begins again with one account, which counts as having taken in a frame.</summary>
    public void Restart(Belief belief, long frame)
    {
        Belief start = workshop.Copy(belief);
        start.Frame = frame;
        while (searches.Count > 0)
        {
            Drop(searches[0]);
        }

        while (tracks.Count > 0)
        {
            DropTrack(0);
        }

        while (inquiries.Count > 0)
        {
            DropInquiry(0);
        }

        tracks.Add(Track.Of(start, workshop));
    }

    /// <summary>Takes in the latest sample.</summary>
    /// <param name="investigate">Whether new hypotheses may be raised.</param>
    /// <returns>False if the model has no solution under any account.</returns>
    public bool Advance(bool investigate)
    {
        int allowance = budget.ForFrame(history[history.Latest].Interval);
        for (int i = tracks.Count - 1; i >= 0; i--)
        {
            if (!tracks[i].Advance(history, ref allowance))
            {
                DropTrack(i);
            }
        }

        if (tracks.Count == 0)
        {
            return false;
        }

        Prune();
        if (investigate)
        {
            // Noise seldom calls again while its first search is still under way.
            bool urgent = tracks[0].Suspicion > 0 && searches is [var shortest, ..] && history.Latest - shortest.From < AbruptFrames;
            Review();
            Investigate();
            Work(budget.ForSearches(allowance, urgent, history.Latest));
        }

        Normalise();
        return true;
    }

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

    /// <summary>Looks for a new event in the recent past of the leader, if it has stopped fitting.</summary>
    private void Investigate()
    {
        Track leader = tracks[0];
        int span = Math.Min(leader.Suspicion, Horizon);
        if (span == 0 || IsSearching(span))
        {
            return;
        }

        long from = history.Latest - span;
        Search search = Begin(Inquiry.From(leader.Before(from, history), workshop), from, review: false);
        foreach (Track track in tracks)
        {
            if (!track.Belief.Agrees(Leader, inShape: false) && track.Belief.LogWeight > Leader.LogWeight - RivalMargin)
            {
                search.AddRival(track.Before(from, history));
            }
        }
    }

    /// <summary>Whether a search of about this many frames is under way already. The detector calls again if that one finds nothing.</summary>
    private bool IsSearching(int span)
    {
        foreach (Search search in searches)
        {
            if (!search.IsReview && history.Latest - search.From is var own && own >= span && own < 3 * span)
            {
                return true;
            }
        }

        return searches.Count == MostSearches;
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
            if (inquiry.Busy)
            {
                continue;
            }

            if (inquiry.Superseded || history.Latest - inquiry.Origin.Frame >= Horizon)
            {
                DropInquiry(i);
            }
            else if (searches.Count < MostSearches - 1 && inquiry.IsDue(history.Latest, tracks[0].Suspicion)
                && (!Leader.Agrees(inquiry.Origin, inShape: false) || Leader.LastEvent.Hypothesis?.Happening is Happening.Wear or Happening.Shift))
            {
                Begin(inquiry, inquiry.Origin.Frame, review: true);
            }
        }
    }

    private Search Begin(Inquiry inquiry, long from, bool review)
    {
        Search search = Search.Of(inquiry, from, review, workshop);
        searches.Add(search);
        Sorting.By(CollectionsMarshal.AsSpan(searches), static other => -other.From);
        return search;
    }

    private void Work(int allowance)
    {
        while (searches.Count > 0 && searches[0] is var search && search.Work(catalogue, history, ref allowance))
        {
            search.Inquiry.Decided = search is { IsReview: true, LogOdds: > Overwhelming, Forks.Count: 0 };
            if (search.LogOdds > Overwhelming)
            {
                DropSlowerThan(search);
            }

            tracks.AddRange(CollectionsMarshal.AsSpan(search.Forks));
            search.Forks.Clear();
            Drop(search, keepInquiry: !search.IsReview && search.LogOdds > Search.WorthTrying && Keep(search.Inquiry));
            Prune();
        }
    }

    /// <summary>An abrupt event sets off searches on every time scale. Once it is plain in a short stretch, the long ones have nothing to add.</summary>
    private void DropSlowerThan(Search done)
    {
        for (int i = searches.Count - 1; i > 0; i--)
        {
            if (!searches[i].IsReview && history.Latest - searches[i].From > 3 * (history.Latest - done.From)
                && searches[i].Inquiry.Origin.Agrees(done.Inquiry.Origin, inShape: false))
            {
                Drop(searches[i]);
            }
        }
    }

    /// <summary>Of two inquiries into the same event, the one that reaches further back stays.</summary>
    /// <returns>Whether this one does.</returns>
    private bool Keep(Inquiry opened)
    {
        foreach (Inquiry earlier in inquiries)
        {
            if (!earlier.Superseded && earlier.Origin.Agrees(opened.Origin, inShape: false))
            {
                if (earlier.Origin.Frame <= opened.Origin.Frame && history.Latest - earlier.Origin.Frame < Horizon / 2)
                {
                    earlier.Renew(history.Latest);
                    return false;
                }

                earlier.Superseded = true;
                break;
            }
        }

        opened.Renew(history.Latest);
        inquiries.Add(opened);
        return true;
    }

    private void Drop(Search search, bool keepInquiry = false)
    {
        Inquiry? own = search.IsReview || keepInquiry ? null : search.Inquiry;
        searches.Remove(search);
        search.Release();
        own?.Release(workshop);
    }

    private void DropInquiry(int index)
    {
        inquiries[index].Release(workshop);
        inquiries.RemoveAt(index);
    }

    private void DropTrack(int index)
    {
        tracks[index].Release();
        tracks.RemoveAt(index);
    }

    private void Prune()
    {
        Sorting.By(CollectionsMarshal.AsSpan(tracks), static track => -track.Belief.LogWeight);
        for (int i = tracks.Count - 1; i > 0; i--)
        {
            Belief belief = tracks[i].Belief;
            bool unproven = IsSettled(belief) && belief.Findings.Length > Leader.Findings.Length;
            if (unproven || belief.LogWeight < Leader.LogWeight - TrackMargin || RepeatsABetterTrack(i))
            {
                DropTrack(i);
            }
        }

        while (tracks.Count > MostTracks)
        {
            DropTrack(MostTracks);
        }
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

            // Another story of the same faults changes no probability, so it is not worth a filter for as long as a rival is.
            if (!belief.Findings.IsEmpty && track.Belief.Agrees(belief, inShape: false) && belief.LogWeight < track.Belief.LogWeight - RivalMargin
                && history.Latest - belief.LastEvent.Frame > SettlingFrames / 8)
            {
                return true;
            }
        }

        return false;
    }
}
