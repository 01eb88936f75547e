using System.Security.Cryptography;
using Residua.Engine.Faults;
using Residua.Fleet.Alerts;

namespace Residua.Fleet.Flights;

/// <summary>One flight's alerts: one for each place in its monitor's list of faults.</summary>
internal sealed class FlightAlerts(AlertDesk desk, TimeProvider clock)
{
    private readonly List<AlertView> alerts = [];

    /// <summary>Takes up the alerts that were raised before a restart, so that they are not news again.</summary>
    public void Recall(IEnumerable<AlertView> stored)
    {
        alerts.AddRange(stored);
        alerts.ForEach(alert => desk.Report(alert, news: false, last: false));
    }

    /// <param name="flight">The flight, with its latest faults.</param>
    /// <param name="last">Whether it is over.</param>
    public void Report(FlightView flight, bool last)
    {
        foreach (var (index, fault) in flight.Faults.Index())
        {
            bool raised = index == alerts.Count;
            if (raised)
            {
                alerts.Add(new AlertView
                {
                    Id = IdOf(flight.Id, index),
                    Asset = flight.Asset,
                    Flight = flight.Id,
                    Raised = clock.GetUtcNow(),
                    Fault = fault,
                    Test = flight.Test,
                });
            }

            Fault before = alerts[index].Fault;
            bool news = raised || last || (fault.Kind, fault.Target, fault.Shape, fault.Cleared) != (before.Kind, before.Target, before.Shape, before.Cleared);
            if (news || fault.Cleared is null)
            {
                alerts[index] = alerts[index] with { Fault = fault };
                desk.Report(alerts[index], news, last);
            }
        }
    }

    /// <summary>An alert that was announced, and lost in a crash before it was stored, comes back with the same id.</summary>
    private static Guid IdOf(Guid flight, int index) => new(SHA256.HashData([.. flight.ToByteArray(), .. BitConverter.GetBytes(index)]).AsSpan(0, 16));
}
