global using Balances = Residua.Engine.Turbofan.Cycle.Balances<double>;
global using Inputs = Residua.Engine.Numerics.EnumVector<Residua.Engine.Turbofan.Cycle.Input, double>;
global using Outputs = Residua.Engine.Numerics.EnumVector<Residua.Engine.Turbofan.Cycle.Output, double>;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>All that fixes the engine's state at one instant. Health values are deviations from nominal; the rest is SI.</summary>
internal enum Input
{
    N1,
    N2,
    Pamb,
    P2,
    T2,
    Fuel,
    Vbv,
    Vsv,
    BypassArea,
    CoreArea,

    /// <summary>The share of the HPC's flow that the aircraft takes, beyond what the model file has.</summary>
    Bleed,

    /// <summary>A recorded switch or valve that takes more such air, in the recorder's own numbers.</summary>
    BleedSwitch,

    /// <summary>The same for the cabin's air, which is regulated to a mass flow and so is a large share at idle.</summary>
    CabinSwitch,
    FanEfficiency,
    FanFlow,
    BoosterEfficiency,
    BoosterFlow,
    HpcEfficiency,
    HpcFlow,
    HptEfficiency,
    HptFlow,
    LptEfficiency,
    LptFlow,
}

/// <summary>What follows from the inputs, in SI. A sensor can measure those up to <see cref="T5"/>.</summary>
internal enum Output
{
    N1,
    N2,
    Pamb,
    P2,
    T2,
    P21,
    T21,
    P25,
    T25,
    P3,
    Ps3,
    T3,
    P45,
    T45,
    P5,
    T5,
    T4,
    N1Rate,
    N2Rate,
    Thrust,
    FanStallMargin,
    BoosterStallMargin,
    HpcStallMargin,
    Airflow,
}

/// <summary>The turbomachines, in the order of their health inputs.</summary>
internal enum Component
{
    Fan,
    Booster,
    Hpc,
    Hpt,
    Lpt,
}

/// <summary>The solver's unknowns: a beta for each compressor and a log pressure ratio for each turbine. Or, as many flow errors.</summary>
[System.Runtime.CompilerServices.InlineArray(Variables.BalanceCount)]
internal struct Balances<T>
    where T : struct
{
    private T first;
}

internal static class Variables
{
    public const int BalanceCount = 5;
    public const int InputCount = (int)Input.LptFlow + 1;
    public const int OutputCount = (int)Output.Airflow + 1;

    /// <summary>rad/s per rpm.</summary>
    public const double Rpm = Math.PI / 30;

    private static readonly string[] ComponentNames = [.. Enum.GetNames<Component>().Select(name => name.ToLowerInvariant())];

    public static Input Efficiency(this Component component) => Input.FanEfficiency + (2 * (int)component);

    public static Input Flow(this Component component) => component.Efficiency() + 1;

    public static string Name(this Component component) => ComponentNames[(int)component];

    /// <summary>Whether changes of this input are relative to its value. The others can be zero, and change by adding.</summary>
    public static bool IsRelative(this Input input) => input is <= Input.Fuel or Input.BypassArea or Input.CoreArea;

    public static double Shifted(this Input input, double value, double change) => input.IsRelative() ? value * (1 + change) : value + change;
}
