using Residua.Engine.Models;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Components;

/// <summary>Joins the bypass and core streams, which meet at one static pressure. The mixed total pressure is their mean by area.</summary>
internal sealed class Mixer
{
    private readonly Passage bypassSide;
    private readonly Passage coreSide;
    private readonly double coreShare;

    public Mixer(MixerDefinition definition, in Station designBypass, in Station designCore)
    {
        bypassSide = new Passage(definition.BypassMach, designBypass.CorrectedFlow);
        double coreMach = Math.Sqrt(5 * (Math.Pow(designCore.Pressure / bypassSide.StaticPressure(designBypass), 1 / 3.5) - 1));
        ModelRules.Require(
            coreMach is > 0.1 and < 0.75,
            $"the mixer needs like pressures, but at the design point the core's is {designCore.Pressure / designBypass.Pressure:F2} times the bypass stream's; change fan.pressureRatio");
        coreSide = new Passage(coreMach, designCore.CorrectedFlow);
        coreShare = coreSide.RelativeArea / (coreSide.RelativeArea + bypassSide.RelativeArea);
    }

    public T PressureError<T>(in Station<T> bypass, in Station<T> core)
        where T : struct, IReal<T> => (coreSide.StaticPressure(core) / bypassSide.StaticPressure(bypass)) - 1;

    public Station<T> Mix<T>(in Station<T> bypass, in Station<T> core)
        where T : struct, IReal<T> =>
        core.Joined(bypass.Flow, bypass.Enthalpy) with { Pressure = bypass.Pressure + (coreShare * (core.Pressure - bypass.Pressure)) };
}
