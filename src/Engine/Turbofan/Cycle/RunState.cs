namespace Residua.Engine.Turbofan.Cycle;

/// <summary>Tells from its readings whether an engine runs in the way that the model describes: lit, at idle or above, and warm.</summary>
internal sealed class RunState(GasPath path)
{
    /// <summary>Fractions of the design values.</summary>
    private const double LeastFuel = 0.02, LeastFanSpeed = 0.15, LeastCoreSpeed = 0.5;

    /// <summary>Seconds from a start until the engine has reached idle and its casings have warmed.</summary>
    private const double WarmUp = 60;

    private readonly Inputs design = path.DesignInputs;
    private double stoodAt = double.NegativeInfinity;

    /// <summary>One speed is enough, since the other's sensor may have failed; an unknown one is NaN.</summary>
    public bool Follow(double time, double fuel, double n1, double n2, double p2)
    {
        bool turns = n1 > LeastFanSpeed * design.Read(Input.N1) || n2 > LeastCoreSpeed * design.Read(Input.N2);
        stoodAt = turns || (double.IsNaN(n1) && double.IsNaN(n2) && fuel > 0) ? stoodAt : time;
        return turns && time - stoodAt > WarmUp && fuel / p2 > LeastFuel * design.Read(Input.Fuel) / design.Read(Input.P2);
    }
}
