using Residua.Engine.Models;
using Residua.Engine.Monitoring;

namespace Residua.Fleet.Flights;

/// <summary>All that a flight needs from the database, read before it starts.</summary>
/// <param name="Flight">The flight with no frames yet.</param>
/// <param name="Model">The pinned model.</param>
/// <param name="Baseline">The pinned baseline.</param>
/// <param name="BaselineEvery">The clean flights that it takes to update the baseline; 0 for never.</param>
/// <param name="CleanFlights">The clean flights made with this baseline so far.</param>
/// <param name="LastInjection">The id of the asset's last injection.</param>
internal sealed record FlightPlan(FlightView Flight, MachineModel Model, HealthState Baseline, int BaselineEvery, int CleanFlights, int LastInjection);
