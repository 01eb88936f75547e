using Residua.Engine.Turbofan.Components;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>
/// The components of one engine, sized and connected. <see cref="Pass"/> walks the gas through them once, for a guess
/// of where each runs on its map; <see cref="FlowMatcher"/> finds the guess for which the flows agree.
/// </summary>
internal sealed partial class GasPath
{
    private readonly Compressor fan, hpc;
    private readonly Compressor? booster;
    private readonly Turbine hpt, lpt;
    private readonly Duct? boosterInlet;
    private readonly Duct hpcInlet, lptInlet, lptExit, bypassDuct;
    private readonly BleedValve? vbv;
    private readonly CoolingAir cooling;
    private readonly Passage hpcExit;
    private readonly Burner burner;
    private readonly Mixer? mixer;
    private readonly double gearRatio, gearEfficiency, coreDischarge, bypassDischarge, bleedShare, cabinFlow;
    private readonly bool bleedScheduled, statorsScheduled, coreNozzleScheduled, bypassNozzleScheduled;

    public TurbofanFile File { get; }

    public Inlet Inlet { get; }

    public Inputs DesignInputs { get; }

    public Balances DesignGuess { get; }

    /// <summary>Corrected fan speed over its design value.</summary>
    public double RelativeFanSpeed(double n1, double t2) => n1 / DesignInputs[Input.N1] * Math.Sqrt(DesignInputs[Input.T2] / t2);

    public double RelativeCoreSpeed(double n2, double t25) => hpc.RelativeSpeed(n2, new Station { Temperature = t25 });

    /// <summary>Where the schedules put a valve or nozzle.</summary>
    public double Scheduled(Input input, double relativeFanSpeed, double mach) => input switch
    {
        Input.Vbv => File.Vbv?.Schedule?.At(relativeFanSpeed, mach) ?? 0,
        Input.CoreArea => File.CoreNozzle.Schedule?.At(relativeFanSpeed, mach) ?? DesignInputs[input],
        _ => File.BypassNozzle.Schedule?.At(relativeFanSpeed, mach) ?? DesignInputs[input],
    };

