using System.Reflection;
using Residua.Engine.Models;
using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Calibration;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Specification;

/// <summary>
/// What is fitted when there are no maps: the cycle, the shapes of the maps and the variable geometry. The sigmas are how
/// much real engines differ from the first guess. Recordings fix only some combinations, and the rest stay near the guess.
/// </summary>
internal static class CycleParameters
{
    /// <summary>Each shape number's sigma, and whether that is of its logarithm.</summary>
    private static readonly (string Name, double Sigma, bool Relative)[] CompressorNumbers =
    [
        (nameof(CompressorShape.FlowExponent), 0.3, true),
        (nameof(CompressorShape.FlowBend), 0.25, false),
        (nameof(CompressorShape.HeadExponent), 0.2, true),
        (nameof(CompressorShape.HeadBend), 0.15, false),
        (nameof(CompressorShape.FlowRange), 0.4, true),
        (nameof(CompressorShape.FlowRangeGrowth), 0.4, false),
        (nameof(CompressorShape.HeadRange), 0.3, true),
        (nameof(CompressorShape.EfficiencyFallOff), 0.6, true),
        (nameof(CompressorShape.PeakEfficiencyAt), 0.25, false),
        (nameof(CompressorShape.EfficiencyRange), 0.5, true),
        (nameof(CompressorShape.PeakEfficiencyBeta), 0.25, false),
    ];

    private static readonly (string Name, double Sigma, bool Relative)[] TurbineNumbers =
    [
        (nameof(TurbineShape.ChokingExponent), 0.4, true),
        (nameof(TurbineShape.FlowSlope), 0.06, false),
        (nameof(TurbineShape.EfficiencyFallOff), 0.5, true),
        (nameof(TurbineShape.PeakEfficiencyAt), 0.1, false),
    ];

    public static IEnumerable<FitParameter> For(TurbofanModel model)
    {
        yield return new("design.airflow", 0.03, (file, x) => file with { Design = file.Design with { Airflow = file.Design.Airflow * Math.Exp(x) } });
        yield return new("design.bypassRatio", 0.05, (file, x) => file with { Design = file.Design with { BypassRatio = file.Design.BypassRatio * Math.Exp(x) } });
        yield return new("lowShaft.speedRpm", 0.04, (file, x) => file with { LowShaft = file.LowShaft with { SpeedRpm = file.LowShaft.SpeedRpm * Math.Exp(x) } });
        yield return new("highShaft.speedRpm", 0.03, (file, x) => file with { HighShaft = file.HighShaft with { SpeedRpm = file.HighShaft.SpeedRpm * Math.Exp(x) } });
        yield return new("highShaft.powerOfftake", 0.8, (file, x) => file with { HighShaft = file.HighShaft with { PowerOfftake = file.HighShaft.PowerOfftake * Math.Exp(x) } });
        yield return new("cooling", 0.3, (file, x) => file with { Cooling = [.. file.Cooling.Select(flow => flow with { Fraction = flow.Fraction * Math.Exp(x) })] });
        yield return new("ducts.bypass.loss", 0.5, (file, x) => file with { Ducts = file.Ducts with { Bypass = file.Ducts.Bypass with { Loss = file.Ducts.Bypass.Loss * Math.Exp(x) } } });
        yield return new("fan.pressureRatio", 0.08, (file, x) => file with { Fan = file.Fan with { PressureRatio = Math.Pow(file.Fan.PressureRatio, Math.Exp(x)) } });
        yield return new("hpc.pressureRatio", 0.05, (file, x) => file with { Hpc = file.Hpc with { PressureRatio = file.Hpc.PressureRatio * Math.Exp(x) } });
        if (model.File.Booster is { } booster)
        {
            // What the booster gains, the HPC loses, so the overall ratio stays.
            yield return new("booster.pressureRatio", 0.3, (file, x) => file with
            {
                Booster = file.Booster! with { PressureRatio = Math.Pow(booster.PressureRatio, Math.Exp(x)) },
                Hpc = file.Hpc with { PressureRatio = file.Hpc.PressureRatio * Math.Pow(booster.PressureRatio, 1 - Math.Exp(x)) },
            });
        }

        foreach (FitParameter parameter in model.Instruments.Components.SelectMany(OfComponent).Concat(OfGeometry(model)))
        {
            yield return parameter;
        }
    }

