using System.Runtime.CompilerServices;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Calibration;

/// <summary>The four numbers on which a model's error is taken to depend.</summary>
[InlineArray(Dimensions)]
internal struct OperatingPoint
{
    public const int Dimensions = 4;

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

    /// <summary>The height at this point of a bump whose top is 1.</summary>
    public readonly double Bump(ReadOnlySpan<double> centre, ReadOnlySpan<double> widths)
    {
        const double Negligible = 25;
        return SquaredDistance(centre, widths) is < Negligible and var square ? Math.Exp(-0.5 * square) : 0;
    }
}
