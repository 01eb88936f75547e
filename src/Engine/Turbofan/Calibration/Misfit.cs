using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The statistics of one run's residuals, by which that run and its neighbours are judged.</summary>
internal sealed class Misfit
{
    /// <summary>Bounds the cost of a correction, in calibration and in every frame.</summary>
    private const int MostCentres = 120;

    /// <summary>Coarse recordings can hold still between steps, but no reading is better than this.</summary>
    private const double LeastNoise = 2e-4;

    /// <summary>The chi-square of a reading four sigmas off, so that a model gains nothing by failing where it fits worst.</summary>
    private const double LostBlockPrice = 16;

    private readonly int[] used;
    private readonly double blocksPerError;

    public Misfit(OpenLoopRun run, TurbofanModel model, bool physicsAlone)
    {
        // Without maps the error is the same whenever the engine comes back to a point, so a long record says little more than a short one.
        bool hasMaps = model.File.Specification is null;
        blocksPerError = physicsAlone && !hasMaps ? Math.Max(5, run.Blocks.Count / 120.0) : 5;
        int sensors = model.Instruments.Sensors.Length - Instrumentation.AmbientCount;
        used = [.. run.Blocks.Index().Where(block => block.Item is not null).Select(block => block.Index)];
        Points = [.. used.Select(index => run.Blocks[index]!.Point)];
        Widths = OperatingPoint.Scales.ToArray();
        while ((Centres = Cover(Points, Widths)).Length > MostCentres)
        {
            Widths = [.. Widths.Select(width => 1.1 * width)];
        }

        SpeedCentres = hasMaps ? [] : [.. Points.Select(point => Math.Round(point[0] / OperatingPoint.SpeedWidth) * OperatingPoint.SpeedWidth).Distinct().Order()];
        Block[] blocks = [.. run.Blocks.OfType<Block>()];
        Input[] switches = model.Instruments.Switches;
        SwitchRanges = [.. switches.Select(input => blocks.Max(block => Math.Abs(block.Inputs.Read(input))) is > 0 and var range ? range : 1)];
        Matrix<double> bumps = Matrix<double>.Build.DenseOfRowArrays(blocks.Select(block =>
        {
            // While the physics is on its own, one bump that is zero everywhere stands in for them all.
            var heights = new double[Centres.Length + SpeedCentres.Length];
            block.Point.Bumps(Centres, Widths, SpeedCentres, heights);
            return physicsAlone ? [0] : (double[])[.. heights, .. switches.Select((input, i) => block.Inputs.Read(input) / SwitchRanges[i])];
        }));
        Noise = [.. Enumerable.Range(0, sensors).Select(sensor => Math.Max(run.Noise(sensor), LeastNoise))];
        Residuals = [.. Enumerable.Range(0, sensors).Select(sensor => Vector<double>.Build.Dense(used.Length, block => run.Blocks[used[block]]!.Residuals[sensor]))];
        Regressions =
        [
            .. Enumerable.Range(0, sensors).Select(sensor => new ResidualRegression(
                bumps,
                Vector<double>.Build.Dense(used.Length, block =>
                    run.Blocks[used[block]]!.Counts[sensor] is > 0 and var count ? Noise[sensor] * Noise[sensor] / count : double.PositiveInfinity),
                Residuals[sensor],
                blocksPerError)),
        ];
    }

    public OperatingPoint[] Points { get; }

    public double[][] Centres { get; }

    public double[] Widths { get; }

    public double[] SpeedCentres { get; }

    public double[] SwitchRanges { get; }

    /// <summary>By engine sensor, as are the following; NaN where it was not recorded.</summary>
    public double[] Noise { get; }

    public Vector<double>[] Residuals { get; }

    public ResidualRegression[] Regressions { get; }

    /// <summary>Another run's residuals on the same blocks. Where it has none, this run's stand in.</summary>
    public Vector<double> ResidualsOf(OpenLoopRun other, int sensor) =>
        Vector<double>.Build.Dense(used.Length, block => Tamed(other.Blocks[used[block]]?.Residuals[sensor] ?? Residuals[sensor][block], sensor));

    /// <summary>How much each block's residual would move, by the difference between two other runs; zero where either has none.</summary>
    public Vector<double> Change(OpenLoopRun? from, OpenLoopRun? to, int sensor) => Vector<double>.Build.Dense(used.Length, block =>
    {
        // A large change from so small a step is a run that has gone astray, and no slope.
        const double LargestChange = 0.03;
        double change = (to?.Blocks[used[block]]?.Residuals[sensor] - from?.Blocks[used[block]]?.Residuals[sensor]) ?? 0, residual = Residuals[sensor][block];
        return Math.Abs(change) > LargestChange ? 0 : Tamed(residual + change, sensor) - Tamed(residual, sensor);
    });

    /// <summary>The chi-square of another run, with a price on each block that it loses.</summary>
    public double Cost(OpenLoopRun other) =>
        (LostBlockPrice * Regressions.Length / blocksPerError * used.Count(index => other.Blocks[index] is null)) + Regressions.Select((regression, sensor) =>
        {
            Vector<double> residuals = ResidualsOf(other, sensor);
            return residuals.DotProduct(regression.Whiten(residuals.ToColumnMatrix()).Column(0));
        }).Sum();

    /// <summary>A few blocks in which the model has gone astray must not steer the fit, so the cost of a far residual grows only in proportion.</summary>
    private double Tamed(double residual, int sensor)
    {
        double limit = 4 * (Regressions[sensor].Error + Regressions[sensor].Amplitude), size = Math.Abs(residual);
        return size <= limit ? residual : Math.CopySign(Math.Sqrt(limit * ((2 * size) - limit)), residual);
    }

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
