namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>An event under study: the belief from before it, the onsets already tried, and when to look again.</summary>
internal sealed class Inquiry(Belief origin, long openedAt)
{
    private readonly Dictionary<object, long> tried = [];
    private long opened = openedAt, reviewed = openedAt;

    public Belief Origin => origin;

    /// <summary>Starts the timetable of reviews anew.</summary>
    public void Renew(long now) => opened = reviewed = now;

    /// <summary>Reviews come each time the event's age has trebled, or sooner when asked for. One that is due counts as done.</summary>
    public bool IsDue(long now, bool urgently)
    {
        bool due = now - reviewed >= (urgently ? 1 + ((now - origin.Frame) / 10) : Math.Max(2, 2 * (reviewed - opened)) + ((now - origin.Frame) / 16));
        reviewed = due ? now : reviewed;
        return due;
    }

    /// <summary>Whether no filter has yet been started for this hypothesis at about this onset. It then counts as started.</summary>
    public bool IsNew(in Proposal proposal, long now)
    {
        // Recoveries are made anew for each scan, so they are known by their target.
        object key = proposal.Hypothesis.Happening == Happening.Recovery ? proposal.Hypothesis.Target : proposal.Hypothesis;
        if (tried.TryGetValue(key, out long frame) && Math.Abs(frame - proposal.Frame) <= 2 * (now - frame) / OnsetScan.OnsetResolution)
        {
            return false;
        }

        tried[key] = proposal.Frame;
        return true;
    }
}
