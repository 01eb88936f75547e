using Residua.Engine.Faults;

namespace Residua.Engine.SensorValidation;

/// <summary>The range of a channel, which the paper's equation 9 takes to [1, 2].</summary>
internal readonly record struct ChannelRange(double Low, double High)
{
    /// <summary>A wild value is held to a few ranges, so that no sum overflows.</summary>
    public double Scale(double value) => Math.Clamp(1 + ((value - Low) / (High - Low)), -2, 5);

    public double Unscale(double scaled) => Low + ((scaled - 1) * (High - Low));
}

/// <summary>
/// One sensor's error against its prediction, and the paper's two thresholds: DC for a drift and the higher FC for a
/// bias. Each widens with the noise and with the prediction's uncertainty. All are fractions of the prediction.
/// </summary>
internal sealed class SensorWatch
{
    private const double LeastDriftThreshold = 0.008, LeastBiasThreshold = 0.02, Sigmas = 5;

    /// <summary>The weight of a frame in the mean error, which lets a drift be seen below the noise.</summary>
    private const double Smoothing = 0.1;

    /// <summary>Frames over the bias threshold that make a fault, and frames of agreement that end one.</summary>
    private const int Lasting = 3, Recovery = 50;

    /// <summary>Least squares takes the network's form as exact, and so understates its error in new conditions.</summary>
    private const double Misfit = 4;

    private int beyond, agreeing;
    private double biasThreshold;

    /// <summary>The prediction; NaN while there is none.</summary>
    public double Reconstruction { get; private set; } = double.NaN;

    /// <summary>The reading while it is believed, and otherwise the reconstruction.</summary>
    public double Output { get; set; } = double.NaN;

    public double MeanError { get; private set; }

    public double DriftThreshold { get; private set; } = double.NaN;

    /// <summary>Drift or bias; null while the sensor is in use.</summary>
    public FaultShape? Failure { get; set; }

    /// <summary>Whether this frame's reading is beyond the bias threshold.</summary>
    public bool IsOutlier => beyond > 0;

    /// <summary>The mean error in units of its threshold; zero while there is none.</summary>
    public double Excess => double.IsNaN(DriftThreshold) ? 0 : Math.Abs(MeanError) / DriftThreshold;

    public FaultShape? Verdict => beyond >= Lasting ? FaultShape.Bias : Excess >= 1 && !IsOutlier ? FaultShape.Drift : null;

    public bool HasRecovered => agreeing >= Recovery;

    public void Compare(double reading, double prediction, double sigma, double leverage)
    {
        double size = Math.Max(Math.Abs(prediction), double.Epsilon), noise = sigma / size, error = Math.Clamp((reading - prediction) / size, -1, 1);
        Reconstruction = prediction;
        biasThreshold = Math.Max(LeastBiasThreshold, Sigmas * noise * Math.Sqrt(1 + (Misfit * leverage)));
        DriftThreshold = Math.Max(LeastDriftThreshold, Sigmas * noise * Math.Sqrt((Smoothing / (2 - Smoothing)) + (Misfit * leverage)));
        if (double.IsFinite(reading))
        {
            beyond = Math.Abs(error) >= biasThreshold ? Math.Min(beyond + 1, Lasting) : 0;

            // A lone spike must not pass for the start of a drift.
            MeanError += Smoothing * ((beyond == 1 ? Math.CopySign(biasThreshold, error) : error) - MeanError);
            agreeing = Math.Abs(MeanError) < Math.Min(DriftThreshold / 2, LeastDriftThreshold) ? Math.Min(agreeing + 1, Recovery) : 0;
        }
    }

    /// <summary>There is no prediction to compare with.</summary>
    public void Suspend() => (Reconstruction, DriftThreshold, MeanError, beyond, agreeing) = (double.NaN, double.NaN, 0, 0, 0);
}
