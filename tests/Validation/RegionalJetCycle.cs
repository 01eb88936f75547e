using MathNet.Numerics.Statistics;
using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Studies;

namespace Residua.Validation;

/// <summary>A real engine with no maps and three sensors: calibrated on alternate five-minute blocks of one flight, and scored on the others.</summary>
internal static class RegionalJetCycle
{
    private const double BlockSeconds = 300, TakeOff = 722, Landing = 6111;

    public static IEnumerable<StudyTable> Tables(OutsideData data)
    {
        yield return new StudyTable(
            "The regional jet as a turbofan with no maps",
            ["Engine", "N1 rms", "N2 rms", "EGT rms", "Airborne time monitored", "Caution", "Faults in the whole flight", "5% steps named", "Median delay"],
            [.. Enumerable.Range(1, 4).AsParallel().AsOrdered().Select(engine => Score(data, engine))]);
    }

    /// <summary>The record does not name its engine. These are round figures for a geared one of the 31 kN class.</summary>
    public static MachineModel Model(int engine) => MachineModel.Parse($$"""
        {
          "version": 1, "kind": "turbofan", "name": "regional-jet", "period": 0.25,
          "specification": {
            "thrust": 31000, "airflow": 116, "bypassRatio": 5.5, "overallPressureRatio": 13.5,
            "fanSpeedRpm": 7600, "coreSpeedRpm": 20000, "gearRatio": 2.3
          },
          "actuators": [
            { "name": "Wf", "drives": "fuel", "noise": 0.01 },
            { "name": "EAI", "drives": "bleed", "share": 0.001 }, { "name": "BLV", "drives": "cabinAir", "share": 0.0007 }
          ],
          "sensors": [{ "name": "Pamb" }, { "name": "P2" }, { "name": "T2" }, { "name": "N1" }, { "name": "N2" }, { "name": "EGT", "measures": "T45" }],
          "monitor": { "unrecordedBleed": true },
          "columns": {
            "Pamb": { "name": "PS" }, "P2": { "name": "PT" }, "T2": { "name": "TAT" }, "Wf": { "name": "FF_{{engine}}" },
            "N1": { "name": "N1_{{engine}}" }, "N2": { "name": "N2_{{engine}}" }, "EGT": { "name": "EGT_{{engine}}" }
          }
        }
        """);

    public static Recording Flight(OutsideData data, MachineModel model) => data.Recording("flights/regionaljet_666200402020631.csv.gz", model);

    public static bool IsForCalibration(double time) => (int)(time / BlockSeconds) % 2 == 0;

    public static IReadOnlyList<string> Score(OutsideData data, int engine)
    {
        MachineModel given = Model(engine);
        Recording flight = Flight(data, given);
        var model = (Engine.Turbofan.TurbofanModel)given.Calibrate([flight.Where(IsForCalibration)]).Model;
        var sensors = model.Channels.Index().Where(channel => channel.Item.Role == ChannelRole.Sensor)
            .Select(channel => (channel.Index, channel.Item.Name, Errors: new List<double>())).ToArray();
        int frame = -1, airborne = 0, monitored = 0;
        IMonitor end = model.Diagnose(flight, (time, monitor) =>
        {
            frame++;
            if (time is > TakeOff and < Landing)
            {
                (airborne, monitored) = (airborne + 1, monitored + (monitor.Status.State == MonitorState.Monitoring ? 1 : 0));
                foreach (var (channel, name, errors) in IsForCalibration(time) ? [] : sensors)
                {
                    // The expected value comes from the second model, which gets no feedback from the engine's sensors.
                    errors.Add((monitor.Read($"{name}.expected") / flight.Frames[frame][channel]) - 1);
                }
            }
        });
        return
        [
            $"{engine}", .. sensors.Select(sensor => $"{sensor.Errors.Where(double.IsFinite).RootMeanSquare():0.00%}"), $"{(double)monitored / airborne:0.0%}",
            $"{model.File.Calibration!.Caution}", string.Join("; ", end.Faults.Select(fault => $"{fault.Target} at {fault.Detected:F0} s").DefaultIfEmpty("none")),
            .. Steps(model, flight, [.. sensors.Select(sensor => sensor.Index)]),
        ];
    }

    /// <summary>Each sensor gets a step in the middle of each block that was left out, and the monitor starts two minutes before it.</summary>
    private static string[] Steps(MachineModel model, Recording flight, int[] channels)
    {
        const double Step = 0.05, Lead = 120, Deadline = 60;
        double[] onsets = [.. Enumerable.Range(0, (int)(Landing / BlockSeconds)).Select(block => (block + 0.5) * BlockSeconds)
            .Where(time => time > TakeOff && !IsForCalibration(time))];
        double[] delays = [.. onsets.SelectMany((onset, k) => channels.Select(channel =>
        {
            Recording part = flight.Where(time => time > onset - Lead && time < onset + Deadline);
            IMonitor monitor = model.CreateMonitor();
            foreach (var (time, recorded) in part.Times.Zip(part.Frames))
            {
                double[] frame = [.. recorded];
                frame[channel] *= time < onset ? 1 : k % 2 == 0 ? 1 + Step : 1 - Step;
                monitor.Update(time, frame);
            }

            return monitor.Faults is [var only] && only.Target == model.Channels[channel].Name && only.Detected >= onset ? only.Isolated - onset : double.NaN;
        }))];
        return [$"{delays.Count(double.IsFinite)} of {delays.Length}", $"{delays.Where(double.IsFinite).Median():F1} s"];
    }
}
