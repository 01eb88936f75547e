using Residua.Engine.Turbofan.Definition;
using Residua.Engine.Turbofan.Maps;

namespace Residua.Engine.Turbofan.Components;

/// <summary>An HPT or LPT: a map scaled to the design point, and the work that it gives.</summary>
internal sealed class Turbine
{
    private readonly ITurbineMap map;
    private readonly double designCorrectedSpeed;
    private readonly double designCorrectedFlow;
    private readonly double designEfficiency;

    public Turbine(TurbineDefinition definition, in Station designInlet, double designSpeed, double designLogPressureRatio)
    {
        map = definition.Map is { } table
            ? new TabulatedTurbineMap(table, Math.Exp(designLogPressureRatio))
            : new AnalyticTurbineMap(definition.Shape ?? new TurbineShape(), Math.Exp(designLogPressureRatio));
        designCorrectedSpeed = designSpeed / designInlet.RootTheta;
        designCorrectedFlow = designInlet.CorrectedFlow;
        designEfficiency = definition.Efficiency;
        DesignLogPressureRatio = designLogPressureRatio;
    }

    public double DesignLogPressureRatio { get; }

    public static Station Expand(in Station inlet, double logPressureRatio, double pressureRatio, double efficiency)
    {
        double idealDrop = inlet.Enthalpy - Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -logPressureRatio);
        return Station.Of(inlet.Flow, inlet.Pressure / pressureRatio, inlet.Enthalpy - (idealDrop * efficiency), inlet.Fuel);
    }

    /// <param name="inlet">The gas ahead of the guide vanes, which sets the place on the map.</param>
    /// <param name="rotorInlet">The same with the cooling air that joins ahead of the rotor, which does work too.</param>
    /// <param name="speed">rad/s</param>
    /// <param name="logPressureRatio">Of inlet over exit pressure.</param>
    /// <param name="factors">Its health.</param>
    public TurbinePoint Operate(in Station inlet, in Station rotorInlet, double speed, double logPressureRatio, in MapFactors factors)
    {
        double pressureRatio = Math.Exp(logPressureRatio);
        MapPoint point = map.At(speed / (inlet.RootTheta * designCorrectedSpeed), pressureRatio);
        Station exit = Expand(rotorInlet, logPressureRatio, pressureRatio, point.Efficiency * designEfficiency * factors.Efficiency);
        return new TurbinePoint(
            exit,
            exit.Flow * (rotorInlet.Enthalpy - exit.Enthalpy),
            (point.Flow * designCorrectedFlow * factors.Flow / inlet.CorrectedFlow) - 1,
            point.OnMap);
    }
}

/// <summary>A turbine's exit, its power in W, and the fraction by which its flow capacity exceeds the flow that reaches it.</summary>
internal readonly record struct TurbinePoint(Station Exit, double Power, double FlowError, bool OnMap);
