using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Maps;

namespace Residua.Engine.Turbofan.Components;

/// <summary>A fan, booster or HPC: a map scaled to the design point, and the work that it takes.</summary>
internal sealed class Compressor
{
    private readonly ICompressorMap map;
    private readonly double designCorrectedSpeed;
    private readonly double designCorrectedFlow;
    private readonly double designEfficiency;

    public Compressor(CompressorDefinition definition, CompressorShape defaultShape, in Station designInlet, double designSpeed)
    {
        map = definition.Map is { } table
            ? new TabulatedCompressorMap(table, definition.PressureRatio)
            : new AnalyticCompressorMap(definition.Shape ?? defaultShape, definition.PressureRatio);
        designCorrectedSpeed = designSpeed / designInlet.RootTheta;
        designCorrectedFlow = designInlet.CorrectedFlow;
        designEfficiency = definition.Efficiency;
    }

    public static Station Compress(in Station inlet, double pressureRatio, double efficiency)
    {
        double idealRise = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, Math.Log(pressureRatio)) - inlet.Enthalpy;
        return Station.Of(inlet.Flow, inlet.Pressure * pressureRatio, inlet.Enthalpy + (idealRise / efficiency), inlet.Fuel);
    }

    /// <summary>Corrected speed over its design value.</summary>
    public double RelativeSpeed(double speed, in Station inlet) => speed / (inlet.RootTheta * designCorrectedSpeed);

    /// <summary>The point at which it runs, with corrected flow in kg/s. Health multiplies flow and efficiency, and moves the stall line with the flow.</summary>
    public CompressorPoint Operate(double relativeSpeed, double beta, in MapFactors factors)
    {
        MapPoint point = map.At(relativeSpeed, beta);
        double pressureRatio = 1 + ((point.PressureRatio - 1) * factors.PressureRise);
        double stallRatio = 1 + ((map.StallPressureRatio(point.Flow) - 1) * factors.PressureRise);
        return new CompressorPoint(
            point.Flow * designCorrectedFlow * factors.Flow,
            pressureRatio,
            point.Efficiency * designEfficiency * factors.Efficiency,
            (stallRatio / pressureRatio) - 1,
            point.OnMap);
    }
}

/// <summary>Multipliers on a map, from health and variable geometry.</summary>
internal readonly record struct MapFactors(double Efficiency, double Flow, double PressureRise = 1);

/// <summary>Where a compressor runs. The stall margin is a fraction of the pressure ratio, at constant corrected flow.</summary>
internal readonly record struct CompressorPoint(double CorrectedFlow, double PressureRatio, double Efficiency, double StallMargin, bool OnMap);
