using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Calibration;
using Residua.Engine.Models;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Specification;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>
/// Fits the physics first and learns what is left. Levenberg-Marquardt moves health, inertias and lags until the model,
/// flown open loop through the recorded commands, leaves residuals that a small, smooth model error can explain.
/// </summary>
internal sealed class Calibrator(TurbofanModel given, IProgress<string>? progress, CancellationToken cancellation)
{
    private const int MostRounds = 18, FewestBlocks = 5;

    /// <summary>The step for a derivative, in sigmas of the parameter.</summary>
    private const double DerivativeStep = 0.08;

    /// <summary>The fit has converged when a round gains less chi-square than this.</summary>
    private const double SmallestGain = 3;

    /// <summary>The share of its chi-square that a round must remove to count as fast, and at all.</summary>
    private const double FastGain = 0.2, SlowGain = 0.004;

    private readonly FitParameter[] parameters = FitParameter.For(given);
    private readonly int sensors = given.Instruments.Sensors.Length - Instrumentation.AmbientCount;
    private Stretch[] stretches = [];

    public CalibrationResult Run(IReadOnlyList<Recording> recordings)
    {
        stretches = [.. recordings.SelectMany(recording => Stretch.Of(recording, given))];
        if (stretches.Length == 0)
        {
            throw new InvalidInputException("The recordings hold no stretch of several seconds in which the engine runs and all its commands, Pamb, P2, T2 and N1 are present.");
        }

        // Parameters are in sigmas from their given values, so the prior's precision is the identity.
        Vector<double> point = Vector<double>.Build.Dense(parameters.Length);
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(parameters.Length), precision = identity;
        OpenLoopRun run = Fly(point, stretches)!;
        if (run.Blocks.Count(block => block is not null) < FewestBlocks)
        {
            throw new InvalidInputException(
                "The model has a solution on its maps for too little of the recordings. Check the units, and that the design point belongs to this engine.");
        }

        Misfit first = new(run, given, physicsAlone: true), misfit = first;
        double damping = 0;
        bool physicsAlone = true, slowBefore = false;
        for (int round = 1; round <= MostRounds; round++)
        {
            progress?.Report($"Round {round}: the model is within {misfit.Regressions.Zip(misfit.Residuals).Average(pair => pair.First.Excess(pair.Second)):P3} of the readings.");
            (precision, Vector<double> gradient) = Linearise(point, run, misfit);
            double cost = misfit.Cost(run) + point.DotProduct(point), gain = 0;
            for (int attempt = 0; attempt < 8 && gain <= 0; attempt++)
            {
                Vector<double> next = point - (precision + (damping * identity)).Solve(gradient);
                OpenLoopRun? trial = Fly(next, stretches);
                gain = trial is null ? 0 : cost - misfit.Cost(trial) - next.DotProduct(next);
                (point, run, damping) = gain > 0 ? (next, trial!, damping / 5) : (point, run, Math.Max(1, 6 * damping));
            }

            damping = Math.Min(damping, 30);
            // While the physics still gains fast, it has the residuals to itself. A cycle with no maps keeps them to the
            // end: given the bumps as well, its many parameters would bend far to fit small kinks.
            bool done = given.IsGuess ? gain < SlowGain * cost && slowBefore : !physicsAlone && gain < SmallestGain;
            slowBefore = gain < SlowGain * cost;
            physicsAlone &= !done && round < MostRounds && (given.IsGuess || gain > FastGain * cost);
            misfit = new Misfit(run, given, physicsAlone);
            if (done)
            {
                break;
            }
        }

        progress?.Report("Checking the recordings against the calibrated model.");
        Matrix<double> covariance = precision.Inverse();
        TurbofanFile fitted = given.IsGuess ? StatorSchedule.Learn(FileAt(point), run) : FileAt(point);
        if (given.IsGuess && fitted.Vsv is not null)
        {
            run = new OpenLoopRun(new TurbofanModel(fitted), stretches);
            misfit = new Misfit(run, given, physicsAlone: false);
        }

        var report = new CalibrationReport(given, fitted, misfit);
        return report.Complete(first, run, (i, j) => given.IsGuess ? 0 : covariance[i, j] * parameters[i].Sigma * parameters[j].Sigma, recordings, stretches, cancellation);
    }

    private TurbofanFile FileAt(Vector<double> point) =>
        parameters.Zip(point).Aggregate(given.File with { Health = null, Calibration = null }, (file, pair) => pair.First.Apply(file, pair.Second * pair.First.Sigma));

    /// <returns>Null where the parameters describe no engine.</returns>
    private OpenLoopRun? Fly(Vector<double> point, Stretch[] course)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return new OpenLoopRun(new TurbofanModel(FileAt(point)), course);
        }
        catch (InvalidInputException) when (point.L2Norm() > 0)
        {
            return null;
        }
    }

    /// <summary>The coarsest copy of the recordings that this engine can fly. A quick spool is unstable in long steps.</summary>
    private (Stretch[] Course, OpenLoopRun? Run) CoarseCourse(Vector<double> point, OpenLoopRun fine)
    {
        foreach (double step in (double[])[0.1, 0.04])
        {
            Stretch[] course = [.. stretches.Select(stretch => stretch.Coarse(step))];
            OpenLoopRun? run = Fly(point, course);
            if (run?.Blocks.Count(block => block is not null) >= 0.98 * fine.Blocks.Count(block => block is not null))
            {
                return (course, run);
            }
        }

        return (stretches, fine);
    }

    private (Matrix<double> Precision, Vector<double> Gradient) Linearise(Vector<double> point, OpenLoopRun run, Misfit misfit)
    {
        var (coarse, centre) = CoarseCourse(point, run);
        OpenLoopRun?[] moved = [.. parameters.Select((_, p) => Fly(point.MapIndexed((i, value) => i == p ? value + DerivativeStep : value, Zeros.Include), coarse))];
        Matrix<double> precision = Matrix<double>.Build.DenseIdentity(parameters.Length);
        Vector<double> gradient = point.Clone();
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            Vector<double> residuals = misfit.ResidualsOf(run, sensor);
            Matrix<double> slopes = Matrix<double>.Build.DenseOfColumnVectors(moved.Select(other => misfit.Change(centre, other, sensor) / DerivativeStep));
            Matrix<double> whitened = misfit.Regressions[sensor].Whiten(slopes);
            precision += whitened.TransposeThisAndMultiply(slopes);
            gradient += whitened.TransposeThisAndMultiply(residuals);
        }

        return (precision, gradient);
    }
}
