using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Maps;

/// <summary>A user's map in any units, scaled to the design point: the pressure ratio less one, and the rest by ratio.</summary>
internal sealed class TabulatedCompressorMap : ICompressorMap
{
    /// <summary>How far beyond the last line, in table intervals, still counts as on the map. Noise alone takes an estimate a little over.</summary>
    internal const double Margin = 0.5;

    /// <summary>Tables fill their corners with zeros, and nothing can be divided by those.</summary>
    internal const double LowestEfficiency = 0.1;

    private readonly CompressorTable table;
    private readonly Curve stallLine;
    private readonly double betaScale, flowScale, riseScale, efficiencyScale;

    public TabulatedCompressorMap(CompressorTable table, double designPressureRatio)
    {
        this.table = table;
        Cell speed = Cell.Of(table.Speeds, table.DesignSpeed), beta = Cell.Of(table.Betas, table.DesignBeta);
        flowScale = 1 / speed.Interpolate(table.Flow, beta);
        riseScale = (designPressureRatio - 1) / (speed.Interpolate(table.PressureRatio, beta) - 1);
        efficiencyScale = 1 / speed.Interpolate(table.Efficiency, beta);

        // Some tools number the lines from stall to choke, and others from choke to stall.
        int stall = speed.Interpolate(table.PressureRatio, new Cell(0, 0)) > speed.Interpolate(table.PressureRatio, new Cell(table.Betas.Length - 2, 1))
            ? 0
            : table.Betas.Length - 1;
        betaScale = (stall == 0 ? 0.5 : -0.5) * (table.Betas[^1] - table.Betas[0]);
        Curve line = table.StallLine ?? new Curve([.. table.Flow.Select(row => row[stall])], [.. table.PressureRatio.Select(row => row[stall])]);
        stallLine = new Curve([.. line.X.Select(flow => flow * flowScale)], [.. line.Y.Select(Scaled)]);
    }

    public MapPoint At(double speed, double beta)
    {
        Cell row = Cell.Of(table.Speeds, speed * table.DesignSpeed), column = Cell.Of(table.Betas, table.DesignBeta + (beta * betaScale));
        return new MapPoint(
            row.Interpolate(table.Flow, column) * flowScale,
            Scaled(row.Interpolate(table.PressureRatio, column)),
            Math.Max(row.Held.Interpolate(table.Efficiency, column.Held) * efficiencyScale, LowestEfficiency),
            IsNear(row) && IsNear(column));
    }

    public double StallPressureRatio(double flow) => stallLine.At(flow);

    internal static bool IsNear(Cell cell) => cell.Fraction is >= -Margin and <= 1 + Margin;

    private double Scaled(double pressureRatio) => 1 + ((pressureRatio - 1) * riseScale);
}
