using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Calibration;
using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>Writes a finished fit into a model file, and says what was found and what to distrust.</summary>
internal sealed class CalibrationReport(TurbofanModel given, TurbofanFile fitted, Misfit misfit)
{
    /// <summary>An error of the physics that looks just like wear leaves no residual, so no health value is surer than this.</summary>
    private const double LeastHealthSigma = 7e-4;

    /// <summary>A deviation beyond this is no wear.</summary>
    private const double PlausibleWear = 0.06;

    private readonly Sensor[] engineSensors = given.Instruments.Sensors[Instrumentation.AmbientCount..];

    private readonly Vector<double>[] leftOut = [.. misfit.Regressions.Zip(misfit.Residuals, (regression, residuals) => regression.LeftOut(residuals))];

    public CalibrationResult Complete(
        Misfit before, OpenLoopRun run, Func<int, int, double> covariance, IReadOnlyList<Recording> recordings, Stretch[] stretches, CancellationToken cancellation)
    {
        string[] names = given.Instruments.HealthNames;
        HealthState health = HealthState.From(
            names, k => fitted.Health?[names[k]].Value ?? 0, (i, j) => covariance(i, j) + (i == j ? LeastHealthSigma * LeastHealthSigma : 0));
        SensorFit[] fits =
        [
            .. engineSensors.Index().Where(sensor => !double.IsNaN(misfit.Noise[sensor.Index])).Select(sensor => new SensorFit(
                sensor.Item.Name,
                misfit.Noise[sensor.Index],
                before.Regressions[sensor.Index].Excess(before.Residuals[sensor.Index]),
                misfit.Regressions[sensor.Index].Excess(leftOut[sensor.Index]))),
        ];
        Dictionary<string, double> noise = fits.ToDictionary(fit => fit.Name, fit => fit.Noise);
        foreach (Sensor sensor in given.Instruments.Sensors.Where(sensor => sensor.IsAmbient))
        {
            noise[sensor.Name] = AmbientNoise(sensor, stretches);
        }

        var model = new TurbofanModel(fitted with
        {
            Health = health.Values,
            Sensors = [.. fitted.Sensors.Select(sensor => sensor with { Noise = Math.Clamp(noise.GetValueOrDefault(sensor.Name, sensor.Noise), 1e-4, 0.1) })],
            Calibration = Correction(fits, health),
        });
        (model, string[] suspicions) = Caution.Choose(model, recordings, cancellation);
        return new CalibrationResult(model, fits, [.. Notes(run, model)], [.. Warnings(run, model), .. suspicions]);
    }

    /// <summary>From second differences, which a steady climb does not affect.</summary>
    private static double AmbientNoise(Sensor sensor, Stretch[] stretches) => Math.Sqrt(stretches.SelectMany(stretch =>
    {
        double[] values = [.. stretch.Frames.Select(frame => frame[sensor.Channel]).Where(double.IsFinite)];
        return values.Skip(2).Select((value, i) => Math.Pow((value - (2 * values[i + 1]) + values[i]) / value, 2) / 6);
    }).DefaultIfEmpty(sensor.Noise * sensor.Noise).Average());

    private LearntCorrection Correction(SensorFit[] fits, HealthState health) => new()
    {
        Centres = misfit.Centres,
        Widths = misfit.Widths,
        SpeedCentres = misfit.SpeedCentres,
        SwitchRanges = misfit.SwitchRanges,
        Lowest = [.. Enumerable.Range(0, OperatingPoint.Dimensions).Select(i => misfit.Points.Min(point => point[i]))],
        Highest = [.. Enumerable.Range(0, OperatingPoint.Dimensions).Select(i => misfit.Points.Max(point => point[i]))],
        HealthCorrelation = [.. health.Correlation!.Select(row => row.ToArray())],
        Sensors = fits.ToDictionary(fit => fit.Name, fit =>
        {
            int s = Array.FindIndex(engineSensors, sensor => sensor.Name == fit.Name);
            ResidualRegression regression = misfit.Regressions[s];

            // Flights that stay at one point show no error of the physics, which says nothing of other points.
            return new SensorCorrection
            {
                Weights = [.. regression.Weights(misfit.Residuals[s])],
                Error = Math.Min(1, Math.Max(fit.ErrorAfter, regression.Error)),
                ErrorBySpeed =
                [
                    .. misfit.SpeedCentres.Select(speed =>
                        regression.LocalExcess(leftOut[s], block => Math.Abs(misfit.Points[block][0] - speed) < 3 * OperatingPoint.SpeedWidth ? 1 : 0, fit.ErrorAfter)),
                ],
                DistantError = Math.Min(1, Math.Max(2 * regression.Amplitude, given.File.Monitor.ModelError)),
            };
        }),
    };

    private IEnumerable<string> Notes(OpenLoopRun run, TurbofanModel model)
    {
        LearntCorrection learnt = model.File.Calibration!;
        double Mach(double ram) => Math.Sqrt(5 * Math.Max(0, Math.Pow(ram, 1 / 3.5) - 1));
        yield return $"The fit used {misfit.Points.Length * OpenLoopRun.BlockSeconds:F0} s of the {run.Blocks.Count * OpenLoopRun.BlockSeconds:F0} s in which the engine ran.";
        yield return $"The envelope covers {learnt.Lowest[0]:P0} to {learnt.Highest[0]:P0} of the design corrected fan speed, "
            + $"Pamb {Math.Exp(learnt.Lowest[1]) / 1000:F1} to {Math.Exp(learnt.Highest[1]) / 1000:F1} kPa, Mach {Mach(learnt.Lowest[2]):F2} to {Mach(learnt.Highest[2]):F2}, "
            + $"and T2 {Math.Exp(learnt.Lowest[3]):F0} to {Math.Exp(learnt.Highest[3]):F0} K.";
        yield return $"The inertias are {fitted.LowShaft.Inertia / given.File.LowShaft.Inertia:F2} (low shaft) "
            + $"and {fitted.HighShaft.Inertia / given.File.HighShaft.Inertia:F2} (high shaft) times those {(given.IsGuess ? "first guessed" : "given")}.";
        if (learnt.Caution > 0)
        {
            yield return $"The model's error changes quickly on this engine, so the monitor's caution is {learnt.Caution} of 4: it finds small and slow faults later.";
        }

        Block[] bySpeed = [.. run.Blocks.OfType<Block>().OrderBy(block => block.Point[0])];
        foreach (string note in LookAlikes.Describe(model, bySpeed[bySpeed.Length / 2].Inputs))
        {
            yield return note;
        }
    }

    private IEnumerable<string> Warnings(OpenLoopRun run, TurbofanModel model)
    {
        foreach (Sensor sensor in engineSensors.Where((_, s) => double.IsNaN(misfit.Noise[s])))
        {
            yield return $"The recordings have no values of {sensor.Name}, so it is not calibrated.";
        }

        if (misfit.Points.Length < 0.7 * run.Blocks.Count)
        {
            yield return "Much of the running time was left out: the stretches are short, or the model is off its maps or has no solution there.";
        }

        foreach (var (name, estimate) in model.Baseline.Values.Where(pair => Math.Abs(pair.Value.Value) > PlausibleWear))
        {
            yield return $"{name} is {estimate.Value:P1} from nominal, which is more than wear: check the design point, the units and the sensors.";
        }
    }
}
