using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Maps;

/// <summary>A user's map in any units, scaled as a compressor's is. Beyond the table it holds the values at the edge.</summary>
internal sealed class TabulatedTurbineMap : ITurbineMap
{
    private readonly TurbineTable table;
    private readonly double riseScale, flowScale, efficiencyScale;

    public TabulatedTurbineMap(TurbineTable table, double designPressureRatio)
    {
        this.table = table;
        Cell speed = Cell.Of(table.Speeds, table.DesignSpeed), ratio = Cell.Of(table.PressureRatios, table.DesignPressureRatio);
        riseScale = (table.DesignPressureRatio - 1) / (designPressureRatio - 1);
        flowScale = 1 / speed.Interpolate(table.Flow, ratio);
        efficiencyScale = 1 / speed.Interpolate(table.Efficiency, ratio);
    }

    public MapPoint At(double speed, double pressureRatio)
    {
        Cell row = Cell.Of(table.Speeds, speed * table.DesignSpeed), column = Cell.Of(table.PressureRatios, 1 + ((pressureRatio - 1) * riseScale));

        // Past the highest pressure ratio a turbine is choked, and the edge holds well.
        return new MapPoint(
            row.Held.Interpolate(table.Flow, column.Held) * flowScale,
            pressureRatio,
            Math.Max(row.Held.Interpolate(table.Efficiency, column.Held) * efficiencyScale, TabulatedCompressorMap.LowestEfficiency),
            TabulatedCompressorMap.IsNear(row) && column.Fraction >= -TabulatedCompressorMap.Margin);
    }
}