    /// <returns>The first component that is off its map, if any.</returns>
    public Component? Pass(ref Inputs inputs, in Balances guess, out Balances errors, ref Outputs outputs)
    {
        errors = default;
        double n1 = inputs[Input.N1], n2 = inputs[Input.N2], lowSpeed = n1 * gearRatio, ambient = inputs[Input.Pamb];

        Station s2 = Station.Air(0, inputs[Input.P2], inputs[Input.T2]);
        var (flightSpeed, mach) = Inlet.Flight(ambient, s2);
        double fanSpeed = fan.RelativeSpeed(n1, s2);
        CompressorPoint fanPoint = fan.Operate(fanSpeed, guess[0], Health(ref inputs, Component.Fan));
        s2 = s2.WithCorrectedFlow(fanPoint.CorrectedFlow);
        Station s21 = Compressor.Compress(s2, fanPoint.PressureRatio, fanPoint.Efficiency);
        double lowLoad = s2.Flow * (s21.Enthalpy - s2.Enthalpy) / gearEfficiency;

        Station s24 = s21;
        CompressorPoint boosterPoint = new() { OnMap = true };
        if (booster is not null)
        {
            boosterPoint = booster.Operate(booster.RelativeSpeed(lowSpeed, s21), guess[1], Health(ref inputs, Component.Booster));
            s24 = Compressor.Compress(boosterInlet!.Feed(s21, boosterPoint.CorrectedFlow), boosterPoint.PressureRatio, boosterPoint.Efficiency);
            lowLoad += s24.Flow * (s24.Enthalpy - s21.Enthalpy);
        }

        double coreSpeed = hpc.RelativeSpeed(n2, s24);
        CompressorPoint hpcPoint = hpc.Operate(coreSpeed, guess[2], HpcFactors(ref inputs, coreSpeed, mach));
        Station s25 = hpcInlet.Feed(s24, hpcPoint.CorrectedFlow);
        Station delivered = Compressor.Compress(s25, hpcPoint.PressureRatio, hpcPoint.Efficiency);
        double bleed = vbv?.Flow(s24, s21.Pressure, bleedScheduled ? Scheduled(Input.Vbv, fanSpeed, mach) : inputs[Input.Vbv]) ?? 0;
        errors[0] = booster is null ? guess[1] : ((s24.Flow - bleed) / s25.Flow) - 1;

        Station s3 = cooling.Remainder(delivered, inputs[Input.Bleed] + (bleedShare * inputs[Input.BleedSwitch]) + (cabinFlow * inputs[Input.CabinSwitch] / s25.Flow));
        Station s4 = burner.Burn(s3, inputs[Input.Fuel]);
        TurbinePoint high = hpt.Operate(s4, cooling.Return(CoolingReturn.HptInlet, s4, s25, delivered), n2, guess[3], Health(ref inputs, Component.Hpt));
        Station s45 = cooling.Return(CoolingReturn.HptExit, high.Exit, s25, delivered);
        Station s48 = lptInlet.Pass(s45);
        TurbinePoint low = lpt.Operate(s48, s48, lowSpeed, guess[4], Health(ref inputs, Component.Lpt));
        Station s5 = cooling.Return(CoolingReturn.LptExit, low.Exit, s25, delivered);
        (errors[1], errors[2]) = (high.FlowError, low.FlowError);

        Station core = lptExit.Pass(s5), bypass = bypassDuct.Pass(s21 with { Flow = s2.Flow - s25.Flow });
        double thrust = -s2.Flow * flightSpeed;
        if (mixer is null)
        {
            double bypassArea = bypassNozzleScheduled ? Scheduled(Input.BypassArea, fanSpeed, mach) : inputs[Input.BypassArea];
            errors[3] = Exhaust(bypass, ambient, bypassArea * bypassDischarge, File.BypassNozzle, ref thrust);
        }
        else
        {
            errors[3] = mixer.PressureError(bypass, core);
            core = mixer.Mix(bypass, core);
        }

        double coreArea = coreNozzleScheduled ? Scheduled(Input.CoreArea, fanSpeed, mach) : inputs[Input.CoreArea];
        errors[4] = Exhaust(core, ambient, coreArea * coreDischarge, File.CoreNozzle, ref thrust);

        (outputs[Output.N1], outputs[Output.N2], outputs[Output.Pamb]) = (n1, n2, ambient);
        (outputs[Output.P2], outputs[Output.T2]) = (s2.Pressure, s2.Temperature);
        (outputs[Output.P21], outputs[Output.T21]) = (s21.Pressure, s21.Temperature);
        (outputs[Output.P25], outputs[Output.T25]) = (s25.Pressure, s25.Temperature);
        (outputs[Output.P3], outputs[Output.Ps3], outputs[Output.T3]) = (s3.Pressure, hpcExit.StaticPressure(s3), s3.Temperature);
        (outputs[Output.P45], outputs[Output.T45]) = (s45.Pressure, s45.Temperature);
        (outputs[Output.P5], outputs[Output.T5]) = (s5.Pressure, s5.Temperature);
        (outputs[Output.T4], outputs[Output.Thrust], outputs[Output.Airflow]) = (s4.Temperature, thrust, s2.Flow);
        outputs[Output.N1Rate] = Acceleration(File.LowShaft, low.Power, lowLoad, lowSpeed) / gearRatio;
        outputs[Output.N2Rate] = Acceleration(File.HighShaft, high.Power, cooling.CompressorPower(s25, delivered), n2);
        outputs[Output.FanStallMargin] = fanPoint.StallMargin;
        outputs[Output.BoosterStallMargin] = boosterPoint.StallMargin;
        outputs[Output.HpcStallMargin] = hpcPoint.StallMargin;
        return !fanPoint.OnMap ? Component.Fan
            : !boosterPoint.OnMap ? Component.Booster
            : !hpcPoint.OnMap ? Component.Hpc
            : !high.OnMap ? Component.Hpt
            : !low.OnMap ? Component.Lpt
            : null;
    }

    private static MapFactors Health(ref Inputs inputs, Component component) => new(1 + inputs[component.Efficiency()], 1 + inputs[component.Flow()]);

    private static double Acceleration(ShaftDefinition shaft, double turbinePower, double load, double speed) =>
        ((turbinePower * shaft.MechanicalEfficiency) - load - shaft.PowerOfftake) / (shaft.Inertia * speed);

    /// <summary>Adds a nozzle's gross thrust, and returns the fraction by which it could pass more than reaches it.</summary>
    private static double Exhaust(in Station inlet, double ambient, double effectiveArea, NozzleDefinition nozzle, ref double thrust)
    {
        var (flux, velocity) = Nozzle.Discharge(inlet, ambient);
        thrust += nozzle.ThrustCoefficient * inlet.Flow * velocity;
        return (flux * effectiveArea / inlet.Flow) - 1;
    }

    private MapFactors HpcFactors(ref Inputs inputs, double coreSpeed, double mach)
    {
        MapFactors health = Health(ref inputs, Component.Hpc);
        if (statorsScheduled || File.Vsv is not { } stators)
        {
            return health;
        }

        double departure = inputs[Input.Vsv] - stators.Schedule.At(coreSpeed, mach);
        return new MapFactors(
            health.Efficiency * (1 - (stators.EfficiencyLoss * departure * departure)),
            health.Flow * (1 + (stators.FlowGain * departure)),
            1 + (stators.PressureGain * departure));
    }
}
