using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The mean relative residual of each engine sensor over a couple of seconds, with the number of readings in it.</summary>
internal sealed record Block(double[] Residuals, int[] Counts)
{
    /// <summary>In the middle of the block, as are the following.</summary>
    public OperatingPoint Point { get; init; }

    public Inputs Inputs { get; init; }

    /// <summary>The HPC's corrected speed over its design value.</summary>
    public double CoreSpeed { get; init; }
}

/// <summary>A model flown through the recorded commands with no feedback, and how far the readings lie from it.</summary>
internal sealed class OpenLoopRun
{
    public const double BlockSeconds = 2;

    /// <summary>Seconds after a start in which the model still remembers its guessed state.</summary>
    private const double Settling = 3;

    /// <summary>Seconds between starts, which are costly where the model keeps failing.</summary>
    private const double RetryAfter = 20;

    private readonly TurbofanModel model;
    private readonly Sensor[] sensors;
    private readonly RunningEngine engine;
    private readonly List<Block?> blocks = [];
    private readonly double[] jitter;
    private readonly int[] jitterCounts;

    public OpenLoopRun(TurbofanModel model, IEnumerable<Stretch> stretches)
    {
        this.model = model;
        sensors = model.Instruments.Sensors[Instrumentation.AmbientCount..];
        engine = new RunningEngine(model.Path, sensors);
        (jitter, jitterCounts) = (new double[sensors.Length], new int[sensors.Length]);
        foreach (var (input, name) in model.Instruments.HealthInputs.Zip(model.Instruments.HealthNames))
        {
            engine.Inputs[input] = model.Baseline.Values[name].Value;
        }

        foreach (Stretch stretch in stretches)
        {
            Fly(stretch);
        }
    }

    /// <summary>The same blocks for every model; null where this one had no solution or was off a map.</summary>
    public IReadOnlyList<Block?> Blocks => blocks;

    /// <summary>An engine sensor's white noise, from the change of its residual between readings; NaN if it has none.</summary>
    public double Noise(int sensor) => Math.Sqrt(jitter[sensor] / (2 * jitterCounts[sensor]));

    private void Fly(Stretch stretch)
    {
        double[] times = stretch.Times, previous = [.. sensors.Select(_ => double.NaN)];
        double startedAt = 0;
        bool solved = false;
        for (int i = 0; i < times.Length;)
        {
            // Blocks are cut by the clock, so that a coarse copy of the stretch has the same ones.
            double end = times[0] + (BlockSeconds * (Math.Floor(((times[i] - times[0]) / BlockSeconds) + 1e-6) + 1)) - 1e-5, middle = Math.Max(times[i], end - (BlockSeconds / 2));
            if (!solved && (i == 0 || times[i] - startedAt >= RetryAfter))
            {
                (solved, startedAt) = (Start(stretch, i), times[i]);
            }

            var block = new Block(new double[sensors.Length], new int[sensors.Length]);
            bool usable = times[i] - startedAt >= Settling;
            for (; i < times.Length && times[i] < end; i++)
            {
                solved = solved && (times[i] == startedAt || Step(stretch, i));
                usable &= solved && engine.OffMap is null;
                if (usable)
                {
                    Compare(stretch.Frames[i], block, previous);
                    block = times[i] <= middle && (i + 1 == times.Length || times[i + 1] > middle) ? Located(block) : block;
                }
            }

            for (int s = 0; s < sensors.Length; s++)
            {
                block.Residuals[s] /= Math.Max(1, block.Counts[s]);
            }

            blocks.Add(usable ? block : null);
        }
    }

    private Block Located(Block block) => block with
    {
        Point = OperatingPoint.Of(model.Path, ref engine.Inputs),
        Inputs = engine.Inputs,
        CoreSpeed = model.Path.RelativeCoreSpeed(engine.Inputs[Input.N2], engine.Outputs[Output.T25]),
    };

    private void Compare(double[] frame, Block block, double[] previous)
    {
        for (int s = 0; s < sensors.Length; s++)
        {
            double residual = (frame[sensors[s].Channel] / engine.Sensed[s]) - 1, change = residual - previous[s];
            if (double.IsNaN(residual))
            {
                continue;
            }

            block.Residuals[s] += residual;
            block.Counts[s]++;
            previous[s] = residual;
            if (!double.IsNaN(change))
            {
                // A glitch counts as no more than a large sample of the noise seen so far.
                const int Acquainted = 50, LargestCounted = 30;
                jitter[s] += jitterCounts[s] < Acquainted ? change * change : Math.Min(change * change, LargestCounted * jitter[s] / jitterCounts[s]);
                jitterCounts[s]++;
            }
        }
    }

    private bool Start(Stretch stretch, int frame)
    {
        Instrumentation instruments = model.Instruments;
        SetInputs(stretch, frame, 1);
        double n2 = instruments.CoreSpeedSensor < 0 ? double.NaN : stretch.Filled[instruments.Sensors[instruments.CoreSpeedSensor].Channel][frame];
        (engine.Inputs[Input.N1], engine.Inputs[Input.N2]) = (stretch.Filled[instruments.Sensors[instruments.FanSpeedSensor].Channel][frame], n2);
        return (!double.IsNaN(n2) && engine.Start()) || engine.StartSteady(Input.N1, Input.N2);
    }

    private bool Step(Stretch stretch, int frame)
    {
        double interval = stretch.Times[frame] - stretch.Times[frame - 1];
        int steps = RunningEngine.StepsFor(interval, stretch.LongestStep);
        for (int done = 1; done <= steps; done++)
        {
            SetInputs(stretch, frame, (double)done / steps);
            Tether(Input.N1, model.Instruments.FanSpeedSensor, stretch, frame, interval / steps);
            Tether(Input.N2, model.Instruments.CoreSpeedSensor, stretch, frame, interval / steps);
            if (!engine.Step(interval / steps, persist: false))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>A poor first guess may not sustain itself at idle. A pull towards the reading, slack within a few percent, keeps it running.</summary>
    private void Tether(Input spool, int sensor, Stretch stretch, int frame, double step)
    {
        const double Slack = 0.05, PullPerSecond = 4;
        double gap = sensor < 0 ? 0 : (stretch.Filled[model.Instruments.Sensors[sensor].Channel][frame] / engine.Inputs[spool]) - 1;
        if (Math.Abs(gap) > Slack)
        {
            engine.Inputs[spool] *= 1 + (PullPerSecond * step * (gap - Math.CopySign(Slack, gap)));
        }
    }

    private void SetInputs(Stretch stretch, int frame, double progress)
    {
        double Value(int channel) => double.Lerp(stretch.Filled[channel][Math.Max(0, frame - 1)], stretch.Filled[channel][frame], progress);
        for (int i = 0; i < Instrumentation.AmbientCount; i++)
        {
            engine.Inputs[Input.Pamb + i] = Value(model.Instruments.Sensors[i].Channel);
        }

        foreach (Actuator actuator in model.Instruments.Actuators)
        {
            engine.Inputs[actuator.Input] = Value(actuator.Channel);
        }
    }
}
