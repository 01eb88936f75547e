using Residua.Engine.Faults;

namespace Residua.Fleet.Alerts;

/// <summary>What is worth calling someone for. A fault that comes and goes is not.</summary>
internal enum AlertNews
{
    Raised,

    /// <summary>It now names another cause.</summary>
    Revised,
    Reopened,
    Acknowledged,
    Shelved,
    Closed,
}

/// <summary>Where a fault belongs, and what that changed.</summary>
/// <param name="Alert">The alert that holds it.</param>
/// <param name="Left">The alert that held it under its former cause, as it now stands.</param>
internal sealed record Filing(AlertView Alert, AlertNews? News = null, AlertView? Left = null);

/// <summary>
/// Keeps one alert for each subject: an asset's part, with tests apart from real flights. Each fault arrives as an alert of
/// its own, and counts as a repeat if its subject has one that is not closed. Not thread-safe.
/// </summary>
internal sealed class AlertBook
{
    /// <summary>The off-delay of ISA-18.2, in seconds: a fault that is back sooner has not been away.</summary>
    private const double OffDelay = 60;

    private readonly Dictionary<Guid, Sheet> byFault = [];
    private readonly HashSet<Sheet> sheets = [];
    private readonly HashSet<Guid> running = [];

    /// <summary>Takes up a stored fault. Repeats come after what they repeat.</summary>
    public void Recall(AlertView fault, Guid? repeats)
    {
        Sheet sheet = repeats is { } first && byFault.TryGetValue(first, out Sheet? known) ? known : new Sheet(fault);
        Enter(sheet, fault);
    }

    /// <param name="fault">A running flight's fault, as the alert that it would be on its own.</param>
    /// <param name="last">Whether its flight is over.</param>
    public Filing File(AlertView fault, bool last)
    {
        Filing filing = byFault.TryGetValue(fault.Id, out Sheet? sheet) ? Follow(sheet, fault) : Place(fault);
        _ = last ? running.Remove(fault.Id) : running.Add(fault.Id);
        Prune(byFault[fault.Id]);
        return filing;
    }

    /// <summary>Takes what someone did to an alert, and gives it with its latest fault, which the database may not have yet.</summary>
    public AlertView Handle(AlertView alert)
    {
        if (!byFault.TryGetValue(alert.Id, out Sheet? sheet) || sheet.Handling.Id != alert.Id)
        {
            return alert;
        }

        sheet.Handling = alert;
        Prune(sheet);
        return sheet.View;
    }

    private static (string, FaultKind, string, bool) Subject(AlertView alert) => (alert.Asset, alert.Fault.Kind, alert.Fault.Target, alert.Test);

    private Sheet? Current(AlertView fault) =>
        sheets.FirstOrDefault(sheet => sheet.Handling.State != AlertState.Closed && Subject(sheet.Faults[0]) == Subject(fault));

    private Filing Place(AlertView fault)
    {
        if (Current(fault) is not { } sheet)
        {
            return new Filing(Enter(new Sheet(fault), fault), AlertNews.Raised);
        }

        AlertView before = sheet.Faults[^1];
        bool wasAway = before.Fault.Cleared is { } cleared && (before.Flight != fault.Flight || fault.Fault.Detected - cleared > OffDelay);
        if (wasAway && sheet.Handling.State == AlertState.Acknowledged)
        {
            sheet.Handling = sheet.Handling with { State = AlertState.Open, Acknowledged = null };
            return new Filing(Enter(sheet, fault), AlertNews.Reopened);
        }

        return new Filing(Enter(sheet, fault));
    }

    /// <summary>A monitor may change its mind about a cause, and the fault then changes its subject.</summary>
    private Filing Follow(Sheet sheet, AlertView fault)
    {
        int index = sheet.Faults.FindLastIndex(known => known.Id == fault.Id);
        bool moved = Subject(sheet.Faults[index]) != Subject(fault);
        if (moved && index > 0)
        {
            sheet.Faults.RemoveAt(index);
            Prune(sheet);
            return Place(fault) with { Left = sheet.View };
        }

        if (moved && sheet is { Faults.Count: 1, Handling.State: AlertState.Open } && Current(fault) is not null)
        {
            sheets.Remove(sheet);
            return Place(fault) with { Left = sheet.View with { State = AlertState.Closed } };
        }

        sheet.Faults[index] = fault;
        return new Filing(sheet.View, moved && sheet.Handling.State is AlertState.Open or AlertState.Acknowledged ? AlertNews.Revised : null);
    }

    private AlertView Enter(Sheet sheet, AlertView fault)
    {
        sheet.Faults.Add(fault);
        sheets.Add(byFault[fault.Id] = sheet);
        return sheet.View;
    }

    private void Prune(Sheet sheet)
    {
        if (sheet.Handling.State == AlertState.Closed && !sheet.Faults.Any(fault => running.Contains(fault.Id)))
        {
            sheets.Remove(sheet);
            sheet.Faults.ForEach(fault => byFault.Remove(fault.Id));
        }
    }

    private sealed class Sheet(AlertView handling)
    {
        public AlertView Handling { get; set; } = handling;

        public List<AlertView> Faults { get; } = [];

        public AlertView View => Handling with { Flight = Faults[^1].Flight, Fault = Faults[^1].Fault, Occurrences = Faults.Count };
    }
}
