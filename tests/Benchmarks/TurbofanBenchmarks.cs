using BenchmarkDotNet.Attributes;
using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Simulation;
using Residua.Engine.Studies;
using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Diagnosis;
using Residua.Engine.Turbofan.Health;
using Residua.Engine.Turbofan.Simulation;

namespace Residua.Benchmarks;

/// <summary>The parts of a turbofan's frame and the whole, for each frame of two healthy minutes: taxi, a slam, take-off and climb.</summary>
[MemoryDiagnoser]
public class TurbofanBenchmarks
{
    private const int Frames = 6000;

    private readonly TurbofanModel model;
    private readonly Recording flight;
    private readonly RunningEngine engine;
    private readonly Belief diagnosis;
    private readonly Sample sample;
    private readonly ParticleFilter particles;

    public TurbofanBenchmarks()
    {
        var builtIn = (TurbofanModel)MachineModel.BuiltIn("turbofan-high-bypass");
        model = new TurbofanModel(builtIn.File with { Monitor = builtIn.File.Monitor with { SensorValidation = false } });
        flight = new TurbofanSimulator(model, Scenario.Load("flight") with { Duration = Frames * model.Period }, new SimulationSettings()).Record(model);
        engine = new RunningEngine(model.Path, model.Instruments.Sensors);

        // The particle filter is timed alone, on one sample that the diagnosis has taken in.
        var layout = model.Workshop.Layout;
        var (intake, history) = (new FrameIntake(model), new SampleHistory(model.Instruments));
        (diagnosis, particles) = (new Belief(model, layout) { Frame = -1 }, new ParticleFilter(model, layout, improved: true));
        diagnosis.Filter.SetBaseline(model.Baseline);
        for (int i = 0; i < 100; i++)
        {
            intake.Take(flight.Times[i], flight.Frames[i]);
            var seen = intake.LastSeen();
            intake.Append(history, i == 0 ? 0 : model.Period, ref seen);
            diagnosis.AdvanceTo(i, history);
            particles.Advance(history[i], diagnosis);
        }

        sample = history[history.Latest];
    }

    [Benchmark(OperationsPerInvoke = Frames)]
    public bool ModelStep()
    {
        SetInputs(flight.Frames[0]);
        bool solved = engine.StartSteady(Input.N1, Input.N2);
        for (int i = 0; i < Frames; i++)
        {
            SetInputs(flight.Frames[i]);
            solved &= engine.Step(model.Period);
        }

        return solved;
    }

    [Benchmark]
    public double FiftyParticleStep()
    {
        particles.Advance(sample, diagnosis);
        return particles.Health(0);
    }

    /// <summary>The diagnosis filter, the adaptive model and the bank, with the monitor's set-up and the scans that noise calls for.</summary>
    [Benchmark(OperationsPerInvoke = Frames)]
    public IMonitor WholeFrame() => model.Diagnose(flight);

    [Benchmark(OperationsPerInvoke = Frames)]
    public IMonitor WholeFrameWithJumpAware() => model.WithEstimators("jumpAware").Diagnose(flight);

    [Benchmark(OperationsPerInvoke = Frames)]
    public IMonitor WholeFrameWithParticles() => model.WithEstimators("improvedParticle").Diagnose(flight);

    private void SetInputs(double[] frame)
    {
        frame.AsSpan(0, Instrumentation.AmbientCount).CopyTo(engine.Inputs.Values[(int)Input.Pamb..]);
        foreach (Actuator actuator in model.Instruments.Actuators)
        {
            engine.Inputs[actuator.Input] = frame[actuator.Channel];
        }
    }
}
