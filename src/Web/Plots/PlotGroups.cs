using Residua.Acquisition.Units;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.RigidBody.Diagnosis;
using Residua.Fleet.Live;
using Residua.Web.Shell;

namespace Residua.Web.Plots;

/// <summary>Plots that answer one question, with a line on how to read them.</summary>
internal sealed record PlotGroup(string Name, string Hint, IReadOnlyList<PlotSpec> Plots);

/// <summary>Chooses the plots of any kind of machine from the roles of its channels and signals.</summary>
internal sealed class PlotGroups(SampleLayout layout, Preferences preferences)
{
    public IEnumerable<PlotGroup> All() => new PlotGroup[]
    {
        new("Sensors", "Expected is the model at the baseline. Estimated is the adaptive model, which follows health.", [.. Sensors.Select(Reading)]),
        new(
            "Residuals",
            "Each reading minus what the model expects at the baseline. With no fault and no new wear, this is noise.",
            [.. Sensors.SelectMany(Residual)]),
        new(
            "Diagnosis",
            IsVehicle ? "A part can be judged while its observability is above the threshold. The other plots are the published method's."
            : "One filter per possible cause. After a fault, the WSSR of the true cause stays below its threshold while the others rise. "
                + "Wear that the baseline does not yet hold raises them all.",
            [.. With(SignalRole.Indicator).GroupBy(signal => signal.Method).SelectMany(method => method).Select(Indicator)]),
        new(
            "Health",
            $"{(IsVehicle ? "The loss of each part while it can be judged" : "Deviation from a new machine")}, with a band of two standard deviations.",
            [.. With(SignalRole.Health).Select(Health)]),
        new("Performance", "What no sensor measures, from the adaptive model.", [.. With(SignalRole.Performance).Select(Performance)]),
        new("Inputs", "The commands and conditions that drive the model.", [.. layout.Channels.Except(Sensors).Select(Reading)]),
    }.Where(group => group.Plots.Count > 0);

    private bool IsVehicle => layout.Signals.Any(signal => signal.Method == VehicleMonitor.Observability);

    private IEnumerable<Channel> Sensors => layout.Channels.Where(channel => channel.Role == ChannelRole.Sensor);

    private IEnumerable<Signal> With(SignalRole role, string? subject = null) =>
        layout.Signals.Where(signal => signal.Role == role && (subject is null || signal.Subject == subject));

    private string? Partner(Signal signal, SignalRole role) => With(role, signal.Subject).FirstOrDefault(other => other.Method == signal.Method)?.Name;

    private PlotSpec Reading(Channel channel) => Plot(channel.Name, channel.Quantity,
    [
        new Trace(channel.Name, channel.Role == ChannelRole.Command ? "Command" : "Measured", "measured"),
        .. With(SignalRole.Expected, channel.Name).Take(1).Select(signal => new Trace(signal.Name, "Expected", "model")),
        .. With(SignalRole.Estimated, channel.Name).Take(1).Select(signal => new Trace(signal.Name, "Estimated", "second")),
    ]);

    private IEnumerable<PlotSpec> Residual(Channel channel) =>
        With(SignalRole.Expected, channel.Name).Take(1).Select(expected => Plot(channel.Name, channel.Quantity,
    [
        new Trace(channel.Name, "Measured", "measured", Minus: expected.Name),
        .. With(SignalRole.Validated, channel.Name).Take(1)
            .Select(signal => new Trace(signal.Name, "Reconstructed", "second", Minus: expected.Name, OnlyWhereDifferent: true)),
    ]) with { Offset = 0 });

    private PlotSpec Indicator(Signal signal)
    {
        Trace[] limit = Partner(signal, SignalRole.Threshold) is { } threshold ? [new Trace(threshold, "Threshold", "limit")] : [];
        return new PlotSpec(Words.Title(signal.Subject), signal.Method?.ToUpperInvariant() ?? "", [new Trace(signal.Name, "Value", "measured"), .. limit])
        {
            Statistic = true,
        };
    }

    private PlotSpec Health(Signal signal) =>
        Plot(Title(signal), signal.Quantity, [new Trace(signal.Name, "Estimate", "measured", Sigma: Partner(signal, SignalRole.HealthSigma))]);

    private PlotSpec Performance(Signal signal) => Plot(Title(signal), signal.Quantity, [new Trace(signal.Name, "Estimate", "measured")]);

    private static string Title(Signal signal) => Words.Title(signal.Subject) + (signal.Method is null ? "" : $" ({signal.Method})");

    private PlotSpec Plot(string title, Quantity quantity, IReadOnlyList<Trace> traces)
    {
        Unit unit = preferences.UnitOf(quantity);
        return new PlotSpec(title, unit.Symbol, traces) { Scale = 1 / unit.Scale, Offset = unit.FromSi(0) };
    }
}
