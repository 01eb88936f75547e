using Residua.Engine.Estimation;

namespace Residua.Engine.Turbofan.Diagnosis;

/// <summary>A hypothesis with its most likely onset.</summary>
/// <param name="Hypothesis">What may have happened.</param>
/// <param name="Frame">The first frame that it would have affected.</param>
/// <param name="LogOdds">Against nothing having happened, summed over all onsets, by the linear model.</param>
/// <param name="LogPrior">The prior of all the onsets that this one stands for.</param>
internal readonly record struct Proposal(Hypothesis Hypothesis, long Frame, double LogOdds, double LogPrior);

/// <summary>Weighs every hypothesis at every onset in a stretch of the flight, by marginal likelihood on the linearised filter.</summary>
internal static class OnsetScan
{
    /// <summary>An onset is placed to one part in this many of its age.</summary>
    public const int OnsetResolution = 32;

    /// <returns>The hypotheses, most probable first.</returns>
    public static List<Proposal> Run(Belief origin, Hypothesis[] catalogue, SampleHistory history, int states)
    {
        // If the filter fails on the way, the frames up to there still point at the cause.
        var tape = new FilterTape(states);
        Belief replay = origin.Clone();
        replay.Filter.Covariance.Tape = tape;
        Hypothesis[] hypotheses = [.. catalogue, .. origin.Recoveries()];
        replay.AdvanceTo(history.Latest, history);

        bool[] failed = [.. hypotheses.Select(hypothesis => origin.Open(hypothesis.Target) >= 0)];
        var best = new (long Frame, double LogOdds, double LogPrior, double Others)[hypotheses.Length];
        Array.Fill(best, (0, double.NegativeInfinity, 0, 0));
        for (long frame = replay.Frame, weighed = frame + 1; tape.RewindFrame(); frame--)
        {
            // What has taken long to show can't be timed to a frame, so older onsets are weighed in growing strides.
            long stride = weighed - frame;
            if (stride <= (replay.Frame - frame) / OnsetResolution && history[frame].Interval > 0)
            {
                continue;
            }

            weighed = frame;
            for (int h = 0; h < hypotheses.Length; h++)
            {
                double logPrior = Math.Log(hypotheses[h].Prior(stride * history[frame].Interval, failed[h]));
                double logOdds = double.IsFinite(logPrior) ? logPrior + hypotheses[h].Jump.LogEvidence(tape) : logPrior;
                ref var top = ref best[h];
                if (logOdds > top.LogOdds)
                {
                    top = (frame, logOdds, logPrior, (1 + top.Others) * Math.Exp(top.LogOdds - logOdds));
                }
                else if (double.IsFinite(logOdds))
                {
                    top.Others += Math.Exp(logOdds - top.LogOdds);
                }
            }
        }

        return
        [
            .. best.Select((top, h) => new Proposal(hypotheses[h], top.Frame, top.LogOdds + Math.Log(1 + top.Others), top.LogPrior + Math.Log(1 + top.Others)))
                .Where(proposal => double.IsFinite(proposal.LogOdds))
                .OrderByDescending(proposal => proposal.LogOdds),
        ];
    }
}
