using System.Runtime.CompilerServices;
using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Components;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Cycle;

/// <summary>
/// The components of one engine, sized and connected. <see cref="Pass{T}"/> walks the gas through them once, for a guess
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

    public double RelativeCoreSpeed(double n2, double t25) => hpc.RelativeSpeed<Real>(n2, new Station { Temperature = t25 });

    /// <summary>Where the schedules put a valve or nozzle.</summary>
    public T Scheduled<T>(Input input, in T relativeFanSpeed, in T mach)
        where T : struct, IReal<T>
    {
        Schedule? schedule = input switch { Input.Vbv => File.Vbv?.Schedule, Input.CoreArea => File.CoreNozzle.Schedule, _ => File.BypassNozzle.Schedule };
        return schedule is null ? DesignInputs.Read(input) : schedule.At(relativeFanSpeed, mach);
    }

    /// <inheritdoc cref="Pass{T}"/>
    public Component? Pass(ref Inputs inputs, in Balances guess, out Balances errors, ref Outputs outputs)
    {
        errors = default;
        return Pass(
            ref Unsafe.As<Inputs, EnumVector<Input, Real>>(ref inputs),
            Unsafe.BitCast<Balances, Balances<Real>>(guess),
            out Unsafe.As<Balances, Balances<Real>>(ref errors),
            ref Unsafe.As<Outputs, EnumVector<Output, Real>>(ref outputs));
    }

    /// <returns>The first component that is off its map in the first lane, if any.</returns>
    public Component? Pass<T>(ref EnumVector<Input, T> inputs, in Balances<T> guess, out Balances<T> errors, ref EnumVector<Output, T> outputs)
        where T : struct, IReal<T>
    {
        errors = default;
        T n1 = inputs[Input.N1], n2 = inputs[Input.N2], lowSpeed = n1 * gearRatio, ambient = inputs[Input.Pamb];

        Station<T> s2 = Station<T>.Air(0, inputs[Input.P2], inputs[Input.T2]);
        var (flightSpeed, mach) = Inlet.Flight(ambient, s2);
        T fanSpeed = fan.RelativeSpeed(n1, s2);
        CompressorPoint<T> fanPoint = fan.Operate(fanSpeed, guess[0], Health(ref inputs, Component.Fan));
        s2 = s2.WithCorrectedFlow(fanPoint.CorrectedFlow);
        Station<T> s21 = Compressor.Compress(s2, fanPoint.PressureRatio, fanPoint.Efficiency);
        T lowLoad = s2.Flow * (s21.Enthalpy - s2.Enthalpy) / gearEfficiency;

        Station<T> s24 = s21;
        CompressorPoint<T> boosterPoint = new() { OnMap = true };
        if (booster is not null)
        {
            boosterPoint = booster.Operate(booster.RelativeSpeed(lowSpeed, s21), guess[1], Health(ref inputs, Component.Booster));
            s24 = Compressor.Compress(boosterInlet!.Feed(s21, boosterPoint.CorrectedFlow), boosterPoint.PressureRatio, boosterPoint.Efficiency);
            lowLoad += s24.Flow * (s24.Enthalpy - s21.Enthalpy);
        }

        T coreSpeed = hpc.RelativeSpeed(n2, s24);
        CompressorPoint<T> hpcPoint = hpc.Operate(coreSpeed, guess[2], HpcFactors(ref inputs, coreSpeed, mach));
        Station<T> s25 = hpcInlet.Feed(s24, hpcPoint.CorrectedFlow);
        Station<T> delivered = Compressor.Compress(s25, hpcPoint.PressureRatio, hpcPoint.Efficiency);
        T bleed = vbv is null ? 0 : vbv.Flow(s24, s21.Pressure, bleedScheduled ? Scheduled(Input.Vbv, fanSpeed, mach) : inputs[Input.Vbv]);
        errors[0] = booster is null ? guess[1] : ((s24.Flow - bleed) / s25.Flow) - 1;

        Station<T> s3 = cooling.Remainder(delivered, inputs[Input.Bleed] + (bleedShare * inputs[Input.BleedSwitch]) + (cabinFlow * inputs[Input.CabinSwitch] / s25.Flow));
        Station<T> s4 = burner.Burn(s3, inputs[Input.Fuel]);
        TurbinePoint<T> high = hpt.Operate(s4, cooling.Return(CoolingReturn.HptInlet, s4, s25, delivered), n2, guess[3], Health(ref inputs, Component.Hpt));
        Station<T> s45 = cooling.Return(CoolingReturn.HptExit, high.Exit, s25, delivered);
        Station<T> s48 = lptInlet.Pass(s45);
        TurbinePoint<T> low = lpt.Operate(s48, s48, lowSpeed, guess[4], Health(ref inputs, Component.Lpt));
        Station<T> s5 = cooling.Return(CoolingReturn.LptExit, low.Exit, s25, delivered);
        (errors[1], errors[2]) = (high.FlowError, low.FlowError);

        Station<T> core = lptExit.Pass(s5), bypass = bypassDuct.Pass(s21 with { Flow = s2.Flow - s25.Flow });
        T thrust = -s2.Flow * flightSpeed;
        if (mixer is null)
        {
            T bypassArea = bypassNozzleScheduled ? Scheduled(Input.BypassArea, fanSpeed, mach) : inputs[Input.BypassArea];
            errors[3] = Exhaust(bypass, ambient, bypassArea * bypassDischarge, File.BypassNozzle, ref thrust);
        }
        else
        {
            errors[3] = mixer.PressureError(bypass, core);
            core = mixer.Mix(bypass, core);
        }

        T coreArea = coreNozzleScheduled ? Scheduled(Input.CoreArea, fanSpeed, mach) : inputs[Input.CoreArea];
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

    private static MapFactors<T> Health<T>(ref EnumVector<Input, T> inputs, Component component)
        where T : struct, IReal<T> => new(1 + inputs[component.Efficiency()], 1 + inputs[component.Flow()], PressureRise: 1);

    private static T Acceleration<T>(ShaftDefinition shaft, in T turbinePower, in T load, in T speed)
        where T : struct, IReal<T> => ((turbinePower * shaft.MechanicalEfficiency) - load - shaft.PowerOfftake) / (shaft.Inertia * speed);

    /// <summary>Adds a nozzle's gross thrust, and returns the fraction by which it could pass more than reaches it.</summary>
    private static T Exhaust<T>(in Station<T> inlet, in T ambient, in T effectiveArea, NozzleDefinition nozzle, ref T thrust)
        where T : struct, IReal<T>
    {
        var (flux, velocity) = Nozzle.Discharge(inlet, ambient);
        thrust += nozzle.ThrustCoefficient * inlet.Flow * velocity;
        return (flux * effectiveArea / inlet.Flow) - 1;
    }

    private MapFactors<T> HpcFactors<T>(ref EnumVector<Input, T> inputs, in T coreSpeed, in T mach)
        where T : struct, IReal<T>
    {
        MapFactors<T> health = Health(ref inputs, Component.Hpc);
        if (statorsScheduled || File.Vsv is not { } stators)
        {
            return health;
        }

        T departure = inputs[Input.Vsv] - stators.Schedule.At(coreSpeed, mach);
        return new MapFactors<T>(
            health.Efficiency * (1 - (stators.EfficiencyLoss * departure * departure)),
            health.Flow * (1 + (stators.FlowGain * departure)),
            1 + (stators.PressureGain * departure));
    }
}
