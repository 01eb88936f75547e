using Residua.Engine.Calibration;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>An unbroken part of a recording in which the engine runs, with every input known in every frame.</summary>
internal sealed class Stretch
{
    /// <summary>Seconds without a value that break a stretch, and that the shortest stretch lasts.</summary>
    private const double LongestGap = 5, Shortest = 8;

    /// <summary>Seconds to each side over which an ambient channel is smoothed.</summary>
    private const double Smoothing = 0.8;

    private Stretch(double[] times, double[][] frames, Instrumentation instruments)
    {
        (Times, Frames) = (times, frames);
        Filled = [.. Enumerable.Range(0, instruments.Channels.Count).Select(channel => Fill(times, frames, channel))];
        foreach (Sensor sensor in instruments.Sensors.Where(sensor => sensor.IsAmbient))
        {
            Filled[sensor.Channel] = Smooth(times, Filled[sensor.Channel], sensor.Lag);
        }
    }

    private Stretch(double[] times, double[][] filled, double step)
    {
        // Frames at 4 or 8 Hz take two steps or one, and not three or two.
        (Times, Filled, LongestStep) = (times, filled, 1.3 * step);
        Frames = [.. times.Select((_, i) => filled.Select(channel => channel[i]).ToArray())];
    }

    public double[] Times { get; }

    /// <summary>The longest step in which a model should fly it, s.</summary>
    public double LongestStep { get; } = RunningEngine.LongestStep;

    /// <summary>As recorded.</summary>
    public double[][] Frames { get; }

    /// <summary>By channel, with gaps bridged. Ambient channels are rid of their noise and lag, which calibration may do as it sees the future.</summary>
    public double[][] Filled { get; }

    public static IEnumerable<Stretch> Of(Recording recording, TurbofanModel model)
    {
        Instrumentation instruments = model.Instruments;
        int fuel = instruments.Actuators.First(actuator => actuator.Input == Input.Fuel).Channel, fan = instruments.Sensors[instruments.FanSpeedSensor].Channel;
        int[] needed = [.. model.Channels.Index().Where(channel => !channel.Item.Optional).Select(channel => channel.Index)];
        double[] last = new double[model.Channels.Count], seenAt = [.. last.Select(_ => double.NegativeInfinity)];
        double gap = Math.Max(LongestGap, 3 * model.Period);
        var run = new RunState(model.Path);
        List<double> times = [];
        List<double[]> frames = [];
        foreach (var (time, raw) in recording.Times.Zip(recording.Frames).Append((double.PositiveInfinity, last)))
        {
            if (times.Count > 0 && !(time > times[^1]))
            {
                continue;
            }

            double[] frame = [.. raw.Select((value, i) => double.IsFinite(value) && (value > 0 || model.Channels[i].Role == Models.ChannelRole.Command) ? value : double.NaN)];
            bool unbroken = needed.All(channel => time - seenAt[channel] <= gap);
            foreach (int channel in needed.Where(channel => !double.IsNaN(frame[channel])))
            {
                (last[channel], seenAt[channel]) = (frame[channel], time);
            }

            if (unbroken && run.Follow(time, last[fuel], last[fan], double.NaN, last[instruments.Sensors[1].Channel]))
            {
                times.Add(time);
                frames.Add(frame);
                continue;
            }

            // A stretch that ends in a shut-down has the run-down in its last seconds.
            int kept = times.Count(earlier => !unbroken || earlier < time - LongestGap);
            if (kept > 0 && times[kept - 1] - times[0] >= Shortest)
            {
                yield return new Stretch([.. times.Take(kept)], [.. frames.Take(kept)], instruments);
            }

            (times, frames) = ([], []);
        }
    }

    /// <summary>A copy with fewer frames, each the mean of several. It is quick to fly, and good enough for derivatives.</summary>
    public Stretch Coarse(double step)
    {
        int[][] groups = [.. Enumerable.Range(0, Times.Length).GroupBy(i => (long)(((Times[i] - Times[0]) / step) + 1e-6)).Select(group => group.ToArray())];
        return new Stretch([.. groups.Select(group => Times[group[0]])], [.. Filled.Select(channel => groups.Select(group => group.Average(i => channel[i])).ToArray())], step);
    }

    private static double[] Fill(double[] times, double[][] frames, int channel)
    {
        int[] known = [.. Enumerable.Range(0, times.Length).Where(i => !double.IsNaN(frames[i][channel]))];
        double[] values = [.. frames.Select(frame => frame[channel])];
        for (int i = 0, next = 0; i < values.Length && known.Length > 0; i++)
        {
            next += next < known.Length - 1 && known[next] < i ? 1 : 0;
            int after = known[next], before = known[Math.Max(0, next - 1)];
            values[i] = i >= after || i <= before
                ? frames[after][channel]
                : double.Lerp(frames[before][channel], frames[after][channel], (times[i] - times[before]) / (times[after] - times[before]));
        }

        return values;
    }

    /// <summary>A straight line through the neighbouring values, read one lag ahead.</summary>
    private static double[] Smooth(double[] times, double[] values, double lag)
    {
        var smooth = new double[values.Length];
        for (int i = 0, from = 0, to = 0; i < values.Length; i++)
        {
            double centre = Math.Min(times[i] + lag, times[^1]);
            while (from < i - 1 && times[from] < centre - Smoothing)
            {
                from++;
            }

            while (to < values.Length - 1 && (to <= i || times[to + 1] <= centre + Smoothing))
            {
                to++;
            }

            double count = to - from + 1, sumT = 0, sumTT = 0, sumV = 0, sumTV = 0;
            for (int j = from; j <= to; j++)
            {
                double t = times[j] - centre;
                (sumT, sumTT, sumV, sumTV) = (sumT + t, sumTT + (t * t), sumV + values[j], sumTV + (t * values[j]));
            }

            smooth[i] = ((sumV * sumTT) - (sumT * sumTV)) / ((count * sumTT) - (sumT * sumT));
        }

        return smooth;
    }
}
