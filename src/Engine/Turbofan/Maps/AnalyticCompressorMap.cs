using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Maps;

/// <summary>
/// A smooth compressor map from a few numbers. A backbone through the design point gives flow against speed, and head
/// and efficiency against that flow. Each speed line crosses it, rising in head towards stall and flattening in flow
/// towards choke.
/// </summary>
internal sealed class AnalyticCompressorMap : ICompressorMap
{
    /// <summary>(γ − 1) / γ, which relates isentropic head to pressure ratio.</summary>
    private const double HeadExponent = 1 / 3.5;

    private const double SlowestSpeed = 0.15, FastestSpeed = 1.3, DeepestStall = -3, DeepestChoke = 6;

    private readonly CompressorShape shape;
    private readonly double designHead;
    private readonly Curve stallLine;

    public AnalyticCompressorMap(CompressorShape shape, double designPressureRatio)
    {
        const int StallPoints = 36;
        this.shape = shape;
        designHead = Math.Pow(designPressureRatio, HeadExponent) - 1;
        MapPoint[] stall = [.. Enumerable.Range(0, StallPoints).Select(i => At(double.Lerp(SlowestSpeed, FastestSpeed, i / (StallPoints - 1.0)), -1))];
        stallLine = new Curve([.. stall.Select(point => point.Flow)], [.. stall.Select(point => point.PressureRatio)]);
    }

    public MapPoint At(double speed, double beta)
    {
        // The bend acts through a bounded term, so that flow grows with speed however far the map is extrapolated.
        double logSpeed = Math.Log(speed), slope = shape.FlowExponent * logSpeed;
        double level = slope * (1 - (shape.FlowBend * slope / (1 + Math.Abs(slope))));
        double bounded = level / (1 + (0.25 * Math.Abs(level)));
        double backboneEfficiency = 1 - (shape.EfficiencyFallOff * bounded * (bounded - (2 * shape.PeakEfficiencyAt)));

        // Both run from −1 at stall through 0, and level off: flow towards choke, and head towards stall.
        double root = Math.Sqrt(1 + (beta * beta));
        double widening = (beta - (0.6 * (root - 1))) / (1 + (0.6 * (Math.Sqrt(2) - 1)));
        double unloading = (beta + (0.5 * (root - 1))) / (1 - (0.5 * (Math.Sqrt(2) - 1)));

        // The loss along a line is bounded. If it grew on, the heat of a stalling stage would choke the next and give a second, false solution.
        double incidence = beta / root;
        double flow = Math.Exp(level + (shape.FlowRange * widening * Math.Exp(-shape.FlowRangeGrowth * bounded)));
        double head = Math.Exp((shape.HeadExponent * level) + (shape.HeadBend * bounded * bounded)) * (1 - (shape.HeadRange * unloading));
        double heating = Math.Max(1 + (designHead * head), 0.5);
        return new MapPoint(
            flow,
            heating * heating * heating * Math.Sqrt(heating),
            Math.Max(backboneEfficiency / (1 + (2 * shape.EfficiencyRange * incidence * (incidence - (2 * shape.PeakEfficiencyBeta)))), TabulatedCompressorMap.LowestEfficiency),
            speed is >= SlowestSpeed and <= FastestSpeed && beta is >= DeepestStall and <= DeepestChoke);
    }

    public double StallPressureRatio(double flow) => stallLine.At(flow);
}
