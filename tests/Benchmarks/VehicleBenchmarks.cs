using BenchmarkDotNet.Attributes;
using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Simulation;
using Residua.Engine.Studies;

namespace Residua.Benchmarks;

/// <summary>One frame of a healthy flight of each built-in vehicle, with both the default and the published method.</summary>
[MemoryDiagnoser]
public class VehicleBenchmarks
{
    private const int Frames = 13_000;

    private MachineModel model = null!;
    private Recording flight = null!;
    private IMonitor monitor = null!;

    [Params("aircraft", "launcher")]
    public string Vehicle { get; set; } = "";

    [GlobalSetup]
    public void Fly()
    {
        model = MachineModel.BuiltIn(Vehicle);
        flight = model.CreateSimulator(new SimulationSettings { Seed = 1 }).Record(model);
    }

    [IterationSetup]
    public void Start() => monitor = model.CreateMonitor();

    [Benchmark(OperationsPerInvoke = Frames)]
    public int Frame()
    {
        for (int i = 0; i < Frames; i++)
        {
            monitor.Update(flight.Times[i], flight.Frames[i]);
        }

        return monitor.FaultRevision;
    }
}
