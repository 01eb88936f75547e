namespace Residua.Engine.Turbofan.Components;

/// <summary>A convergent nozzle.</summary>
internal static class Nozzle
{
    /// <summary>Below this logarithm of the pressure ratio the flow goes on as a straight line, so that a solver can find its way back.</summary>
    private const double SmallestDrop = 1e-4;

    /// <summary>The mass flow per throat area in kg/(s m²), and the jet velocity after ideal expansion to ambient pressure in m/s.</summary>
    public static (double Flux, double Velocity) Discharge(in Station inlet, double ambientPressure)
    {
        double drop = Math.Log(inlet.Pressure / ambientPressure), usedDrop = drop > SmallestDrop ? drop : SmallestDrop;
        double jetEnthalpy = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -usedDrop);
        double velocity = Math.Sqrt(2 * Math.Abs(inlet.Enthalpy - jetEnthalpy));

        // The flux peaks at the critical ratio, so an error in that ratio hardly shows: a line through γ = 1.4 at 300 K and 1.32 at 1000 K serves.
        double criticalDrop = 0.6385 - (3.8e-5 * Math.Clamp(inlet.Temperature - 300, 0, 900));
        if (drop < criticalDrop)
        {
            double flux = Flux(ambientPressure, jetEnthalpy, inlet.Fuel, velocity);
            return (drop > SmallestDrop ? flux : flux * 0.5 * (1 + (drop / SmallestDrop)), velocity);
        }

        double throatEnthalpy = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -criticalDrop);
        return (Flux(inlet.Pressure * Math.Exp(-criticalDrop), throatEnthalpy, inlet.Fuel, Math.Sqrt(2 * (inlet.Enthalpy - throatEnthalpy))), velocity);
    }

    private static double Flux(double pressure, double enthalpy, double fuel, double velocity) => pressure * velocity / (Gas.R * Gas.Temperature(enthalpy, fuel));
}
