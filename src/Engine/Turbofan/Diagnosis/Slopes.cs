using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>
/// The linear model at the present operating point: the relative change of each sensor's value, and the change of each
/// spool's relative acceleration, per change of each feeding state. It is renewed only when the point has moved.
/// </summary>
internal sealed class Slopes(StateLayout layout)
{
    /// <summary>Seconds after which slopes are renewed even at rest.</summary>
    private const double LongestAge = 1;

    private readonly int width = layout.FeedStates.Length;
    private readonly double[] table = new double[(StateLayout.SpoolCount + layout.Instruments.Sensors.Length) * layout.FeedStates.Length];
    private Inputs takenAt;
    private double age = double.PositiveInfinity;

    public ReadOnlySpan<double> OfAcceleration(int spool) => table.AsSpan(spool * width, width);

    public ReadOnlySpan<double> OfSensor(int sensor) => OfAcceleration(StateLayout.SpoolCount + sensor);

    public void Expire() => age = double.PositiveInfinity;

    public void CopyFrom(Slopes other)
    {
        other.table.CopyTo(table, 0);
        (takenAt, age) = (other.takenAt, other.age);
    }

    /// <returns>False if the model has no slopes here.</returns>
    public bool Follow(FlowMatcher matcher, ref Inputs inputs, double step)
    {
        age += step;
        return (age < LongestAge && !HasMoved(ref inputs)) || Renew(matcher, ref inputs);
    }

    /// <summary>The change of an input over which the slopes hold to a few percent.</summary>
    private static double Reach(Input input) => input switch
    {
        Input.N2 => 0.004,
        Input.N1 or Input.T2 or >= Input.FanEfficiency => 0.008,
        _ => 0.04,
    };

    private bool HasMoved(ref Inputs inputs)
    {
        foreach (Input input in layout.UsedInputs)
        {
            if (Math.Abs(inputs[input] - takenAt[input]) > Reach(input) * (input.IsRelative() ? takenAt[input] : 1))
            {
                return true;
            }
        }

        return false;
    }

    private bool Renew(FlowMatcher matcher, ref Inputs inputs)
    {
        Span<Outputs> derivatives = stackalloc Outputs[Variables.InputCount];
        if (!matcher.Differentiate(ref inputs, layout.UsedInputs, derivatives))
        {
            return false;
        }

        Sensor[] sensors = layout.Instruments.Sensors;
        for (int column = 0; column < width; column++)
        {
            ref Outputs derivative = ref derivatives[(int)layout.FeedInputs[column]];
            for (int spool = 0; spool < StateLayout.SpoolCount; spool++)
            {
                double ownSpeed = column == spool ? matcher.Outputs[Output.N1Rate + spool] : 0;
                table[(spool * width) + column] = (derivative[Output.N1Rate + spool] - ownSpeed) / inputs[(Input)spool];
            }

            for (int i = 0; i < sensors.Length; i++)
            {
                table[((StateLayout.SpoolCount + i) * width) + column] = derivative[sensors[i].Output] / matcher.Outputs[sensors[i].Output];
            }
        }

        (takenAt, age) = (inputs, 0);
        return true;
    }
}
