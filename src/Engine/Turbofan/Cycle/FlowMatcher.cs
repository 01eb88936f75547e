using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>
/// Solves one copy of the engine, frame after frame, by Newton's method. It starts from the last solution and keeps its
/// Jacobian for as long as that converges, so that a frame usually costs one or two passes.
/// </summary>
internal sealed class FlowMatcher(GasPath path, double tolerance = FlowMatcher.FrameTolerance)
{
    /// <summary>The flow error from which the last Newton step is taken on trust, which leaves about a tenth of it.</summary>
    public const double FrameTolerance = 2e-4;

    private const int Size = Variables.BalanceCount, MostPasses = 40;
    private const double LongestMove = 0.3;

    private readonly double[] inverseJacobian = new double[Size * Size];
    private readonly Outputs[] outputsByGuess = new Outputs[Size];
    private Balances guess = path.DesignGuess;
    private Outputs outputs;
    private bool warm;

    public GasPath Path => path;

    /// <summary>The last solution.</summary>
    public ref Outputs Outputs => ref outputs;

    /// <summary>The component that is off its map in the last solution, if any.</summary>
    public Component? OffMap { get; private set; }

    /// <summary>The work done so far, as the passes through the gas path that take as long.</summary>
    public long Passes { get; private set; }

    public void CopyFrom(FlowMatcher other)
    {
        other.inverseJacobian.CopyTo(inverseJacobian, 0);
        other.outputsByGuess.CopyTo(outputsByGuess, 0);
        (guess, outputs, warm, OffMap) = (other.guess, other.outputs, other.warm, other.OffMap);
    }

    /// <returns>False if no solution was found; <see cref="Outputs"/> then means nothing.</returns>
    public bool Solve(ref Inputs inputs) => warm = SolveNearby(ref inputs) || SolveCold(ref inputs);

    /// <summary>The same from the last solution only. A cold start costs hundreds of passes.</summary>
    public bool SolveNearby(ref Inputs inputs) => warm = warm && Newton(ref inputs, fresh: false);

    /// <summary>Finds the steady state by changing two inputs: both speeds for a given fuel flow, or fuel and N2 for a given N1.</summary>
    public bool Trim(ref Inputs inputs, Input first, Input second) => warm = Approach(path.DesignInputs, path.DesignGuess, ref inputs, (first, second));

    /// <summary>
    /// The change of every output, with the flows kept matched, per change of each wanted input: per relative change
    /// where the input <see cref="Variables.IsRelative"/>. Call it at the inputs last solved.
    /// </summary>
    public bool Differentiate(ref Inputs inputs, ReadOnlySpan<Input> wanted, Span<Outputs> derivativeByInput)
    {
        Span<Balances> errors = stackalloc Balances[Size + wanted.Length];
        Span<Outputs> columns = stackalloc Outputs[Size + wanted.Length];
        Differences.Take<Lanes<double>>(path, ref inputs, guess, wanted, errors, columns);
        Passes += (Size + wanted.Length) / 2;
        columns[..Size].CopyTo(outputsByGuess);
        if (!Invert(errors))
        {
            return warm = false;
        }

        for (int i = 0; i < wanted.Length; i++)
        {
            Correct(ref columns[Size + i], NewtonStep(errors[Size + i]));
            derivativeByInput[(int)wanted[i]] = columns[Size + i];
        }

        return true;
    }

    /// <returns>False if the Jacobian at the present guess has no inverse.</returns>
    public bool RenewJacobian(ref Inputs inputs)
    {
        Span<Balances> errors = stackalloc Balances[Size];
        Differences.Take<Lanes<double>>(path, ref inputs, guess, [], errors, outputsByGuess);
        Passes += Size;
        return Invert(errors);
    }

    /// <summary>A solver for engines that are close to the last solution.</summary>
    public NeighbourSolver Neighbours() => new(path, guess, inverseJacobian, outputsByGuess);

