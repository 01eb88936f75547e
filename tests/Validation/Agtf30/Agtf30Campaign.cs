using MathNet.Numerics.Statistics;
using Residua.Acquisition.Evaluation;
using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Studies;
using Residua.Engine.Turbofan;

namespace Residua.Validation.Agtf30;

/// <summary>An engine that Residua did not simulate: set up from its datasheet, calibrated on its healthy flights, and scored on its cases.</summary>
internal sealed class Agtf30Campaign
{
    private readonly OutsideData data;
    private readonly Lazy<MachineModel> calibrated;

    public Agtf30Campaign(OutsideData data, Func<OutsideData, MachineModel>? setUp = null, int calibrationFlights = int.MaxValue)
    {
        this.data = data;
        Given = (setUp ?? Agtf30Datasheet.Model)(data);
        Healthy = [.. Directory.GetFiles(data.PathOf("agtf30/healthy"), "flight?.csv.gz").Order().Select(path => data.Recording($"agtf30/healthy/{Path.GetFileName(path)}", Given))];
        Labels = Label.ReadAll(data.PathOf("agtf30/labels.csv"));
        calibrated = new(() => Given.Calibrate([.. Healthy.Take(calibrationFlights)]).Model);
    }

    public MachineModel Given { get; }

    public MachineModel Calibrated => calibrated.Value;

    public Recording[] Healthy { get; }

    public IReadOnlyList<Label> Labels { get; }

    public static IReadOnlyList<string> ScoreColumns { get; } =
        ["Recordings", "Right", "False alarms", "Median to detect", "Median to isolate", "Drifts, median to detect", "Median size error", "Wrong cases"];

    public static IReadOnlyList<string> ScoreRow(string name, Score score) =>
    [
        name, $"{score.Right} of {score.Cases}", $"{score.FalseAlarms}", $"{score.Delays.Detection?.Median:F2} s", $"{score.Delays.Isolation?.Median:F2} s",
        $"{score.DriftDelays.Detection?.Median:F1} s", $"{score.RelativeMagnitudeError?.Median:0.0%}",
        string.Join("; ", score.Results.Where(result => result.Outcome != Outcome.Right).Select(result =>
            $"{result.Label.File[..3]}: {result.Label.Target} as {string.Join(" and ", result.Faults.Select(fault => fault.Target).DefaultIfEmpty("none"))}")),
    ];

    public IEnumerable<StudyTable> Tables()
    {
        yield return Steady();
        yield return new StudyTable("AGTF30 cases, calibrated on the healthy flights", ScoreColumns,
        [
            ScoreRow("Whole", Score((recording, _) => recording)),
            ScoreRow("From 3 s before the fault", Score((recording, label) => recording.Where(time => !(time < label.Onset - 3)))),
        ]);
        yield return Health();
        yield return LeftOut();
    }

    public Score Score(Func<Recording, Label, Recording> prepare, IEnumerable<Label>? labels = null) => new(
    [
        .. (labels ?? Labels).AsParallel().AsOrdered()
            .Select(label => new CaseScore(label, Calibrated.Diagnose(prepare(data.Recording($"agtf30/cases/{label.File}", Given), label)).Faults)),
    ]);

    private StudyTable Steady() => new(
        "AGTF30 steady points, uncalibrated",
        ["Sensor", "Within 1%", "Median error", "Largest error"],
        [
            .. SteadyPoints.Errors(data, (TurbofanModel)Given).Select(sensor => (IReadOnlyList<string>)
            [
                sensor.Key, $"{sensor.Value.Count(error => Math.Abs(error) <= 0.01)} of {sensor.Value.Length}",
                $"{sensor.Value.Select(Math.Abs).Median():0.00%}", $"{sensor.Value.Max(Math.Abs):0.00%}",
            ]),
        ]);

    private StudyTable Health()
    {
        var truth = data.Json("agtf30/truth.json");
        return new StudyTable(
            "AGTF30 health, in points",
            ["Parameter", "True", "Calibrated", "Sigma", "Error in sigmas"],
            [
                .. Calibrated.Baseline.Values.Select(pair => (IReadOnlyList<string>)
                [
                    pair.Key, $"{100 * truth.Number(pair.Key):F2}", $"{100 * pair.Value.Value:F2}", $"{100 * pair.Value.Sigma:F2}",
                    $"{(pair.Value.Value - truth.Number(pair.Key)) / pair.Value.Sigma:F1}",
                ]),
            ]);
    }

    private StudyTable LeftOut() => new(
        "AGTF30 healthy flights, each left out of the calibration",
        ["Flight", "Faults", "Monitored", "Median thrust error", "Median HPC stall margin error", "Largest health error at the end"],
        [.. Healthy.AsParallel().AsOrdered().Select(LeftOut)]);

    private IReadOnlyList<string> LeftOut(Recording flight)
    {
        string name = Path.GetFileName(flight.Name).Split('.')[0];
        var truth = data.Numbers($"agtf30/healthy/{name}.truth.csv.gz").ToDictionary(row => Math.Round(row["time"], 2));
        var trueHealth = data.Json("agtf30/truth.json");
        List<double> thrust = [], margin = [];
        double monitored = 0;
        IMonitor end = Given.Calibrate([.. Healthy.Where(other => other != flight)]).Model.Diagnose(flight, (time, monitor) =>
        {
            monitored += monitor.Status.State == MonitorState.Monitoring ? 1 : 0;
            if (truth.TryGetValue(Math.Round(time, 2), out var row) && monitor.Status.State == MonitorState.Monitoring)
            {
                thrust.Add(Math.Abs((monitor.Read("thrust.performance") / (row["Fnet"] * Agtf30Datasheet.PoundForce)) - 1));
                margin.Add(Math.Abs((100 * monitor.Read("hpc.stallMargin.performance")) - row["SM_HPC"]));
            }
        });
        return
        [
            name, $"{end.Faults.Count}", $"{monitored / flight.Times.Count:0.0%}", $"{thrust.Median():0.00%}", $"{margin.Median():F2} points",
            $"{100 * end.Health.Values.Max(pair => Math.Abs(pair.Value.Value - trueHealth.Number(pair.Key))):F2} points",
        ];
    }
}
