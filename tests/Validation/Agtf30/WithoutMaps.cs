using System.Diagnostics;
using Residua.Acquisition.Evaluation;
using Residua.Engine.Studies;

namespace Residua.Validation.Agtf30;

/// <summary>The AGTF30 from its spec sheet and its healthy flights alone.</summary>
internal static class WithoutMaps
{
    public static IEnumerable<StudyTable> Tables(OutsideData data)
    {
        var campaign = new Agtf30Campaign(data, Agtf30SpecSheet.Model);
        TimeSpan before = Process.GetCurrentProcess().TotalProcessorTime;
        _ = campaign.Calibrated;
        TimeSpan taken = Process.GetCurrentProcess().TotalProcessorTime - before;
        Score score = campaign.Score((recording, _) => recording);
        int firstTwo = score.Results.Count(result => result.Faults.Count > 0 && result.Faults[0].Candidates.Take(2).Any(candidate => candidate.Target == result.Label.Target));
        yield return new StudyTable(
            "AGTF30 cases without maps",
            ["Calibration, processor time", "True cause among the first two", .. Agtf30Campaign.ScoreColumns.Skip(1)],
            [[$"{taken.TotalSeconds:F0} s", $"{firstTwo} of {score.Cases - score.FaultFreeCases}", .. Agtf30Campaign.ScoreRow("", score).Skip(1)]]);
    }
}
