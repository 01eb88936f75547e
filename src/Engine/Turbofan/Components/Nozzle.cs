using Residua.Engine.Numerics.Simd;

namespace Residua.Engine.Turbofan.Components;

/// <summary>A convergent nozzle.</summary>
internal static class Nozzle
{
    /// <summary>Below this logarithm of the pressure ratio the flow goes on as a straight line, so that a solver can find its way back.</summary>
    private const double SmallestDrop = 1e-4;

    /// <summary>The mass flow per throat area in kg/(s m²), and the jet velocity after ideal expansion to ambient pressure in m/s.</summary>
    public static (T Flux, T Velocity) Discharge<T>(in Station<T> inlet, in T ambientPressure)
        where T : struct, IReal<T>
    {
        T drop = T.Log(inlet.Pressure / ambientPressure);
        T jetEnthalpy = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -T.AtLeast(drop, SmallestDrop));
        T velocity = T.Sqrt(2 * T.Abs(inlet.Enthalpy - jetEnthalpy));

        // The flux peaks at the critical ratio, so an error in that ratio hardly shows: a line through γ = 1.4 at 300 K and 1.32 at 1000 K serves.
        T criticalDrop = 0.6385 - (3.8e-5 * T.AtMost(T.AtLeast(inlet.Temperature - 300, 0), 900));
        T open = T.AnyLess(drop, criticalDrop) ? Flux(ambientPressure, jetEnthalpy, inlet.Fuel, velocity) * T.AtMost(0.5 + (drop * (0.5 / SmallestDrop)), 1) : 0;
        return (T.AllLess(drop, criticalDrop) ? open : T.IfLess(drop, criticalDrop, open, ChokedFlux(inlet, criticalDrop)), velocity);
    }

    private static T ChokedFlux<T>(in Station<T> inlet, in T criticalDrop)
        where T : struct, IReal<T>
    {
        T throatEnthalpy = Gas.Isentropic(inlet.Enthalpy, inlet.Fuel, -criticalDrop);
        return Flux(inlet.Pressure * T.Exp(-criticalDrop), throatEnthalpy, inlet.Fuel, T.Sqrt(2 * (inlet.Enthalpy - throatEnthalpy)));
    }

    private static T Flux<T>(in T pressure, in T enthalpy, in T fuel, in T velocity)
        where T : struct, IReal<T> => pressure * velocity / (Gas.R * Gas.Temperature(enthalpy, fuel));
}
