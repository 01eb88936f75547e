using BenchmarkDotNet.Attributes;
using Residua.Benchmarks.Plain;
using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Calibration;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Benchmarks;

/// <summary>One 20 ms step of the engine alone, through a whole flight's commands and smoothed air data.</summary>
public class ModelStep : TurbofanBenchmark
{
    private const int Steps = 25_000, PlainSteps = 2_500;

    private Stretch flight = null!;

    [Benchmark(Baseline = true, OperationsPerInvoke = PlainSteps)]
    public double Plain()
    {
        var engine = new PlainEngine(Subject.Model.Path, Started().Inputs);
        for (int i = 0; i < PlainSteps; i++)
        {
            SetInputs(ref engine.Inputs, i);
            engine.Step(Subject.Model.Period);
        }

        return engine.Outputs[Output.Thrust];
    }

    [Benchmark(OperationsPerInvoke = Steps)]
    public double Tuned()
    {
        RunningEngine engine = Started();
        for (int i = 0; i < Steps; i++)
        {
            SetInputs(ref engine.Inputs, i);
            if (!engine.Step(Subject.Model.Period))
            {
                throw new InvalidOperationException($"The model has no solution at step {i}.");
            }
        }

        return engine.Outputs[Output.Thrust];
    }

    protected override void Prepare() => flight = Stretch.Of(Subject.Flight, Subject.Model).First();

    private RunningEngine Started()
    {
        var engine = new RunningEngine(Subject.Model.Path, Subject.Model.Instruments.Sensors);
        SetInputs(ref engine.Inputs, 0);
        engine.StartSteady(Input.N1, Input.N2);
        return engine;
    }

    private void SetInputs(ref EnumVector<Input, double> inputs, int frame)
    {
        for (int i = 0; i < Instrumentation.AmbientCount; i++)
        {
            inputs[Input.Pamb + i] = flight.Filled[i][frame];
        }

        foreach (Actuator actuator in Subject.Model.Instruments.Actuators)
        {
            inputs[actuator.Input] = flight.Filled[actuator.Channel][frame];
        }
    }
}
