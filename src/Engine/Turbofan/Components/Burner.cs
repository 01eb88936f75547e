using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Components;

/// <summary>The combustor. Fuel arrives at 298.15 K, the temperature to which its heating value and all enthalpies refer.</summary>
internal sealed class Burner(BurnerDefinition definition)
{
    private readonly double heatRelease = definition.HeatingValue * definition.Efficiency;
    private readonly double recovery = 1 - definition.PressureLoss;

    public Station<T> Burn<T>(in Station<T> inlet, in T fuelFlow)
        where T : struct, IReal<T> => inlet.Joined(fuelFlow, heatRelease, fuel: 1) with { Pressure = inlet.Pressure * recovery };

    /// <summary>The fuel flow that brings air to an exit temperature.</summary>
    public double FuelFor(in Station inlet, double exitTemperature)
    {
        double air = Gas.ExactEnthalpy(exitTemperature, 0), burntFuel = Gas.ExactEnthalpy(exitTemperature, 1);
        return inlet.Flow * (air - inlet.Enthalpy) / (heatRelease - burntFuel);
    }
}
