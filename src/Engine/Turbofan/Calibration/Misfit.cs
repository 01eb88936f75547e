using MathNet.Numerics.LinearAlgebra;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The statistics of one run's residuals, by which that run and its neighbours are judged.</summary>
internal sealed class Misfit
{
    /// <summary>Bounds the cost of a correction, in calibration and in every frame.</summary>
    private const int MostCentres = 120;

    /// <summary>Coarse recordings can hold still between steps, but no reading is better than this.</summary>
    private const double LeastNoise = 2e-4;

    private readonly int[] used;

    public Misfit(OpenLoopRun run, int sensors, double largestAmplitude = 1)
    {
        used = [.. run.Blocks.Index().Where(block => block.Item is not null).Select(block => block.Index)];
        Points = [.. used.Select(index => run.Blocks[index]!.Point)];
        Widths = OperatingPoint.Scales.ToArray();
        while ((Centres = Cover(Points, Widths)).Length > MostCentres)
        {
            Widths = [.. Widths.Select(width => 1.1 * width)];
        }

        Matrix<double> bumps = Matrix<double>.Build.Dense(used.Length, Centres.Length, (block, centre) => Points[block].Bump(Centres[centre], Widths));
        Noise = [.. Enumerable.Range(0, sensors).Select(sensor => Math.Max(run.Noise(sensor), LeastNoise))];
        Residuals = [.. Enumerable.Range(0, sensors).Select(sensor => Vector<double>.Build.Dense(used.Length, block => run.Blocks[used[block]]!.Residuals[sensor]))];
        Regressions =
        [
            .. Enumerable.Range(0, sensors).Select(sensor => new ResidualRegression(
                bumps,
                Vector<double>.Build.Dense(used.Length, block => run.Blocks[used[block]]!.Counts[sensor] is > 0 and var count ? Noise[sensor] * Noise[sensor] / count : double.PositiveInfinity),
                Residuals[sensor],
                largestAmplitude)),
        ];
    }

    public OperatingPoint[] Points { get; }

    public double[][] Centres { get; }

    public double[] Widths { get; }

    /// <summary>By engine sensor, as are the following; NaN where it was not recorded.</summary>
    public double[] Noise { get; }

    public Vector<double>[] Residuals { get; }

    public ResidualRegression[] Regressions { get; }

    /// <summary>Another run's residuals on the same blocks. Where it has none, this run's stand in.</summary>
    public Vector<double> ResidualsOf(OpenLoopRun other, int sensor) =>
        Vector<double>.Build.Dense(used.Length, block => other.Blocks[used[block]]?.Residuals[sensor] ?? Residuals[sensor][block]);

    /// <summary>The chi-square of another run, with a price on each block that it loses.</summary>
    public double Cost(OpenLoopRun other) =>
        (Regressions.Length * used.Count(index => other.Blocks[index] is null)) + Regressions.Select((regression, sensor) =>
        {
            Vector<double> residuals = ResidualsOf(other, sensor);
            return residuals.DotProduct(regression.Whiten(residuals.ToColumnMatrix()).Column(0));
        }).Sum();

    /// <summary>Centres such that every point is within one width of some centre.</summary>
    private static double[][] Cover(OperatingPoint[] points, double[] widths)
    {
        List<double[]> centres = [];
        foreach (OperatingPoint point in points)
        {
            if (centres.All(centre => point.SquaredDistance(centre, widths) > 1))
            {
                centres.Add([.. point]);
            }
        }

        return [.. centres];
    }
}
