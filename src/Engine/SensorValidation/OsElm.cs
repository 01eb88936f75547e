using System.Numerics;
using Residua.Engine.Numerics;

namespace Residua.Engine.SensorValidation;

/// <summary>
/// The on-line sequential extreme learning machine (Liang et al., 2006): a fixed random layer of sigmoid nodes, whose
/// output weights follow recursive least squares. Inputs and target are scaled to about [1, 2]. Nothing allocates.
/// </summary>
internal sealed class OsElm
{
    public const int Nodes = 50;

    /// <summary>The variance of an output weight before any data, in units of the noise variance. Its inverse is the ridge.</summary>
    public const double Prior = 1e3;

    private const double Centre = 1.5;

    private static readonly int Width = Dense.Padded(Nodes);

    private readonly double[] inputWeights, biases = new double[Width], hidden = new double[Width], gain = new double[Width];
    private readonly double[] outputWeights = new double[Width], covariance = new double[Nodes * Width];

    public OsElm(int inputs, SeededRandom random)
    {
        // Keeps the nodes' arguments within the sigmoid's bend however many inputs there are.
        double reach = 4 / Math.Sqrt(inputs);
        inputWeights = new double[inputs * Width];
        for (int node = 0; node < Nodes; node++)
        {
            biases[node] = random.Uniform(-1, 1);
            for (int input = 0; input < inputs; input++)
            {
                inputWeights[(input * Width) + node] = random.Uniform(-reach, reach);
            }
        }

        Forget();
    }

    /// <summary>The last prediction.</summary>
    public double Output { get; private set; }

    /// <summary>The variance of the last prediction in units of the noise variance, hᵀMh: large where little has been learnt.</summary>
    public double Leverage { get; private set; }

    /// <summary>How often the covariance had lost its meaning and was started again.</summary>
    public int Recoveries { get; private set; }

    /// <summary>The hidden layer's last output.</summary>
    internal ReadOnlySpan<double> Hidden => hidden.AsSpan(0, Nodes);

    internal Span<double> Covariance => covariance;

    public void Forget()
    {
        Array.Clear(outputWeights);
        ResetCovariance();
    }

    /// <param name="inputs">Finite values, or NaN for an input that has been removed.</param>
    public double Predict(ReadOnlySpan<double> inputs)
    {
        biases.CopyTo(hidden, 0);
        for (int input = 0; input < inputs.Length; input++)
        {
            if (!double.IsNaN(inputs[input]))
            {
                Dense.AddScaled(hidden, inputs[input] - Centre, inputWeights.AsSpan(input * Width, Width));
            }
        }

        for (int node = 0; node < Width; node += Vector<double>.Count)
        {
            (Vector<double>.One / (Vector<double>.One + Vector.Exp(-new Vector<double>(hidden, node)))).CopyTo(hidden, node);
        }

        hidden.AsSpan(Nodes).Clear();
        FindGain();
        if (!(Leverage > 0 && double.IsFinite(Leverage)))
        {
            // Rounding has cost the covariance its positive definiteness. The weights are still the best there are.
            Recoveries++;
            ResetCovariance();
            FindGain();
        }

        return Output = Centre + Dense.Dot(hidden, outputWeights);
    }

    /// <summary>Learns the target of the last prediction. The covariance changes only from a relative error of <paramref name="epsilon"/>.</summary>
    public void Learn(double target, double epsilon = 0)
    {
        double error = target - Output, share = 1 / (1 + Leverage);
        Dense.AddScaled(outputWeights, share * error, gain);
        if (Math.Abs(error) >= epsilon * Math.Abs(target))
        {
            Dense.SubtractOuterProduct(covariance, Nodes, gain, share);
        }
    }

    private void FindGain()
    {
        Array.Clear(gain);
        for (int node = 0; node < Nodes; node++)
        {
            Dense.AddScaled(gain, hidden[node], covariance.AsSpan(node * Width, Width));
        }

        Leverage = Dense.Dot(hidden, gain);
    }

    private void ResetCovariance()
    {
        Array.Clear(covariance);
        for (int node = 0; node < Nodes; node++)
        {
            covariance[(node * Width) + node] = Prior;
        }
    }
}
