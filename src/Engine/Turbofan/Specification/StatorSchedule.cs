using Residua.Engine.Turbofan.Calibration;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Specification;

/// <summary>
/// Healthy stators are always on their schedule, so a fitted HPC map holds for them as they were flown. The schedule is
/// then read off the recordings, and a departure from it is given typical effects.
/// </summary>
internal static class StatorSchedule
{
    private const double SpeedStep = 0.03;

    public static TurbofanFile Learn(TurbofanFile fitted, OpenLoopRun run)
    {
        (double Speed, double Angle)[] points =
        [
            .. run.Blocks.OfType<Block>()
                .GroupBy(block => Math.Round(block.CoreSpeed / SpeedStep))
                .Select(bin => (Speed: bin.Average(block => block.CoreSpeed), Angle: bin.Average(block => block.Inputs.Read(Input.Vsv))))
                .OrderBy(point => point.Speed),
        ];
        if (fitted.Vsv is null || points.Length < 2)
        {
            return fitted;
        }

        // The end segments go on, since a schedule that went flat there would look like a fault.
        (double, double) Beyond((double Speed, double Angle) end, (double Speed, double Angle) inner, double by) =>
            (end.Speed + by, end.Angle + (by * (end.Angle - inner.Angle) / (end.Speed - inner.Speed)));
        points = [Beyond(points[0], points[1], -SpeedStep), .. points, Beyond(points[^1], points[^2], SpeedStep)];
        var schedule = new Schedule { Speeds = [.. points.Select(point => point.Speed)], Values = [.. points.Select(point => new[] { point.Angle })] };
        return fitted with { Vsv = new StatorDefinition { Schedule = schedule } };
    }
}
