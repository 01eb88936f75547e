using Residua.Engine.Numerics;

namespace Residua.Engine.Estimation;

/// <summary>
/// The covariance half of a Kalman filter whose transition is a sequence of one-row changes and whose measurements are
/// sums of states. A state takes up a row only while it is uncertain, so a filter can name many faults and pay for few.
/// </summary>
internal sealed class SparseCovariance
{
    private const int Certain = -1;

    private readonly int[] rowOf;
    private readonly int[] stateOf;
    private readonly double[] scratch;
    private double[] matrix = [];
    private int rows, stride;

    public SparseCovariance(int states)
    {
        rowOf = new int[states];
        stateOf = new int[states];
        scratch = new double[Dense.Padded(states)];
        Array.Fill(rowOf, Certain);
    }

    /// <summary>While set, every transition and measurement is written to it.</summary>
    public FilterTape? Tape { get; set; }

    /// <summary>The states that are uncertain.</summary>
    public ReadOnlySpan<int> States => stateOf.AsSpan(0, rows);

    /// <summary>After <see cref="Project"/>: the covariance of each of <see cref="States"/> with the measurement.</summary>
    public ReadOnlySpan<double> Projection => scratch.AsSpan(0, rows);

    public double this[int first, int second] => IsUncertain(first) && IsUncertain(second) ? matrix[(rowOf[first] * stride) + rowOf[second]] : 0;

    public bool IsUncertain(int state) => rowOf[state] != Certain;

    public void CopyFrom(SparseCovariance other)
    {
        if (matrix.Length != other.matrix.Length)
        {
            matrix = new double[other.matrix.Length];
        }

        other.matrix.CopyTo(matrix, 0);
        other.rowOf.CopyTo(rowOf, 0);
        other.stateOf.CopyTo(stateOf, 0);
        (rows, stride) = (other.rows, other.stride);
    }

    public void AddVariance(int state, double variance)
    {
        if (variance != 0)
        {
            int row = Include(state);
            matrix[(row * stride) + row] += variance;
        }
    }

    /// <summary>Adds a row-major covariance matrix over these states.</summary>
    public void AddCovariance(ReadOnlySpan<int> states, ReadOnlySpan<double> covariance)
    {
        for (int i = 0; i < states.Length; i++)
        {
            for (int j = 0; j < states.Length; j++)
            {
                int row = Include(states[i]), column = Include(states[j]);
                matrix[(row * stride) + column] += covariance[(i * states.Length) + j];
            }
        }
    }

    /// <summary>Adds one random cause of this variance, which moves each of the states by its loading.</summary>
    public void AddCommonVariance(ReadOnlySpan<int> states, ReadOnlySpan<double> loadings, double variance)
    {
        Span<double> covariance = stackalloc double[states.Length * states.Length];
        for (int i = 0; i < covariance.Length; i++)
        {
            covariance[i] = loadings[i / states.Length] * loadings[i % states.Length] * variance;
        }

        AddCovariance(states, covariance);
    }

    /// <summary>The state becomes <paramref name="keep"/> times itself, plus a weighted sum of other states.</summary>
    public void Transition(int state, double keep, ReadOnlySpan<int> sources, ReadOnlySpan<double> weights)
    {
        Tape?.AddTransition(state, keep, sources, weights);
        if (!IsUncertain(state) && !AnyUncertain(sources))
        {
            return;
        }

        int row = Include(state);
        Span<double> target = Row(row);
        Dense.Scale(target, keep);
        for (int i = 0; i < sources.Length; i++)
        {
            if (rowOf[sources[i]] is var source and not Certain)
            {
                Dense.AddScaled(target, weights[i], Row(source));
            }
        }

        double variance = keep * target[row];
        for (int i = 0; i < sources.Length; i++)
        {
            variance += rowOf[sources[i]] is var source and not Certain ? weights[i] * target[source] : 0;
        }

        target[row] = variance;
        for (int other = 0; other < rows; other++)
        {
            matrix[(other * stride) + row] = target[other];
        }
    }

    /// <summary>Makes a state certain, and gives up its row.</summary>
    public void Forget(int state)
    {
        if (!IsUncertain(state))
        {
            return;
        }

        int row = rowOf[state], last = --rows;
        Row(last).CopyTo(Row(row));
        for (int other = 0; other < rows; other++)
        {
            matrix[(other * stride) + row] = matrix[(other * stride) + last];
            matrix[(other * stride) + last] = 0;
        }

        Row(last).Clear();
        stateOf[row] = stateOf[last];
        rowOf[stateOf[row]] = row;
        rowOf[state] = Certain;
    }

    /// <summary>Prepares a measurement of the sum of these states, and returns that sum's variance.</summary>
    public double Project(ReadOnlySpan<int> measured)
    {
        Span<double> projection = scratch.AsSpan(0, stride);
        projection.Clear();
        double variance = 0;
        foreach (int state in measured)
        {
            if (IsUncertain(state))
            {
                Dense.AddScaled(projection, 1, Row(rowOf[state]));
            }
        }

        foreach (int state in measured)
        {
            variance += IsUncertain(state) ? projection[rowOf[state]] : 0;
        }

        return Math.Max(variance, 0);
    }

    /// <summary>Takes in the measurement last projected. The caller moves each state by its projection times innovation over variance.</summary>
    public void Update(ReadOnlySpan<int> measured, double innovation, double innovationVariance)
    {
        Tape?.AddMeasurement(measured, innovation, innovationVariance, States, Projection);
        Dense.SubtractOuterProduct(matrix, rows, scratch.AsSpan(0, stride), 1 / innovationVariance);
    }

    private Span<double> Row(int row) => matrix.AsSpan(row * stride, stride);

    private bool AnyUncertain(ReadOnlySpan<int> states)
    {
        foreach (int state in states)
        {
            if (IsUncertain(state))
            {
                return true;
            }
        }

        return false;
    }

    private int Include(int state)
    {
        if (IsUncertain(state))
        {
            return rowOf[state];
        }

        if (rows == stride)
        {
            int wider = Dense.Padded(rows + 1);
            var grown = new double[wider * wider];
            for (int row = 0; row < rows; row++)
            {
                Row(row).CopyTo(grown.AsSpan(row * wider));
            }

            (matrix, stride) = (grown, wider);
        }

        stateOf[rows] = state;
        return rowOf[state] = rows++;
    }
}
