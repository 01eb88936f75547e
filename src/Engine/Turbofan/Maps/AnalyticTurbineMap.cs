using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Maps;

/// <summary>A smooth turbine map: flow by Stodola's ellipse law, and efficiency as a parabola in the ratio of blade speed to jet speed.</summary>
internal sealed class AnalyticTurbineMap(TurbineShape shape, double designPressureRatio) : ITurbineMap
{
    private const double LowestPressureRatio = 1.02;

    private readonly double designFlow = Ellipse(shape, designPressureRatio);
    private readonly double designHead = Head(designPressureRatio);

    public MapPoint At(double speed, double pressureRatio)
    {
        double usedRatio = Math.Max(pressureRatio, LowestPressureRatio), overspeed = (speed * Math.Sqrt(designHead / Head(usedRatio))) - 1;
        return new MapPoint(
            Ellipse(shape, usedRatio) / designFlow * (1 - (shape.FlowSlope * (speed - 1))) * (pressureRatio / usedRatio),
            pressureRatio,
            Math.Max(1 - (shape.EfficiencyFallOff * overspeed * (overspeed - (2 * shape.PeakEfficiencyAt))), TabulatedCompressorMap.LowestEfficiency),
            pressureRatio >= LowestPressureRatio);
    }

    private static double Ellipse(TurbineShape shape, double pressureRatio) => Math.Sqrt(1 - Math.Exp(-shape.ChokingExponent * Math.Log(pressureRatio)));

    /// <summary>The isentropic drop as a fraction of the inlet enthalpy, for γ = 4/3.</summary>
    private static double Head(double pressureRatio) => 1 - (1 / Math.Sqrt(Math.Sqrt(pressureRatio)));
}
