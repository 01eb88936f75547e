using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Components;

/// <summary>Loses total pressure in proportion to the square of its Mach number.</summary>
internal sealed class Duct(DuctDefinition definition, double designCorrectedFlow)
{
    private readonly Passage passage = new(definition.Mach, designCorrectedFlow);
    private readonly double lossPerMachSquared = definition.Loss / (definition.Mach * definition.Mach);

    public Station<T> Pass<T>(in Station<T> inlet)
        where T : struct, IReal<T> => inlet with { Pressure = inlet.Pressure * Recovery(inlet.CorrectedFlow) };

    /// <summary>The exit of a duct whose flow is set by the compressor behind it.</summary>
    public Station<T> Feed<T>(in Station<T> inlet, in T exitCorrectedFlow)
        where T : struct, IReal<T> => (inlet with { Pressure = inlet.Pressure * Recovery(exitCorrectedFlow) }).WithCorrectedFlow(exitCorrectedFlow);

    private T Recovery<T>(in T correctedFlow)
        where T : struct, IReal<T> => 1 - (lossPerMachSquared * passage.MachSquared(correctedFlow));
}
