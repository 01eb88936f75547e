namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>An event under study: the belief from before it, the onsets already tried, and when to look again.</summary>
internal sealed class Inquiry(int hypotheses)
{
    /// <summary>Frames. An account that has fitted for so long is worth the cost of a review only once it stops fitting.</summary>
    private const int Young = 300;

    private const long Never = long.MinValue;

    private readonly long[] tried = new long[hypotheses];
    private long opened, reviewed;

    public Belief Origin { get; private set; } = null!;

    /// <summary>Whether a search is at work on it.</summary>
    public bool Busy { get; set; }

    /// <summary>Whether a later inquiry has taken its place.</summary>
    public bool Superseded { get; set; }

    public static Inquiry From(Belief origin, Workshop workshop)
    {
        Inquiry inquiry = workshop.Inquiries.Rent();
        (inquiry.Origin, inquiry.Busy, inquiry.Superseded) = (workshop.Copy(origin), false, false);
        Array.Fill(inquiry.tried, Never);
        return inquiry;
    }

    public void Release(Workshop workshop)
    {
        workshop.Beliefs.Return(Origin);
        workshop.Inquiries.Return(this);
    }

    /// <summary>Starts the timetable of reviews anew.</summary>
    public void Renew(long now) => opened = reviewed = now;

    /// <summary>Reviews come each time a young event's age has trebled, and at any age when asked for. One that is due counts as done.</summary>
    public bool IsDue(long now, bool urgently)
    {
        long age = now - Origin.Frame;
        bool due = urgently ? now - reviewed > age / 10 : now - opened < Young && now - reviewed >= Math.Max(2, 2 * (reviewed - opened)) + (age / 16);
        reviewed = due ? now : reviewed;
        return due;
    }

    /// <summary>Whether no filter has yet been started for this hypothesis at about this onset. It then counts as started.</summary>
    public bool IsNew(in Proposal proposal, long now)
    {
        ref long frame = ref tried[proposal.Number];
        if (frame != Never && Math.Abs(frame - proposal.Frame) <= 2 * (now - frame) / OnsetScan.OnsetResolution)
        {
            return false;
        }

        frame = proposal.Frame;
        return true;
    }
}
