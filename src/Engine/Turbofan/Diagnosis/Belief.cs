using System.Runtime.InteropServices;
using Residua.Engine.Estimation;
using Residua.Engine.Faults;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A fault in one account of the flight.</summary>
internal record struct Finding(int Target, FaultShape Shape, double Onset, long OnsetFrame)
{
    public double Magnitude { get; set; }

    public double FlowMagnitude { get; set; }

    /// <summary>The largest size that it has surely had.</summary>
    public double Peak { get; set; }

    /// <summary>Since when it has been small beside that.</summary>
    public double? FadedSince { get; set; }

    public double? Cleared { get; set; }
}

/// <summary>One account of the flight up to a frame: what has happened, and the filter that takes it as true.</summary>
internal sealed class Belief(TurbofanModel model, StateLayout layout)
{
    /// <summary>A fault has faded when it is surely below this share of its peak, and clears when it has stayed so for some seconds.</summary>
    private const double FadedShare = 0.25, FadedTime = 2;

    /// <summary>The odds against a component that gains efficiency, or a compressor that gains flow, as a logarithm.</summary>
    private const double AgainstImprovement = 5;

    private readonly List<Finding> findings = new(capacity: 2);
    private double logPrior, logPlausibility;

    public HybridKalmanFilter Filter { get; } = new(model, layout);

    /// <summary>The last frame taken in.</summary>
    public long Frame { get; set; }

    public Span<Finding> Findings => CollectionsMarshal.AsSpan(findings);

    /// <summary>The last thing that happened in this account, and at which frame.</summary>
    public (Hypothesis? Hypothesis, long Frame) LastEvent { get; private set; }

    public double LogWeight => logPrior + logPlausibility + Filter.LogLikelihood;

    public void CopyFrom(Belief other)
    {
        Filter.CopyFrom(other.Filter);
        findings.Clear();
        findings.AddRange(other.Findings);
        (Frame, logPrior, logPlausibility, LastEvent) = (other.Frame, other.logPrior, other.logPlausibility, other.LastEvent);
    }

    /// <summary>The index of the lasting finding on a target, or −1.</summary>
    public int Open(int target)
    {
        int index = findings.Count - 1;
        while (index >= 0 && !(findings[index].Target == target && findings[index].Cleared is null))
        {
            index--;
        }

        return index;
    }

    /// <summary>Whether both name the same faults, with the same ones cleared.</summary>
    public bool Agrees(Belief other, bool inShape)
    {
        bool same = findings.Count == other.findings.Count;
        for (int i = 0; same && i < findings.Count; i++)
        {
            (Finding own, Finding theirs) = (findings[i], other.findings[i]);
            same = own.Target == theirs.Target && own.Cleared is null == theirs.Cleared is null && (!inShape || own.Shape == theirs.Shape);
        }

        return same;
    }

    /// <summary>The end of a lasting fault, as a jump back to zero.</summary>
    public Hypothesis Recovery(in Finding finding)
    {
        int[] offsets = layout.TargetOffsets[finding.Target];
        double[] back = [.. offsets.Select(offset => -Filter.Deviation(offset) / (layout.IsRelative[offset] ? 1 + Filter.Deviation(offset) : 1))];
        var jump = new Jump(offsets, back, [.. back.Select(size => 1e-4 + (0.05 * Math.Abs(size)))]);
        return new Hypothesis(Happening.Recovery, finding.Target, finding.Shape, jump, 1);
    }

    /// <summary>Takes it as true that something happens just before the next frame, whose time is given.</summary>
    public void Suppose(Hypothesis hypothesis, double time, double logProbability)
    {
        logPrior += logProbability;
        LastEvent = (hypothesis, Frame + 1);
        int open = Open(hypothesis.Target);
        if (hypothesis.Happening == Happening.Recovery)
        {
            Clear(open, time);
            return;
        }

        Filter.Apply(hypothesis.Jump);
        if (hypothesis.Happening == Happening.Fault && open < 0)
        {
            findings.Add(new Finding(hypothesis.Target, hypothesis.Shape, time, Frame + 1));
        }
        else if (open >= 0 && hypothesis.Shape == FaultShape.Drift)
        {
            Findings[open].Shape = FaultShape.Drift;
        }
    }

    public bool Advance(SampleHistory history, Span<double> whitened)
    {
        Sample sample = history[++Frame];
        if (!Filter.Advance(sample, whitened))
        {
            return false;
        }

        logPlausibility = 0;
        for (int i = 0; i < findings.Count; i++)
        {
            if (findings[i].Cleared is null)
            {
                Follow(i, sample.Time);
            }

            logPlausibility -= AgainstImprovement * Improvement(findings[i]);
        }

        return true;
    }

    public bool AdvanceTo(long frame, SampleHistory history)
    {
        Span<double> whitened = stackalloc double[layout.Instruments.Sensors.Length];
        while (Frame < frame)
        {
            if (!Advance(history, whitened))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>From 0 for damage to 1 for a change that is mostly for the better, which no Gaussian prior can express.</summary>
    private double Improvement(in Finding finding)
    {
        int component = finding.Target - layout.Instruments.Sensors.Length - layout.Instruments.Actuators.Length;
        if (component < 0 || component >= layout.Instruments.Components.Length)
        {
            return 0;
        }

        // Sizes this small are still noise, and say nothing of their sign.
        const double Noise = 0.003;
        double gain = Math.Max(finding.Magnitude, layout.Instruments.Components[component] < Cycle.Component.Hpt ? finding.FlowMagnitude : 0);
        return Math.Clamp(2 * (gain - Noise) / (double.Hypot(finding.Magnitude, finding.FlowMagnitude) + Noise), 0, 1);
    }

    private void Follow(int index, double time)
    {
        ref Finding finding = ref Findings[index];
        int[] offsets = layout.TargetOffsets[finding.Target];
        double square = 0, variance = 0, largest = 0;
        foreach (int offset in offsets)
        {
            double deviation = Filter.Deviation(offset);
            square += deviation * deviation;
            variance += Filter.Covariance[offset, offset];
            largest = Math.Abs(deviation) > Math.Abs(largest) ? deviation : largest;
        }

        double size = Math.Sqrt(square), doubt = 3 * Math.Sqrt(variance);
        finding.Peak = Math.Max(finding.Peak, size - doubt);
        finding.FadedSince = size + doubt < FadedShare * finding.Peak ? finding.FadedSince ?? time : null;
        if (size + doubt > 0.5 * finding.Peak)
        {
            bool isComponent = offsets[0] >= layout.HealthOffset(0);
            (finding.Magnitude, finding.FlowMagnitude) = isComponent ? (Filter.Deviation(offsets[0]), Filter.Deviation(offsets[1])) : (largest, 0);
        }

        // A drift that is only passing through zero does not stay near it.
        if (finding.FadedSince is { } since && time - since > FadedTime && size < doubt + (0.2 * FadedShare * finding.Peak))
        {
            Clear(index, since);
        }
    }

    private void Clear(int index, double time)
    {
        if (index < 0)
        {
            return;
        }

        ref Finding finding = ref Findings[index];
        finding.Cleared = time;
        finding.Shape = finding.Shape == FaultShape.Bias ? FaultShape.Intermittent : finding.Shape;
        foreach (int offset in layout.TargetOffsets[finding.Target])
        {
            // An unknown cause shares its offsets with the sensors, of which one may have a fault of its own.
            int sensor = offset - layout.Offset(0);
            if (sensor >= layout.Instruments.Sensors.Length || Open(sensor) < 0)
            {
                Filter.Release(offset);
            }
        }
    }
}
