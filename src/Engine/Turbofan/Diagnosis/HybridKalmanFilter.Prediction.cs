using Residua.Engine.Estimation;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Diagnosis;

internal sealed partial class HybridKalmanFilter
{
    /// <summary>How far off speeds, ambient conditions and lagging sensors may be at a start, which can fall in a transient.</summary>
    private const double StartSigma = 0.02;

    /// <summary>The variance per second of a spool's speed that the model does not explain.</summary>
    private const double SpoolWander = 5e-5 * 5e-5;

    /// <summary>The variance per second of a fault's size. It lets a size be followed without letting a bias pass for a drift.</summary>
    private const double OffsetWander = 1e-4 * 1e-4, DriftWander = 1e-5 * 1e-5;

    /// <summary>The variance per second of the relative rates of Pamb, P2 and T2 in gentle flight, each by itself.</summary>
    private static ReadOnlySpan<double> AmbientWander => [1e-4 * 1e-4, 4e-4 * 4e-4, 1e-4 * 1e-4];

    /// <summary>A change in the rate of climb moves all three together: by this standard deviation in a second.</summary>
    private static ReadOnlySpan<double> ClimbWander => [1e-3, 1e-3, 1.9e-4];

    /// <summary>The relative rates, per second, that they may have at a start.</summary>
    private static ReadOnlySpan<double> AmbientRateSigma => [0.005, 0.005, 0.001];

    /// <summary>The relative error of accelerations and lags. It grows with the steady error, since both come from the same maps.</summary>
    private double TransientError => Math.Clamp(30 * model.Error.Typical, 0.02, 0.3);

    private bool Start(Sample sample)
    {
        for (int condition = 0; condition < StateLayout.ConditionCount; condition++)
        {
            Reset(condition);
            Reset(StateLayout.Rate(condition));
            state[condition] = sample.Start[condition];
            Covariance.AddVariance(condition, StartSigma * StartSigma);
        }

        for (int i = 0; i < Instrumentation.AmbientCount; i++)
        {
            Covariance.AddVariance(StateLayout.Rate(StateLayout.SpoolCount + i), AmbientRateSigma[i] * AmbientRateSigma[i]);
        }

        Slopes.Expire();
        DecayErrors(sample);
        SetCommands(sample, progress: 1, step: 0);
        if (!RunModel(sample, double.PositiveInfinity))
        {
            return false;
        }

        for (int i = 0; i < sensors.Length; i++)
        {
            Covariance.AddVariance(StateLayout.Sensed(i), StartSigma * StartSigma * Math.Min(1, sensors[i].Lag));
        }

        return true;
    }

