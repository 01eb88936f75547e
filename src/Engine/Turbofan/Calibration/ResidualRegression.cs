using MathNet.Numerics.LinearAlgebra;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>
/// One sensor's block residuals as a smooth function of the operating point, plus what is left: Bayesian regression on
/// Gaussian bumps. It also weights the physical fit, which then gains nothing from bending health to cancel model error.
/// </summary>
internal sealed class ResidualRegression
{
    /// <summary>No model is taken to be better than this fraction of a reading, however well it fits the flights it has seen.</summary>
    private const double LeastError = 2e-4;

    /// <summary>Blocks in a row that are left out together in cross-validation: a minute.</summary>
    private const int BlocksPerFold = 30, Folds = 4;

    private readonly double blocksPerError;
    private readonly Matrix<double> bumps;
    private readonly Vector<double> noiseVariances;
    private readonly Vector<double> precisions;
    private readonly Matrix<double> weighted;
    private readonly Matrix<double> weightCovariance;

    /// <param name="bumps">A row for each block.</param>
    /// <param name="noiseVariances">Of each block's mean; infinite where it has no reading.</param>
    /// <param name="residuals">Of each block.</param>
    /// <param name="blocksPerError">For how many blocks the unexplained error lasts; they count as one.</param>
    public ResidualRegression(Matrix<double> bumps, Vector<double> noiseVariances, Vector<double> residuals, double blocksPerError)
    {
        (this.bumps, this.noiseVariances, this.blocksPerError) = (bumps, noiseVariances, blocksPerError);
        Error = Amplitude = Math.Max(Excess(residuals), LeastError);
        (precisions, weighted, weightCovariance) = Weigh();
        for (int round = 0; round < 4; round++)
        {
            // MacKay's evidence update for the bumps' size.
            Vector<double> weights = Weights(residuals);
            double determined = bumps.ColumnCount - (weightCovariance.Trace() / (Amplitude * Amplitude));
            Amplitude = Math.Max(Math.Sqrt(weights.DotProduct(weights) / Math.Max(determined, 1)), LeastError);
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

    /// <summary>The rms by which residuals exceed their noise, with a weight on each block, drawn towards a typical value where the weights are few.</summary>
    public double LocalExcess(Vector<double> residuals, Func<int, double> weight, double typical)
    {
        const double TypicalWeight = 4;
        double sum = TypicalWeight * typical * typical, total = TypicalWeight;
        for (int block = 0; block < residuals.Count; block++)
        {
            if (double.IsFinite(noiseVariances[block]))
            {
                sum += weight(block) * ((residuals[block] * residuals[block]) - noiseVariances[block]);
                total += weight(block);
            }
        }

        return Math.Sqrt(Math.Max(sum / total, LeastError * LeastError));
    }

    /// <summary>Each block's residual from bumps that were not fitted to it.</summary>
    public Vector<double> LeftOut(Vector<double> residuals)
    {
        Vector<double> left = residuals.Clone();
        for (int fold = 0; fold < Folds; fold++)
        {
            bool IsOut(int block) => block / BlocksPerFold % Folds == fold;
            Matrix<double> kept = weighted.MapIndexed((block, _, value) => IsOut(block) ? 0 : value);
            Vector<double> predicted = bumps * Normal(kept).Solve(kept.TransposeThisAndMultiply(residuals));
            left.MapIndexedInplace((block, value) => IsOut(block) ? value - predicted[block] : value, Zeros.Include);
        }

        return left;
    }

    private Matrix<double> Normal(Matrix<double> rows) =>
        rows.TransposeThisAndMultiply(bumps) + Matrix<double>.Build.DenseDiagonal(bumps.ColumnCount, 1 / (Amplitude * Amplitude));

    private (Vector<double>, Matrix<double>, Matrix<double>) Weigh()
    {
        Vector<double> own = noiseVariances.Map(variance => 1 / (variance + (blocksPerError * Error * Error)), Zeros.Include);
        Matrix<double> rows = Matrix<double>.Build.DiagonalOfDiagonalVector(own) * bumps;
        return (own, rows, Normal(rows).Inverse());
    }
}