    private static double Largest(in Balances values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    private bool Newton(ref Inputs inputs, bool fresh)
    {
        double lastError = double.PositiveInfinity;
        Balances step = default;
        for (int pass = 0; pass < MostPasses; pass++)
        {
            OffMap = path.Pass(ref inputs, guess, out Balances errors, ref outputs);
            Passes++;
            double error = Largest(errors);
            if (!(error < lastError) && pass > 0 && Largest(step) > Differences.GuessStep)
            {
                // The step overshot: take half of it back.
                Dense.Scale(step, 0.5);
                Dense.AddScaled(guess, -1, step);
                fresh = true;
                continue;
            }

            if ((fresh || !(error < 0.25 * lastError)) && !RenewJacobian(ref inputs))
            {
                return false;
            }

            step = NewtonStep(errors);
            Dense.Scale(step, Math.Min(1, LongestMove / Largest(step)));
            Dense.AddScaled(guess, 1, step);
            if (error < tolerance)
            {
                Correct(ref outputs, step);
                return double.IsFinite(outputs[Output.Thrust]);
            }

            (lastError, fresh) = (error, false);
        }

        return false;
    }

    private bool Invert(ReadOnlySpan<Balances> errorsByGuess)
    {
        for (int i = 0; i < inverseJacobian.Length; i++)
        {
            inverseJacobian[i] = errorsByGuess[i % Size][i / Size];
        }

        return Dense.Invert(inverseJacobian, Size) > 0;
    }

    private Balances NewtonStep(in Balances errors)
    {
        Balances step = default;
        for (int row = 0; row < Size; row++)
        {
            for (int column = 0; column < Size; column++)
            {
                step[row] -= inverseJacobian[(row * Size) + column] * errors[column];
            }
        }

        return step;
    }

    private void Correct(ref Outputs values, in Balances step)
    {
        for (int column = 0; column < Size; column++)
        {
            Dense.AddScaled(values.Values, step[column], outputsByGuess[column].Values);
        }
    }

    /// <summary>The straight way from the design point can cross a stall line. The way along the steady states is longer, but safe.</summary>
    private bool SolveCold(ref Inputs inputs)
    {
        Inputs steady = inputs;
        return (Approach(path.DesignInputs, path.DesignGuess, ref inputs, null) && OffMap is null)
            || (Trim(ref steady, Input.N1, Input.N2) && Approach(steady, guess, ref inputs, null))
            || Approach(path.DesignInputs, path.DesignGuess, ref inputs, null);
    }

    /// <summary>Moves the inputs in stages, from a point whose solution is known to their values.</summary>
    private bool Approach(Inputs known, Balances solution, ref Inputs target, (Input First, Input Second)? free)
    {
        const int Stages = 12, MostFailures = 2;
        Inputs inputs = known;
        guess = solution;
        for (int stage = 1, failures = 0; stage <= Stages; stage++)
        {
            double progress = (double)stage / Stages;
            for (Input input = 0; (int)input < Variables.InputCount; input++)
            {
                if (input != free?.First && input != free?.Second)
                {
                    inputs[input] = stage == Stages ? target[input]
                        : input.IsRelative() ? known[input] * Math.Pow(target[input] / known[input], progress)
                        : double.Lerp(known[input], target[input], progress * progress);
                }
            }

            // A stage on the way may have no solution although the target has one.
            Balances before = guess;
            if (!(Newton(ref inputs, fresh: true) && (free is not var (first, second) || Balance(ref inputs, first, second, stage == Stages ? 1e-5 : 5e-3))))
            {
                if (stage == Stages || ++failures > MostFailures)
                {
                    return false;
                }

                guess = before;
            }
        }

        target = inputs;
        return true;
    }

    private bool Balance(ref Inputs inputs, Input first, Input second, double settled)
    {
        const int MostSteps = 30;
        const double LongestStep = 0.03;
        Span<Outputs> derivatives = stackalloc Outputs[Variables.InputCount];
        for (int i = 0; i < MostSteps && Differentiate(ref inputs, [first, second], derivatives); i++)
        {
            ref Outputs a = ref derivatives[(int)first], b = ref derivatives[(int)second];
            double determinant = (a[Output.N1Rate] * b[Output.N2Rate]) - (b[Output.N1Rate] * a[Output.N2Rate]);
            double firstStep = ((b[Output.N1Rate] * outputs[Output.N2Rate]) - (b[Output.N2Rate] * outputs[Output.N1Rate])) / determinant;
            double secondStep = ((a[Output.N2Rate] * outputs[Output.N1Rate]) - (a[Output.N1Rate] * outputs[Output.N2Rate])) / determinant;
            double length = Math.Max(Math.Abs(firstStep), Math.Abs(secondStep));

            // Newton's method can cycle across a kink in a map; shorter steps end that.
            double scale = Math.Min(i < 10 ? 1 : 0.4, LongestStep / length);
            inputs[first] *= 1 + (scale * firstStep);
            inputs[second] *= 1 + (scale * secondStep);
            if (!Newton(ref inputs, fresh: false))
            {
                return false;
            }

            if (length < settled)
            {
                return true;
            }
        }

        return false;
    }
}