    private static IEnumerable<FitParameter> OfComponent(Component component)
    {
        // Efficiency moves through its losses, so that it stays below 1.
        static double Efficiency(double given, double x) => 1 - ((1 - given) * Math.Exp(x));
        const double LossSigma = 0.25;
        string name = component.Name();
        return component < Component.Hpt
            ? CompressorNumbers
                .Select(number => new FitParameter($"{name}.shape.{number.Name}", number.Sigma, (file, x) => With(file, component, own => own with { Shape = Moved(own.Shape! with { }, number, x) })))
                .Append(new($"{name}.efficiency", LossSigma, (file, x) => With(file, component, (CompressorDefinition own) => own with { Efficiency = Efficiency(own.Efficiency, x) })))
            : TurbineNumbers
                .Select(number => new FitParameter($"{name}.shape.{number.Name}", number.Sigma, (file, x) => WithTurbine(file, component, own => own with { Shape = Moved(own.Shape! with { }, number, x) })))
                .Append(new($"{name}.efficiency", LossSigma, (file, x) => WithTurbine(file, component, own => own with { Efficiency = Efficiency(own.Efficiency, x) })));
    }

    /// <summary>These come last, since they size the engine that the others have made.</summary>
    private static IEnumerable<FitParameter> OfGeometry(TurbofanModel model)
    {
        if (model.File.Vbv is not null)
        {
            double[] ratios = [1, 1.02, 1.05, 1.1, 1.2, 1.35, 1.5, 1.75, 2, 2.5, 3, 4, 6];
            yield return new("vbv.capacity", 0.6, (file, x) => file with { Vbv = file.Vbv! with { Capacity = file.Vbv.Capacity * Math.Exp(x) } });
            yield return new("vbv.flowCurve, its knee", 0.4, (file, x) => file with
            {
                Vbv = file.Vbv! with { FlowCurve = new Curve(ratios, [.. ratios.Select(ratio => Math.Pow(1 - Math.Pow(ratio, -3), 0.5 * Math.Exp(x)))]) },
            });
            yield return new("vbv.flowCurve, its slope", 0.4, (file, x) => file with
            {
                Vbv = file.Vbv! with { FlowCurve = new Curve(ratios, [.. ratios.Zip(file.Vbv.FlowCurve!.Y, (ratio, flow) => flow * Math.Pow(ratio, x))]) },
            });
        }

        yield return new(
            "design.burnerExitTemperature", model.File.Mixer is null ? 0.15 : 0.02, (file, x) => FirstGuess.WithExhaustRatio(file, FirstGuess.ExhaustRatio * Math.Exp(x)));
        if (model.Instruments.Actuators.Any(actuator => actuator.Input == Input.BypassArea))
        {
            yield return new("bypassNozzle.area", 0.04, (file, x) => file with { BypassNozzle = file.BypassNozzle with { Area = new GasPath(file).DesignInputs[Input.BypassArea] * Math.Exp(x) } });
        }

        if (model.Instruments.Actuators.Any(actuator => actuator.Input == Input.CoreArea))
        {
            yield return new("coreNozzle.area", 0.05, (file, x) => file with { CoreNozzle = file.CoreNozzle with { Area = new GasPath(file).DesignInputs[Input.CoreArea] * Math.Exp(x) } });
        }
    }

    /// <summary>Moves one number of a fresh copy of a shape, within the range that the file format allows.</summary>
    private static T Moved<T>(T copy, (string Name, double Sigma, bool Relative) number, double change)
    {
        PropertyInfo property = typeof(T).GetProperty(number.Name)!;
        WithinAttribute range = property.GetCustomAttribute<WithinAttribute>()!;
        double value = (double)property.GetValue(copy)!;
        property.SetValue(copy, Math.Clamp(number.Relative ? value * Math.Exp(change) : value + change, range.Minimum, range.Maximum));
        return copy;
    }

    private static TurbofanFile With(TurbofanFile file, Component compressor, Func<CompressorDefinition, CompressorDefinition> change) => compressor switch
    {
        Component.Fan => file with { Fan = change(file.Fan) },
        Component.Booster => file with { Booster = change(file.Booster!) },
        _ => file with { Hpc = change(file.Hpc) },
    };

    private static TurbofanFile WithTurbine(TurbofanFile file, Component turbine, Func<TurbineDefinition, TurbineDefinition> change) =>
        turbine == Component.Hpt ? file with { Hpt = change(file.Hpt) } : file with { Lpt = change(file.Lpt) };
}
