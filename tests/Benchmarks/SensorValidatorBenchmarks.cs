using BenchmarkDotNet.Attributes;
using Residua.Engine.Numerics;
using Residua.Engine.SensorValidation;

namespace Residua.Benchmarks;

/// <summary>One frame of five sensors and two inputs. The noise is such that most frames update the covariances.</summary>
[MemoryDiagnoser]
public class SensorValidatorBenchmarks
{
    private const int Sensors = 5, Inputs = 2, Frames = 4096;

    private readonly SensorValidator validator = new([.. Enumerable.Repeat(new ChannelRange(0.5, 1.5), Sensors)], [new(0, 1), new(0, 1)]);
    private readonly double[][] frames = new double[Frames][];
    private int next;

    [GlobalSetup]
    public void Train()
    {
        var random = new SeededRandom(1);
        for (int k = 0; k < Frames; k++)
        {
            double fuel = 0.5 + (0.4 * Math.Sin(2 * Math.Tau * k / Frames)), area = 0.5 + (0.4 * Math.Cos(3 * Math.Tau * k / Frames));
            frames[k] = [.. Enumerable.Range(1, Sensors).Select(i => (0.5 + Math.Pow(fuel, i / 4.0) + (0.02 * i * area)) * (1 + (0.003 * random.Normal()))), fuel, area];
            validator.Train(frames[k].AsSpan(0, Sensors), frames[k].AsSpan(Sensors, Inputs));
        }
    }

    [Benchmark]
    public double FiveSensorFrame()
    {
        double[] frame = frames[next = (next + 1) % Frames];
        validator.Update(frame.AsSpan(0, Sensors), frame.AsSpan(Sensors, Inputs));
        return validator.Sensors[0].Output;
    }
}
