using Residua.Engine.Faults;
using Residua.Web.Faults;
using Residua.Web.Shell;

namespace Residua.Web.Flights;

/// <summary>What the diagnosis says about one sensor, actuator or component.</summary>
internal sealed record PartStatus(string Tone, string Word)
{
    public static PartStatus Of(string name, IEnumerable<Fault> faults, bool judged)
    {
        Fault[] present = [.. faults.Where(fault => fault.Cleared is null)];
        return present.Any(fault => fault.Target == name) ? new(Tones.Alarm, "fault")
            : present.SelectMany(fault => fault.Candidates).Any(rival => rival.Target == name && rival.Probability >= FaultWords.WorthNaming)
                ? new(Tones.Caution, "suspect")
            : judged ? new(Tones.Normal, "sound")
            : new(Tones.Idle, "not judged");
    }
}
