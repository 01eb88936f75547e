using Residua.Engine.Monitoring;
using Residua.Engine.Simulation;
using Residua.Engine.Tests.Turbofan;
using Residua.Engine.Trends;
using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Simulation;

namespace Residua.Engine.Tests.Trends;

public sealed class ServiceLifeTests
{
    private static readonly TurbofanModel Model = Engines.HighBypass;

    [Fact]
    public void Flights_in_changing_weather_show_their_wear_and_only_the_true_shift()
    {
        NumberedFlight[] flights = [.. Enumerable.Range(1, 40).Select(flight => new NumberedFlight(flight, Fly(flight, fanLoss: flight >= 25 ? 0.015 : 0)))];
        AssetTrend trend = TrendAnalysis.Run(Model, flights, []);
        Shift shift = Assert.Single(trend.Shifts);

        Assert.Equal((25, "fan"), (shift.Flight, shift.Change.Causes[0].Target));
        Assert.InRange(trend.Wear!.Sizes[TrendSeries.EgtMargin], -50, -5);
        Assert.Equal(TrendSeries.EgtMargin, trend.Forecast!.Series);
    }

    private static FlightSummary Fly(int flight, double fanLoss)
    {
        Scenario scenario = Engines.TakeOff with { LifeInFlights = 300, Health = new Dictionary<string, double> { ["fan.efficiency"] = -fanLoss, ["fan.flow"] = -fanLoss } };
        var simulator = new TurbofanSimulator(Model, scenario, new SimulationSettings { Seed = 2, FlightsFlown = flight });
        var summariser = new FlightSummariser(Model, []);
        double[] frame = new double[Model.Channels.Count];
        while (simulator.TryNext(out double time, frame))
        {
            summariser.Add(time, frame, []);
        }

        return summariser.Summarise(HealthState.Empty);
    }
}
