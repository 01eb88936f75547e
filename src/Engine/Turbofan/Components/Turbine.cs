using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Maps;

namespace Residua.Engine.Turbofan.Components;

/// <summary>An HPT or LPT: a map scaled to the design point, and the work that it gives.</summary>
internal sealed class Turbine
{
    // One of the two is set.
    private readonly TabulatedTurbineMap? table;
    private readonly AnalyticTurbineMap? formula;
    private readonly double designCorrectedSpeed;
    private readonly double designCorrectedFlow;
    private readonly double designEfficiency;

    public Turbine(TurbineDefinition definition, in Station designInlet, double designSpeed, double designLogPressureRatio)
    {
        table = definition.Map is { } map ? new TabulatedTurbineMap(map, Math.Exp(designLogPressureRatio)) : null;
        formula = table is null ? new AnalyticTurbineMap(definition.Shape ?? new TurbineShape(), Math.Exp(designLogPressureRatio)) : null;
        designCorrectedSpeed = designSpeed / designInlet.RootTheta;
        designCorrectedFlow = designInlet.CorrectedFlow;
        designEfficiency = definition.Efficiency;
        DesignLogPressureRatio = designLogPressureRatio;
    }

    public double DesignLogPressureRatio { get; }

    public static Station<T> Expand<T>(in Station<T> inlet, in T logPressureRatio, in T pressureRatio, in T efficiency)
        where T : struct, IReal<T>
    {
        T idealDrop = inlet.Enthalpy - Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -logPressureRatio);
        return Station<T>.Of(inlet.Flow, inlet.Pressure / pressureRatio, inlet.Enthalpy - (idealDrop * efficiency), inlet.Fuel);
    }

    /// <param name="inlet">The gas ahead of the guide vanes, which sets the place on the map.</param>
    /// <param name="rotorInlet">The same with the cooling air that joins ahead of the rotor, which does work too.</param>
    /// <param name="speed">rad/s</param>
    /// <param name="logPressureRatio">Of inlet over exit pressure.</param>
    /// <param name="factors">Its health.</param>
    public TurbinePoint<T> Operate<T>(in Station<T> inlet, in Station<T> rotorInlet, in T speed, in T logPressureRatio, in MapFactors<T> factors)
        where T : struct, IReal<T>
    {
        T pressureRatio = T.Exp(logPressureRatio), relativeSpeed = speed / (inlet.RootTheta * designCorrectedSpeed);
        MapPoint<T> point = table is not null ? table.At(relativeSpeed, pressureRatio) : formula!.At(relativeSpeed, pressureRatio);
        Station<T> exit = Expand(rotorInlet, logPressureRatio, pressureRatio, point.Efficiency * designEfficiency * factors.Efficiency);
        return new TurbinePoint<T>(
            exit,
            exit.Flow * (rotorInlet.Enthalpy - exit.Enthalpy),
            (point.Flow * designCorrectedFlow * factors.Flow / inlet.CorrectedFlow) - 1,
            point.OnMap);
    }
}

/// <summary>A turbine's exit, its power in W, and the fraction by which its flow capacity exceeds the flow that reaches it.</summary>
internal readonly record struct TurbinePoint<T>(Station<T> Exit, T Power, T FlowError, bool OnMap)
    where T : struct, IReal<T>;
