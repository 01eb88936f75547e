using BenchmarkDotNet.Attributes;

namespace Residua.Benchmarks;

/// <summary>A benchmark that runs for each engine.</summary>
public abstract class TurbofanBenchmark
{
    public static IEnumerable<string> Engines => Subject.Names;

    [ParamsSource(nameof(Engines))]
    public string Engine { get; set; } = "";

    internal Subject Subject { get; private set; } = null!;

    [GlobalSetup]
    public void Load()
    {
        Subject = Subject.Named(Engine);
        Prepare();
    }

    protected abstract void Prepare();
}
