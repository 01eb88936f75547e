using Residua.Engine.Atmosphere;

namespace Residua.Engine.Turbofan.Components;

/// <summary>The gas at one place in the engine, in total conditions.</summary>
/// <param name="Flow">kg/s</param>
/// <param name="Pressure">Pa</param>
/// <param name="Enthalpy">J/kg</param>
/// <param name="Temperature">K</param>
/// <param name="Fuel">The burnt fuel's share of the mass.</param>
internal readonly record struct Station(double Flow, double Pressure, double Enthalpy, double Temperature, double Fuel)
{
    /// <summary>√θ, by which a speed is divided to correct it to a standard day.</summary>
    public double RootTheta => Math.Sqrt(Temperature * (1 / StandardAtmosphere.SeaLevelTemperature));

    /// <summary>W √θ / δ, in kg/s.</summary>
    public double CorrectedFlow => Flow * RootTheta * StandardAtmosphere.SeaLevelPressure / Pressure;

    public static Station Air(double flow, double pressure, double temperature) => new(flow, pressure, Gas.AirEnthalpy(temperature), temperature, 0);

    public static Station Of(double flow, double pressure, double enthalpy, double fuel) => new(flow, pressure, enthalpy, Gas.Temperature(enthalpy, fuel), fuel);

    public Station WithCorrectedFlow(double correctedFlow) =>
        this with { Flow = correctedFlow * Pressure / (RootTheta * StandardAtmosphere.SeaLevelPressure) };

    /// <summary>This stream after another has joined it at its own pressure.</summary>
    public Station Joined(double flow, double enthalpy, double fuel = 0)
    {
        if (flow == 0)
        {
            return this;
        }

        double share = flow / (Flow + flow);
        return Of(Flow + flow, Pressure, Enthalpy + (share * (enthalpy - Enthalpy)), Fuel + (share * (fuel - Fuel)));
    }
}
