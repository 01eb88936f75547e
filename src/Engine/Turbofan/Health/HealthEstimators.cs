using System.Text.Json;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Turbofan.Diagnosis;

namespace Residua.Engine.Turbofan.Health;

/// <summary>The estimators that one monitor runs: the adaptive model always, the chosen one, and perhaps one to compare.</summary>
internal sealed class HealthEstimators
{
    private readonly TurbofanModel model;
    private readonly IHealthEstimator? comparison;
    private readonly IHealthEstimator[] all;

    public HealthEstimators(TurbofanModel model, StateLayout layout, SampleHistory history, AdaptiveModel adaptive)
    {
        IHealthEstimator Create(HealthEstimator kind) => kind switch
        {
            HealthEstimator.Kalman => adaptive,
            HealthEstimator.JumpAware => new JumpAwareEstimator(model.Workshop, history),
            _ => new ParticleFilter(model, layout, improved: kind == HealthEstimator.ImprovedParticle),
        };

        this.model = model;
        Chosen = Create(model.File.Monitor.Estimator);
        comparison = model.File.Monitor.Comparison is { } other && other != model.File.Monitor.Estimator ? Create(other) : null;
        all = [.. new[] { adaptive, Chosen, comparison }.OfType<IHealthEstimator>().Distinct()];
    }

    /// <summary>In the order of <see cref="HealthEstimator"/>.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. Enum.GetNames<HealthEstimator>().Select(JsonNamingPolicy.CamelCase.ConvertName)];

    public IHealthEstimator Chosen { get; }

    public static HealthEstimator Parse(string name) =>
        Names.ToList().FindIndex(known => known.Equals(name, StringComparison.OrdinalIgnoreCase)) is >= 0 and var index
            ? (HealthEstimator)index
            : throw new InvalidInputException($"There is no health estimator '{name}'. There are: {string.Join(", ", Names)}.");

    public void Advance(Sample sample, Belief diagnosis)
    {
        foreach (IHealthEstimator estimator in all)
        {
            estimator.Advance(sample, diagnosis);
        }
    }

    /// <summary>The comparison's signals carry its name as their method.</summary>
    public void AddSignals(SignalTable table)
    {
        Add(table, Chosen, null);
        if (comparison is not null)
        {
            Add(table, comparison, Names[(int)model.File.Monitor.Comparison!]);
        }
    }

    private void Add(SignalTable table, IHealthEstimator estimator, string? method)
    {
        foreach (var (k, name) in model.Instruments.HealthNames.Index())
        {
            table.Add(new Signal(SignalRole.Health, name, Quantity.Ratio, method), () => estimator.Health(k));
            table.Add(new Signal(SignalRole.HealthSigma, name, Quantity.Ratio, method), () => Math.Sqrt(estimator.Covariance(k, k)));
        }

        table.Add(new Signal(SignalRole.Counter, "recoveries", Quantity.AsRecorded, method), () => estimator.Recoveries);
    }
}
