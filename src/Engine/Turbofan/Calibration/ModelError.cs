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
    private readonly double allowance;
    private readonly SensorCorrection[] sensors;
    private readonly Input[] switches;

    public ModelError(TurbofanFile file, Instrumentation instruments)
    {
        (learnt, switches) = (file.Calibration, instruments.Switches);
        double[] none = new double[(learnt?.Centres.Length + learnt?.SpeedCentres.Length + learnt?.SwitchRanges.Length) ?? 0];
        int caution = learnt?.Caution ?? 0;

        // A still shorter memory would make an error that lasts look like a fault, so the last two steps enlarge the error instead.
        (Memory, Reach) = (120 * Math.Pow(0.4, Math.Min(caution, 2)), Math.Pow(0.5, Math.Min(caution, 2)));
        (ConfirmationTime, Gustiness, allowance) = caution switch { < 3 => (0, 0.0, 1), 3 => (4, 5e-4 * 5e-4, 1.6), _ => (8, 1.5e-3 * 1.5e-3, 2.5) };
        sensors =
        [
            .. instruments.Sensors.Select(sensor => learnt?.Sensors.GetValueOrDefault(sensor.Name)
                ?? new SensorCorrection { Weights = none, Error = sensor.IsAmbient ? 0 : file.Monitor.ModelError, DistantError = 0 }),
        ];
        Signature = file.Monitor.SignatureError ?? (file.Specification is null ? 0 : 0.1);
        Typical = sensors.Skip(Instrumentation.AmbientCount).Average(sensor => sensor.Error + sensor.DistantError);
    }

    /// <summary>The error of the physics alone on a typical sensor, which says how far its dynamics and sensitivities can be trusted.</summary>
    public double Typical { get; }

    /// <summary>Seconds in which the error forgets itself at a fixed operating point.</summary>
    public double Memory { get; }

    /// <summary>The movement of the operating point, in its scales, over which it does so.</summary>
    public double Reach { get; }

    /// <summary>Seconds that a change must last to be a fault. Real recorders lag unevenly, as when a fuel meter reads on after a shut-down.</summary>
    public double ConfirmationTime { get; }

    /// <summary>The relative variance per second of ambient conditions in real air, over that of their smooth trends.</summary>
    public double Gustiness { get; }

    /// <summary>How far a fault's real effects may be from the model's, as a fraction.</summary>
    public double Signature { get; }

    /// <summary>Writes, for each sensor, the factor that corrects the model and the variance of the relative error left.</summary>
    public void At(in OperatingPoint point, ref Inputs commands, Span<double> factors, Span<double> variances)
    {
        Span<double> bumps = stackalloc double[sensors[0].Weights.Length];
        point.Bumps(learnt?.Centres ?? [], learnt?.Widths ?? [], learnt?.SpeedCentres ?? [], bumps);
        double nearest = 0;
        for (int i = 0; i < learnt?.Centres.Length; i++)
        {
            nearest = Math.Max(nearest, bumps[i]);
        }

        // Every point of the recordings lies within a width of some centre, where a bump still stands this high.
        // Far from every speed centre, a trace of the overall error takes over from theirs.
        const double Covered = 0.6, Trace = 0.05;
        double strangeness = Math.Max(0, 1 - (nearest / Covered));
        Span<double> bySpeed = bumps.Slice(learnt?.Centres.Length ?? 0, learnt?.SpeedCentres.Length ?? 0);
        for (int i = 0; i < learnt?.SwitchRanges.Length; i++)
        {
            bumps[^(learnt.SwitchRanges.Length - i)] = Math.Clamp(commands[switches[i]] / learnt.SwitchRanges[i], -1, 1);
        }

        double total = Trace;
        foreach (double height in bySpeed)
        {
            total += height;
        }

        for (int i = 0; i < sensors.Length; i++)
        {
            double error = sensors[i].ErrorBySpeed.Length == 0 ? sensors[i].Error : (Dense.Dot(bySpeed, sensors[i].ErrorBySpeed) + (Trace * sensors[i].Error)) / total;
            factors[i] = 1 + Dense.Dot(bumps, sensors[i].Weights);
            variances[i] = (allowance * allowance * error * error) + (strangeness * sensors[i].DistantError * sensors[i].DistantError);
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
