using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Simulation;

/// <summary>Fouling and erosion: every component loses efficiency, compressors lose flow, and turbines gain it.</summary>
internal static class Wear
{
    private const double AtEndOfLife = 0.03;

    /// <summary>Seals rub in early, so a new engine wears fastest.</summary>
    private const double AgeExponent = 0.8;

    /// <summary>The deviation of each health input. The seed gives each engine its own pattern.</summary>
    public static double[] After(double shareOfLife, Input[] healthInputs, int seed)
    {
        var random = new SeededRandom(seed, stream: -1);
        double[] pattern = [.. healthInputs.Select(input => random.Uniform(0.3, 1) * (input is Input.HptFlow or Input.LptFlow ? 1 : -1))];
        double scale = AtEndOfLife * Math.Pow(Math.Clamp(shareOfLife, 0, 1.5), AgeExponent) / pattern.Max(Math.Abs);
        return [.. pattern.Select(share => share * scale)];
    }
}
