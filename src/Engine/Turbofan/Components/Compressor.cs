using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Maps;

namespace Residua.Engine.Turbofan.Components;

/// <summary>A fan, booster or HPC: a map scaled to the design point, and the work that it takes.</summary>
internal sealed class Compressor
{
    // One of the two is set. A generic method behind an interface would cost more than the look-up.
    private readonly TabulatedCompressorMap? table;
    private readonly AnalyticCompressorMap? formula;
    private readonly double designCorrectedSpeed;
    private readonly double designCorrectedFlow;
    private readonly double designEfficiency;

    public Compressor(CompressorDefinition definition, CompressorShape defaultShape, in Station designInlet, double designSpeed)
    {
        table = definition.Map is { } map ? new TabulatedCompressorMap(map, definition.PressureRatio) : null;
        formula = table is null ? new AnalyticCompressorMap(definition.Shape ?? defaultShape, definition.PressureRatio) : null;
        designCorrectedSpeed = designSpeed / designInlet.RootTheta;
        designCorrectedFlow = designInlet.CorrectedFlow;
        designEfficiency = definition.Efficiency;
    }

    public static Station<T> Compress<T>(in Station<T> inlet, in T pressureRatio, in T efficiency)
        where T : struct, IReal<T>
    {
        T idealRise = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, T.Log(pressureRatio)) - inlet.Enthalpy;
        return Station<T>.Of(inlet.Flow, inlet.Pressure * pressureRatio, inlet.Enthalpy + (idealRise / efficiency), inlet.Fuel);
    }

    /// <summary>Corrected speed over its design value.</summary>
    public T RelativeSpeed<T>(in T speed, in Station<T> inlet)
        where T : struct, IReal<T> => speed / (inlet.RootTheta * designCorrectedSpeed);

    /// <summary>The point at which it runs, with corrected flow in kg/s. Health multiplies flow and efficiency, and moves the stall line with the flow.</summary>
    /// <param name="relativeSpeed">Corrected speed over its design value.</param>
    /// <param name="beta">The place on the speed line: 0 at the design point, about −1 at stall, and positive towards choke.</param>
    /// <param name="factors">Its health and variable geometry.</param>
    public CompressorPoint<T> Operate<T>(in T relativeSpeed, in T beta, in MapFactors<T> factors)
        where T : struct, IReal<T>
    {
        MapPoint<T> point = table is not null ? table.At(relativeSpeed, beta) : formula!.At(relativeSpeed, beta);
        T pressureRatio = 1 + ((point.PressureRatio - 1) * factors.PressureRise);
        T stallRatio = 1 + (((table?.StallLine ?? formula!.StallLine).At(point.Flow) - 1) * factors.PressureRise);
        return new CompressorPoint<T>(
            point.Flow * designCorrectedFlow * factors.Flow,
            pressureRatio,
            point.Efficiency * designEfficiency * factors.Efficiency,
            (stallRatio / pressureRatio) - 1,
            point.OnMap);
    }
}

/// <summary>Multipliers on a map, from health and variable geometry.</summary>
internal readonly record struct MapFactors<T>(T Efficiency, T Flow, T PressureRise);

/// <summary>Where a compressor runs. The stall margin is a fraction of the pressure ratio, at constant corrected flow.</summary>
internal readonly record struct CompressorPoint<T>(T CorrectedFlow, T PressureRatio, T Efficiency, T StallMargin, bool OnMap);
