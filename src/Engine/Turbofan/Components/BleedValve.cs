using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Components;

/// <summary>The VBV, which lets booster air into the bypass duct. Its heat is left out of that far larger stream.</summary>
internal sealed class BleedValve
{
    private readonly Curve? flowCurve;
    private readonly double scale;

    public BleedValve(BleedValveDefinition definition, in Station designInlet, double designBypassPressure)
    {
        flowCurve = definition.FlowCurve;
        scale = definition.Capacity * designInlet.CorrectedFlow / Characteristic(designInlet.Pressure / designBypassPressure);
    }

    public T Flow<T>(in Station<T> inlet, in T bypassPressure, in T opening)
        where T : struct, IReal<T> => inlet.WithCorrectedFlow(opening * scale * Characteristic(inlet.Pressure / bypassPressure)).Flow;

    private T Characteristic<T>(in T pressureRatio)
        where T : struct, IReal<T>
    {
        if (flowCurve is not null)
        {
            return flowCurve.At(pressureRatio);
        }

        // An orifice, whose flow follows a quarter ellipse up to the critical pressure ratio. The floor keeps the slope finite at no flow.
        const double Critical = 0.528, Floor = 0.02;
        T subsonic = T.AtMost(T.AtLeast(((1 / pressureRatio) - Critical) / (1 - Critical), 0), 1), square = 1 - (subsonic * subsonic);
        return square / T.Sqrt(square + Floor);
    }
}
