using MathNet.Numerics.LinearAlgebra;
using Residua.Engine.Numerics;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Benchmarks.Plain;

/// <summary>The gas path as a textbook solves it: Newton's method with a new Jacobian in every iteration, a column at a time.</summary>
internal sealed class PlainEngine(GasPath path, EnumVector<Input, double> start)
{
    private const double Tolerance = 1e-6, Difference = 1e-5, LongestMove = 0.2;
    private const int MostIterations = 100;

    private EnumVector<Input, double> inputs = start;
    private EnumVector<Output, double> outputs;
    private Vector<double> guess = Vector<double>.Build.Dense(Variables.BalanceCount, i => path.DesignGuess[i]);

    public ref EnumVector<Input, double> Inputs => ref inputs;

    public ref EnumVector<Output, double> Outputs => ref outputs;

    public void Step(double seconds)
    {
        inputs[Input.N1] += seconds * outputs[Output.N1Rate];
        inputs[Input.N2] += seconds * outputs[Output.N2Rate];
        Solve();
    }

    public void Solve()
    {
        for (int iteration = 0; Errors(guess) is var errors && !(errors.InfinityNorm() < Tolerance); iteration++)
        {
            Matrix<double> jacobian = Matrix<double>.Build.DenseOfColumnVectors(Enumerable.Range(0, guess.Count)
                .Select(column => (Errors(guess.MapIndexed((i, value) => i == column ? value + Difference : value, Zeros.Include)) - errors) / Difference));
            Vector<double> step = iteration < MostIterations ? jacobian.Solve(errors) : throw new InvalidOperationException("Newton's method does not converge.");
            guess -= step * Math.Min(1, LongestMove / step.InfinityNorm());
        }
    }

    /// <summary>The change of whatever is read, per change of an input, by solving again.</summary>
    public Vector<double> Slopes(Input input, Func<Vector<double>> read)
    {
        const double Change = 1e-3;
        var (before, centre) = (inputs[input], read());
        inputs[input] = input.Shifted(before, Change);
        Solve();
        Vector<double> moved = read();
        inputs[input] = before;
        Solve();
        return (moved - centre) / Change;
    }

    private Vector<double> Errors(Vector<double> at)
    {
        Balances<double> unknowns = default;
        at.AsArray().CopyTo(unknowns);
        path.Pass(ref inputs, unknowns, out Balances<double> errors, ref outputs);
        return Vector<double>.Build.Dense([.. errors]);
    }
}