    private bool Predict(Sample sample)
    {
        DecayErrors(sample);
        Wander(sample);
        int steps = RunningEngine.StepsFor(sample.Interval);
        double step = sample.Interval / steps;
        for (int done = 1; done <= steps; done++)
        {
            Integrate(step);
            SetCommands(sample, (double)done / steps, step);
            if (!RunModel(sample, step))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The model's error is a Gauss-Markov process that forgets with time and with movement of the operating point.</summary>
    private void DecayErrors(Sample sample)
    {
        double keep = sample.ErrorPersistence;
        for (int i = Instrumentation.AmbientCount; i < sensors.Length; i++)
        {
            int error = layout.Error(i);
            state[error] *= keep;
            Covariance.Scale(error, keep);
            Covariance.AddVariance(error, (1 - (keep * keep)) * sample.ErrorVariances[i]);
        }
    }

    /// <summary>
    /// With inexact maps, a real fault never has quite the model's effects. The rest is allowed for as small changes in
    /// all health parameters, in proportion to the fault, or it would be raised as a second fault.
    /// </summary>
    /// <returns>The variance to add to each in this sample.</returns>
    private double SignatureSlack(Sample sample)
    {
        // The cap keeps a cause that the sensors hardly see from buying slack with a huge size.
        const double LargestCounted = 0.05, TypicalSize = 0.03;
        double square = 0;
        for (int offset = layout.ActuatorOffset(0); offset < layout.Offset(layout.OffsetCount); offset++)
        {
            square += state[offset] * state[offset];
        }

        double wanted = model.Error.Signature * model.Error.Signature * Math.Min(square, LargestCounted * LargestCounted);
        double added = Math.Max(0, wanted - slack);
        slack += added;

        // The difference changes with the operating point. That price is the same for every cause, or the smallest would win in the end.
        return added + (square > 0 ? Math.Pow(model.Error.Signature * TypicalSize, 2) * sample.Movement : 0);
    }

    private void Wander(Sample sample)
    {
        double wander = (HealthWander * sample.Interval) + SignatureSlack(sample);
        for (int k = 0; k < layout.Instruments.HealthInputs.Length; k++)
        {
            Covariance.AddVariance(layout.Health(k), wander);
        }

        for (int offset = layout.Offset(0); offset < layout.Offset(layout.OffsetCount); offset++)
        {
            int drift = layout.DriftOf(offset);
            if (Covariance.IsUncertain(drift) || Covariance.Tape is not null)
            {
                Move(offset, sample.Interval * state[drift]);
                Covariance.Transition(offset, 1, drift, sample.Interval);
                Covariance.AddVariance(drift, Covariance.IsUncertain(drift) ? DriftWander * sample.Interval : 0);
            }

            if (Covariance.IsUncertain(offset))
            {
                // A real fault is seldom the same fraction at every operating point.
                const double ShareThatVaries = 0.1;
                double varying = ShareThatVaries * Deviation(offset);
                Covariance.AddVariance(offset, (OffsetWander * sample.Interval) + (2 * varying * varying * sample.Movement));
            }
        }
    }

    /// <summary>How much more than usual the ambient rates may change, judging by how far their readings have lately run to one side.</summary>
    private double Agility()
    {
        const double Significant = 7, Growth = 3, Most = 100;
        double chiSquare = Numerics.Dense.Dot(ambientLean, ambientLean) * ((2 / LeanWeight) - 1);
        return Math.Clamp(1 + (Growth * (chiSquare - Significant)), 1, Most);
    }

    private void Integrate(double step)
    {
        double agility = Agility();
        for (int condition = 0; condition < StateLayout.ConditionCount; condition++)
        {
            int rate = StateLayout.Rate(condition);
            Move(condition, step * state[rate]);
            Covariance.Transition(condition, 1, rate, step);
            if (condition < StateLayout.SpoolCount)
            {
                double doubt = TransientError * state[rate];
                Covariance.AddVariance(condition, step * (SpoolWander + (doubt * doubt)));
            }
            else
            {
                Covariance.AddVariance(condition, step * model.Error.Gustiness);
                Covariance.AddVariance(rate, agility * step * AmbientWander[condition - StateLayout.SpoolCount]);
            }
        }

        int pamb = StateLayout.Rate(StateLayout.SpoolCount);
        Covariance.AddCommonVariance([pamb, pamb + 1, pamb + 2], ClimbWander, agility * step);
    }

    private void SetCommands(Sample sample, double progress, double step)
    {
        Actuator[] actuators = layout.Instruments.Actuators;
        for (int a = 0; a < actuators.Length; a++)
        {
            (Command command, Input input, int error) = (sample.Commands[a], actuators[a].Input, layout.CommandError(a));
            if (command.IsFresh && progress == 1)
            {
                Covariance.Tape?.AddTransition(error, 0, [], []);
                Reset(error);
                Covariance.AddVariance(error, actuators[a].Noise * actuators[a].Noise);
            }
            else
            {
                Covariance.AddVariance(error, command.Wander * step);
            }

            double position = input.Shifted(double.Lerp(command.Before, command.Now, progress), state[error] + state[layout.ActuatorOffset(a)]);
            inputs[input] = input == Input.Vbv ? Math.Clamp(position, 0, 1) : position;
        }
    }

    /// <summary>Solves the gas path at the present state, which gives the spools' accelerations and moves the sensors.</summary>
    private bool RunModel(Sample sample, double step)
    {
        stepsDone++;
        state.AsSpan(0, StateLayout.ConditionCount).CopyTo(inputs.Values);
        for (int k = 0; k < layout.Instruments.HealthInputs.Length; k++)
        {
            inputs[layout.Instruments.HealthInputs[k]] = Health(k);
        }

        inputs[Input.Bleed] = state[layout.Bleed];

        // Only a start is worth a cold solve. A filter that loses its solution on the way is given up or replaced.
        if (!(sample.Interval == 0 ? matcher.Solve(ref inputs) : matcher.SolveNearby(ref inputs)) || !Slopes.Follow(matcher, ref inputs, step))
        {
            return false;
        }

        int[] fed = layout.FeedStates;
        SparseCovariance.Sources feeds = Covariance.From(fed, stackalloc int[2 * fed.Length], stackalloc double[fed.Length]);
        for (int spool = 0; spool < StateLayout.SpoolCount; spool++)
        {
            state[StateLayout.Rate(spool)] = Outputs[Output.N1Rate + spool] / state[spool];
            feeds.Transition(StateLayout.Rate(spool), 0, Slopes.OfAcceleration(spool), 1);
        }

        ReadOnlySpan<double> shares = response.For(step);
        for (int i = 0; i < sensors.Length; i++)
        {
            int sensed = StateLayout.Sensed(i);
            double value = Outputs[sensors[i].Output] * sample.Corrections[i], gap = value - state[sensed];
            state[sensed] += shares[i] * gap;
            double share = shares[i] * value / state[sensed];
            if ((int)sensors[i].Output < StateLayout.ConditionCount)
            {
                Covariance.Transition(sensed, 1 - share, (int)sensors[i].Output, share);
                continue;
            }

            feeds.Transition(sensed, 1 - share, Slopes.OfSensor(i), share);
            double doubt = TransientError * (1 - shares[i]) * gap / value;
            Covariance.AddVariance(sensed, shares[i] * doubt * doubt);
        }

        return true;
    }
}
