using Residua.Engine.Faults;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>Puts into words what each method makes of the faults that last.</summary>
internal sealed class EvidenceWriter(FaultLedger ledger, FilterBank bank, SensorWitness? witness, IReadOnlyList<FaultTarget> targets, bool byLikelihood)
{
    /// <summary>The words are renewed each second until the filters have settled, and after that only on news.</summary>
    private const double Interval = 1, SettlingTime = 10;

    private int revision;
    private double writtenAt;

    public void Write(double time)
    {
        bool news = ledger.Revision != revision;
        if (!news && time - writtenAt < Interval)
        {
            return;
        }

        (revision, writtenAt) = (ledger.Revision, time);
        for (int i = 0; i < ledger.Entries.Count; i++)
        {
            FaultLedger.Entry entry = ledger.Entries[i];
            if (entry is { Cleared: null, Shape: not (FaultShape.Stuck or FaultShape.Dropout) } && (news || time - entry.Detected < SettlingTime))
            {
                Write(entry);
            }
        }
    }

    private void Write(FaultLedger.Entry entry)
    {
        if (byLikelihood)
        {
            var (runnerUp, probability) = entry.Probabilities.Index().Where(other => other.Index != entry.Target).MaxBy(other => other.Item);
            entry.Findings["likelihood"] = $"Of all causes, onsets and sizes, {Name(entry.Target)} explains the frames best; "
                + (probability < 0.001 ? "no other cause comes near." : $"{Name(runnerUp)} is next, at {probability:0.#%}.");
        }

        if (witness is not null)
        {
            entry.Findings[SensorWitness.Method] = witness.Finding(entry.Target);
        }

        if (bank.IsRunning && bank.Filters.FirstOrDefault(filter => filter.Target == entry.Target) is { } own)
        {
            int above = bank.Filters.Count(filter => filter.Wssr > bank.WssrThreshold);
            entry.Findings["wssr"] = $"The {Name(entry.Target)} filter's WSSR is {own.Wssr:F1} against a threshold of {bank.WssrThreshold:F1}, "
                + $"which {above} of the {bank.Filters.Length} filters exceed." + (own.IsComponent ? $" Its WSST is {own.Wsst:F1}." : "");
        }
    }

    private string Name(int target) => target == ledger.Unknown ? "a change in several sensors" : targets[target].Name;
}
