using Residua.Engine.Atmosphere;
using Residua.Engine.Numerics;

namespace Residua.Engine.Turbofan.Components;

/// <summary>Converts between a flight condition and the pressures and temperature that the engine senses.</summary>
internal sealed class Inlet(Curve? recovery)
{
    private const double DefaultRecovery = 0.997;

    /// <summary>Ram ratios this near to 1 count as standing still: speed goes with their square root, which would turn sensor noise into drag.</summary>
    private const double StandingRam = 1.0005;

    public (double Pamb, double P2, double T2) Sensed(double altitude, double mach, double temperatureOffset, double? ambientPressure = null)
    {
        var (pressure, temperature) = StandardAtmosphere.At(altitude);
        pressure = ambientPressure ?? pressure;
        double ram = StandardAtmosphere.RamPressureRatio(mach);
        return (pressure, pressure * ram * Recovery(ram), (temperature + temperatureOffset) * StandardAtmosphere.RamTemperatureRatio(mach));
    }

    /// <summary>The flight speed in m/s and its Mach number.</summary>
    public (double Speed, double Mach) Flight(double ambientPressure, in Station fanInlet)
    {
        double sensed = fanInlet.Pressure / ambientPressure, ram = sensed / Recovery(sensed / DefaultRecovery);
        if (!(ram > StandingRam))
        {
            return (0, 0);
        }

        double heating = Math.Exp(Math.Log(ram) / 3.5), mach = Math.Sqrt(5 * (heating - 1));
        return (mach * StandardAtmosphere.SpeedOfSound(fanInlet.Temperature / heating), mach);
    }

    private double Recovery(double ram) => recovery?.At(ram) ?? DefaultRecovery;
}
