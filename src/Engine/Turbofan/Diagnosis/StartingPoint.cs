using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>Chooses the speeds from which a filter starts.</summary>
internal static class StartingPoint
{
    /// <summary>No transient takes a spool this far from its steady speed for the fuel flow; a reading that is has failed.</summary>
    private static ReadOnlySpan<double> LargestLead => [0.3, 0.12];

    /// <summary>Takes known faults out of the last readings, and replaces a missing or absurd speed by its steady value.</summary>
    /// <returns>False if there is neither a reading nor a steady state.</returns>
    public static bool Settle(FlowMatcher matcher, HybridKalmanFilter known, StateLayout layout, ref Inputs inputs)
    {
        Instrumentation instruments = layout.Instruments;
        ReadOnlySpan<int> sensors = [instruments.FanSpeedSensor, instruments.CoreSpeedSensor, 0, 1, 2];
        for (int condition = 0; condition < StateLayout.ConditionCount; condition++)
        {
            inputs[(Input)condition] /= sensors[condition] < 0 ? 1 : 1 + known.Deviation(layout.Offset(sensors[condition]));
        }

        Inputs steady = inputs;
        if (!matcher.Trim(ref steady, Input.N1, Input.N2))
        {
            return double.IsFinite(inputs[Input.N1] + inputs[Input.N2]);
        }

        Span<bool> plausible = stackalloc bool[StateLayout.SpoolCount];
        for (int spool = 0; spool < StateLayout.SpoolCount; spool++)
        {
            plausible[spool] = Math.Abs((inputs[(Input)spool] / steady[(Input)spool]) - 1) < LargestLead[spool];
        }

        // If both are far off, it is the engine that is, as in a start.
        for (int spool = 0; spool < StateLayout.SpoolCount; spool++)
        {
            if (double.IsNaN(inputs[(Input)spool]) || (!plausible[spool] && plausible[1 - spool]))
            {
                inputs[(Input)spool] = steady[(Input)spool];
            }
        }

        return true;
    }
}
