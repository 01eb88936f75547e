using Residua.Engine.Faults;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>Turns the competing accounts into one fault per event: the n-th finding of every account describes the n-th fault.</summary>
internal sealed class FaultReporter(FaultLedger ledger, IReadOnlyList<FaultTarget> targets, double confirmationTime)
{
    /// <summary>The probability at which a fault is raised or cleared. Its complement withdraws one.</summary>
    private const double Sure = 0.99;

    /// <summary>Frames that a change must last, so that no single glitch is a fault.</summary>
    private const int LeastFrames = 3;

    /// <summary>By finding; null for one that ended before it could be confirmed.</summary>
    private readonly List<FaultLedger.Entry?> reported = [];

    /// <summary>How many findings have been raised.</summary>
    public int Count => reported.Count;

    public void Report(ReadOnlySpan<Track> tracks, double time)
    {
        Belief leader = tracks[0].Belief;
        if (reported.Count == 0 && leader.Findings.IsEmpty)
        {
            return;
        }

        for (int n = 0; n <= reported.Count; n++)
        {
            var (happened, lasts) = Support(tracks, n);
            bool proven = n < leader.Findings.Length && leader.Frame - leader.Findings[n].OnsetFrame >= LeastFrames - 1
                && time - leader.Findings[n].Onset >= confirmationTime && (confirmationTime == 0 || leader.Findings[n].Cleared is null);
            if (n == reported.Count)
            {
                if (happened > Sure && confirmationTime > 0 && lasts < 1 - Sure)
                {
                    reported.Add(null);
                    continue;
                }

                if (happened < Sure || !proven)
                {
                    break;
                }

                reported.Add(ledger.Open(leader.Findings[n].Target) ?? ledger.Raise(time));
            }
            else if (reported[n] is not { Cleared: null } && lasts > Sure && proven)
            {
                reported[n] = ledger.Raise(time);
            }

            if (happened < 1 - Sure)
            {
                Withdraw(n, time);
            }
            else if (reported[n] is { Cleared: null } entry)
            {
                Describe(entry, tracks, n, time, ended: lasts < 1 - Sure && leader.Frame - leader.LastEvent.Frame >= LeastFrames - 1);
            }
        }
    }

    private static (double Happened, double Lasts) Support(ReadOnlySpan<Track> tracks, int n)
    {
        double happened = 0, lasts = 0;
        for (int i = 0; i < tracks.Length; i++)
        {
            Span<Finding> findings = tracks[i].Belief.Findings;
            happened += n < findings.Length ? tracks[i].Probability : 0;
            lasts += n < findings.Length && findings[n].Cleared is null ? tracks[i].Probability : 0;
        }

        return (happened, lasts);
    }

    /// <summary>Later data favours an account without this fault.</summary>
    private void Withdraw(int n, double time)
    {
        if (reported[n] is { Cleared: null } entry)
        {
            entry.Findings["likelihood"] = "Withdrawn: later frames are better explained without this fault.";
            entry.Clear(time);
        }

        reported.RemoveAt(n);
    }

    private void Describe(FaultLedger.Entry entry, ReadOnlySpan<Track> tracks, int n, double time, bool ended)
    {
        if (entry.Shape is FaultShape.Stuck or FaultShape.Dropout)
        {
            return;
        }

        Array.Clear(entry.Probabilities);
        double happened = Support(tracks, n).Happened;
        for (int i = 0; i < tracks.Length; i++)
        {
            if (n < tracks[i].Belief.Findings.Length)
            {
                entry.Probabilities[tracks[i].Belief.Findings[n].Target] += tracks[i].Probability / happened;
            }
        }

        int target = entry.MostProbable;
        foreach (Track track in tracks)
        {
            if (n < track.Belief.Findings.Length && track.Belief.Findings[n] is var finding && finding.Target == target)
            {
                bool isComponent = target < targets.Count && targets[target].Kind == FaultKind.Component;
                FaultShape shape = finding.Shape == FaultShape.Intermittent && !ended ? FaultShape.Bias : finding.Shape;
                entry.Describe(time, shape, finding.Onset, finding.Magnitude, isComponent ? finding.FlowMagnitude : null);
                if (ended)
                {
                    entry.Clear(finding.Cleared ?? time);
                }

                return;
            }
        }
    }
}
