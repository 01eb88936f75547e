using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>What is known of a model's error at an operating point: the part that can be corrected, and the size of the rest.</summary>
internal sealed class ModelError
{
    /// <summary>How far beyond the recordings, in <see cref="OperatingPoint.Scales"/>, the physics is trusted to carry.</summary>
    private const double EnvelopeMargin = 1;

    private readonly LearntCorrection? learnt;
    private readonly SensorCorrection[] sensors;

    public ModelError(TurbofanFile file, Sensor[] sensors)
    {
        learnt = file.Calibration;
        double[] none = new double[learnt?.Centres.Length ?? 0];
        this.sensors =
        [
            .. sensors.Select(sensor => learnt?.Sensors.GetValueOrDefault(sensor.Name)
                ?? new SensorCorrection { Weights = none, Error = sensor.IsAmbient ? 0 : file.Monitor.ModelError, DistantError = 0 }),
        ];
        Typical = this.sensors.Skip(Instrumentation.AmbientCount).Average(sensor => sensor.Error + sensor.DistantError);
    }

    /// <summary>The error of the physics alone on a typical sensor, which says how far its dynamics and sensitivities can be trusted.</summary>
    public double Typical { get; }

    /// <summary>Writes, for each sensor, the factor that corrects the model and the variance of the relative error left.</summary>
    public void At(in OperatingPoint point, Span<double> factors, Span<double> variances)
    {
        Span<double> bumps = stackalloc double[learnt?.Centres.Length ?? 0];
        double nearest = 0;
        for (int i = 0; i < bumps.Length; i++)
        {
            bumps[i] = point.Bump(learnt!.Centres[i], learnt.Widths);
            nearest = Math.Max(nearest, bumps[i]);
        }

        // Every point of the recordings lies within a width of some centre, where a bump still stands this high.
        const double Covered = 0.6;
        double strangeness = Math.Max(0, 1 - (nearest / Covered));
        for (int i = 0; i < sensors.Length; i++)
        {
            factors[i] = 1 + Dense.Dot(bumps, sensors[i].Weights);
            variances[i] = (sensors[i].Error * sensors[i].Error) + (strangeness * sensors[i].DistantError * sensors[i].DistantError);
        }
    }

    /// <summary>Which of the point's dimensions is outside the calibrated envelope, or −1.</summary>
    public int Outside(in OperatingPoint point)
    {
        for (int i = 0; learnt is not null && i < OperatingPoint.Dimensions; i++)
        {
            if (Math.Max(learnt.Lowest[i] - point[i], point[i] - learnt.Highest[i]) > EnvelopeMargin * OperatingPoint.Scales[i])
            {
                return i;
            }
        }

        return -1;
    }
}
