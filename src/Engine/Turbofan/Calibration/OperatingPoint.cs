using System.Runtime.CompilerServices;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The four numbers on which a model's error is taken to depend.</summary>
[InlineArray(Dimensions)]
internal struct OperatingPoint
{
    public const int Dimensions = 4;

    /// <summary>The width and spacing of the narrow bumps.</summary>
    public const double SpeedWidth = 0.025;

    private double first;

    public static ReadOnlySpan<string> Names => new[] { "Corrected fan speed", "Ambient pressure", "Mach number", "Inlet temperature" };

    /// <summary>How far each must move for the error to be much changed.</summary>
    public static ReadOnlySpan<double> Scales => [0.12, 0.6, 0.22, 0.15];

    public static OperatingPoint Of(GasPath path, ref Inputs inputs)
    {
        OperatingPoint point = default;
        point[0] = path.RelativeFanSpeed(inputs[Input.N1], inputs[Input.T2]);
        point[1] = Math.Log(inputs[Input.Pamb]);
        point[2] = inputs[Input.P2] / inputs[Input.Pamb];
        point[3] = Math.Log(inputs[Input.T2]);
        return point;
    }

    public readonly double SquaredDistance(ReadOnlySpan<double> other, ReadOnlySpan<double> widths)
    {
        double sum = 0;
        for (int i = 0; i < Dimensions; i++)
        {
            double distance = (this[i] - other[i]) / widths[i];
            sum += distance * distance;
        }

        return sum;
    }

    /// <summary>Writes the height of every bump, the narrow ones last.</summary>
    public readonly void Bumps(double[][] centres, double[] widths, double[] speedCentres, Span<double> heights)
    {
        for (int i = 0; i < centres.Length; i++)
        {
            heights[i] = Bump(SquaredDistance(centres[i], widths));
        }

        for (int i = 0; i < speedCentres.Length; i++)
        {
            double distance = (this[0] - speedCentres[i]) / SpeedWidth;
            heights[centres.Length + i] = Bump(distance * distance);
        }
    }

    private static double Bump(double squaredDistance)
    {
        const double Negligible = 25;
        return squaredDistance < Negligible ? Math.Exp(-0.5 * squaredDistance) : 0;
    }
}
