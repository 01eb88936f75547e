namespace Residua.Engine.Turbofan.Maps;

/// <summary>A place on a map. Flow and efficiency are relative to the design point. Off the map they are extrapolated.</summary>
internal readonly record struct MapPoint(double Flow, double PressureRatio, double Efficiency, bool OnMap);

internal interface ICompressorMap
{
    /// <param name="speed">Corrected speed over its design value.</param>
    /// <param name="beta">The place on the speed line: 0 at the design point, about −1 at stall, and positive towards choke.</param>
    MapPoint At(double speed, double beta);

    double StallPressureRatio(double flow);
}

internal interface ITurbineMap
{
    MapPoint At(double speed, double pressureRatio);
}
