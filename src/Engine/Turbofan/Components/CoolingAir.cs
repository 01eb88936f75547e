using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Components;

/// <summary>Air that leaves the HPC and passes the burner by, summed for each place where it returns.</summary>
internal sealed class CoolingAir
{
    private readonly (double Fraction, double WorkFraction)[] byReturn;
    private readonly double totalFraction;
    private readonly double skippedWork;

    public CoolingAir(IReadOnlyList<CoolingFlow> flows)
    {
        byReturn =
        [
            .. Enum.GetValues<CoolingReturn>().Select(place =>
            {
                CoolingFlow[] here = [.. flows.Where(flow => flow.Returns == place)];
                double fraction = here.Sum(flow => flow.Fraction);
                return (fraction, fraction == 0 ? 0 : here.Sum(flow => flow.Fraction * flow.WorkFraction) / fraction);
            }),
        ];
        totalFraction = flows.Sum(flow => flow.Fraction);
        skippedWork = flows.Sum(flow => flow.Fraction * (1 - flow.WorkFraction));
    }

    /// <summary>What is left for the burner.</summary>
    public Station<T> Remainder<T>(in Station<T> hpcExit, in T extraBleed = default)
        where T : struct, IReal<T> => hpcExit with { Flow = hpcExit.Flow * (1 - totalFraction - extraBleed) };

    /// <summary>In W. Air that leaves between stages takes only part of the work.</summary>
    public T CompressorPower<T>(in Station<T> hpcInlet, in Station<T> hpcExit)
        where T : struct, IReal<T> => hpcInlet.Flow * (1 - skippedWork) * (hpcExit.Enthalpy - hpcInlet.Enthalpy);

    public Station<T> Return<T>(CoolingReturn place, in Station<T> gas, in Station<T> hpcInlet, in Station<T> hpcExit)
        where T : struct, IReal<T>
    {
        var (fraction, workFraction) = byReturn[(int)place];
        return gas.Joined(fraction * hpcInlet.Flow, hpcInlet.Enthalpy + (workFraction * (hpcExit.Enthalpy - hpcInlet.Enthalpy)));
    }
}
