using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The mean relative residual of each engine sensor over a couple of seconds, with the number of readings in it.</summary>
internal sealed record Block(double[] Residuals, int[] Counts, OperatingPoint Point);

/// <summary>A model flown through the recorded commands with no feedback, and how far the readings lie from it.</summary>
internal sealed class OpenLoopRun
{
    public const double BlockSeconds = 2;

    /// <summary>Seconds after a start in which the model still remembers its guessed state.</summary>
    private const double Settling = 3;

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
            double end = times[i] + BlockSeconds, middle = times[i] + (BlockSeconds / 2);
            if (!solved)
            {
                (solved, startedAt) = (Start(stretch, i), times[i]);
            }

            var block = new Block(new double[sensors.Length], new int[sensors.Length], default);
            bool usable = times[i] - startedAt >= Settling;
            for (; i < times.Length && times[i] < end; i++)
            {
                solved = solved && (times[i] == startedAt || Step(stretch, i));
                usable &= solved && engine.OffMap is null;
                if (usable)
                {
                    Compare(stretch.Frames[i], block, previous);
                    block = times[i] <= middle && (i + 1 == times.Length || times[i + 1] > middle) ? block with { Point = OperatingPoint.Of(model.Path, ref engine.Inputs) } : block;
                }
            }

            for (int s = 0; s < sensors.Length; s++)
            {
                block.Residuals[s] /= Math.Max(1, block.Counts[s]);
            }

            blocks.Add(usable ? block : null);
        }
    }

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
        int steps = RunningEngine.StepsFor(interval);
        for (int done = 1; done <= steps; done++)
        {
            SetInputs(stretch, frame, (double)done / steps);
            if (!engine.Step(interval / steps))
            {
                return false;
            }
        }

        return true;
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
