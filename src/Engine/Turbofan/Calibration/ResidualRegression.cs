using MathNet.Numerics.LinearAlgebra;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>
/// One sensor's block residuals as a smooth function of the operating point, plus what is left: Bayesian regression on
/// Gaussian bumps. It also weights the physical fit, which then gains nothing from bending health to cancel model error.
/// </summary>
internal sealed class ResidualRegression
{
    /// <summary>No model is taken to be better than this fraction of a reading, however well it fits the flights it has seen.</summary>
    public const double LeastError = 2e-4;

    /// <summary>The unexplained error lasts for about this many blocks, which therefore count as one.</summary>
    private const double BlocksPerError = 5;

    /// <summary>Blocks in a row that are left out together in cross-validation: a minute.</summary>
    private const int BlocksPerFold = 30, Folds = 4;

    private readonly Matrix<double> bumps;
    private readonly Vector<double> noiseVariances;
    private readonly Vector<double> precisions;
    private readonly Matrix<double> weighted;
    private readonly Matrix<double> weightCovariance;

    /// <param name="bumps">A row for each block.</param>
    /// <param name="noiseVariances">Of each block's mean; infinite where it has no reading.</param>
    /// <param name="residuals">Of each block.</param>
    /// <param name="largestAmplitude">A bound on the bumps, which keeps them from taking up what the physics has yet to explain.</param>
    public ResidualRegression(Matrix<double> bumps, Vector<double> noiseVariances, Vector<double> residuals, double largestAmplitude)
    {
        (this.bumps, this.noiseVariances) = (bumps, noiseVariances);
        Error = Math.Max(Excess(residuals), LeastError);
        Amplitude = Math.Min(Error, largestAmplitude);
        (precisions, weighted, weightCovariance) = Weigh();
        for (int round = 0; round < 4; round++)
        {
            // MacKay's evidence update for the bumps' size.
            Vector<double> weights = Weights(residuals);
            double determined = bumps.ColumnCount - (weightCovariance.Trace() / (Amplitude * Amplitude));
            Amplitude = Math.Clamp(Math.Sqrt(weights.DotProduct(weights) / Math.Max(determined, 1)), LeastError, largestAmplitude);
            Error = Math.Max(Excess(residuals - (bumps * weights)), LeastError);
            (precisions, weighted, weightCovariance) = Weigh();
        }
    }

    /// <summary>The standard deviation of a bump's height.</summary>
    public double Amplitude { get; }

    /// <summary>The rms of what the bumps leave in the blocks fitted, noise aside.</summary>
    public double Error { get; }

    public Vector<double> Weights(Vector<double> residuals) => weightCovariance * weighted.TransposeThisAndMultiply(residuals);

    /// <summary>Multiplies by the inverse covariance of the residuals, with the bumps integrated out.</summary>
    public Matrix<double> Whiten(Matrix<double> columns) =>
        (Matrix<double>.Build.DiagonalOfDiagonalVector(precisions) * columns) - (weighted * (weightCovariance * weighted.TransposeThisAndMultiply(columns)));

    /// <summary>The rms by which residuals exceed their noise.</summary>
    public double Excess(Vector<double> residuals) =>
        Math.Sqrt(Math.Max(0, residuals.Zip(noiseVariances).Where(block => double.IsFinite(block.Second)).Select(block => (block.First * block.First) - block.Second).DefaultIfEmpty().Average()));

    /// <summary>The rms error on blocks that the bumps were not fitted to, noise aside.</summary>
    public double LeftOutError(Vector<double> residuals)
    {
        Vector<double> left = residuals.Clone();
        for (int fold = 0; fold < Folds; fold++)
        {
            bool IsOut(int block) => block / BlocksPerFold % Folds == fold;
            Matrix<double> kept = weighted.MapIndexed((block, _, value) => IsOut(block) ? 0 : value);
            Vector<double> predicted = bumps * Normal(kept).Solve(kept.TransposeThisAndMultiply(residuals));
            left.MapIndexedInplace((block, value) => IsOut(block) ? value - predicted[block] : value, Zeros.Include);
        }

        return Excess(left);
    }

    private Matrix<double> Normal(Matrix<double> rows) =>
        rows.TransposeThisAndMultiply(bumps) + Matrix<double>.Build.DenseDiagonal(bumps.ColumnCount, 1 / (Amplitude * Amplitude));

    private (Vector<double>, Matrix<double>, Matrix<double>) Weigh()
    {
        Vector<double> own = noiseVariances.Map(variance => 1 / (variance + (BlocksPerError * Error * Error)), Zeros.Include);
        Matrix<double> rows = Matrix<double>.Build.DiagonalOfDiagonalVector(own) * bumps;
        return (own, rows, Normal(rows).Inverse());
    }
}
