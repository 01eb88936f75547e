using Residua.Engine.Models;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan.Components;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Turbofan.Cycle;

internal sealed partial class GasPath
{
    /// <summary>Sizes every component so that the flows match and both shafts are in balance at the design point.</summary>
    /// <exception cref="InvalidInputException">The design figures describe no engine that could run.</exception>
    public GasPath(TurbofanFile file)
    {
        File = file;
        DesignPoint design = file.Design;
        Inlet = new Inlet(file.InletRecovery);
        (gearRatio, gearEfficiency) = (file.Gearbox?.Ratio ?? 1, file.Gearbox?.Efficiency ?? 1);
        double lowSpeed = file.LowShaft.SpeedRpm * Variables.Rpm, n1 = lowSpeed / gearRatio, n2 = file.HighShaft.SpeedRpm * Variables.Rpm;
        var (ambient, p2, t2) = Inlet.Sensed(design.Altitude, design.Mach, design.TemperatureOffset, design.AmbientPressure);

        Station s2 = Station.Air(design.Airflow, p2, t2);
        fan = new Compressor(file.Fan, CompressorShape.Fan, s2, n1);
        Station s21 = Compressor.Compress(s2, file.Fan.PressureRatio, file.Fan.Efficiency);
        double lowLoad = s2.Flow * (s21.Enthalpy - s2.Enthalpy) / gearEfficiency;

        Station s24 = s21 with { Flow = design.Airflow / (1 + design.BypassRatio) };
        if (file.Booster is not null)
        {
            Station s23 = Through(file.Ducts.BoosterInlet, s24);
            boosterInlet = new Duct(file.Ducts.BoosterInlet, s23.CorrectedFlow);
            booster = new Compressor(file.Booster, CompressorShape.Booster, s23, lowSpeed);
            s24 = Compressor.Compress(s23, file.Booster.PressureRatio, file.Booster.Efficiency);
            lowLoad += s24.Flow * (s24.Enthalpy - s23.Enthalpy);
            vbv = file.Vbv is null ? null : new BleedValve(file.Vbv, s24, s21.Pressure);
        }

        Station s25 = Through(file.Ducts.HpcInlet, s24);
        hpcInlet = new Duct(file.Ducts.HpcInlet, s25.CorrectedFlow);
        hpc = new Compressor(file.Hpc, CompressorShape.Hpc, s25, n2);
        Station delivered = Compressor.Compress(s25, file.Hpc.PressureRatio, file.Hpc.Efficiency);
        cooling = new CoolingAir(file.Cooling);
        Station s3 = cooling.Remainder(delivered);
        hpcExit = new Passage(file.Burner.InletMach, s3.CorrectedFlow);

        burner = new Burner(file.Burner);
        double fuel = design.FuelFlow ?? burner.FuelFor(s3, design.BurnerExitTemperature!.Value);
        ModelRules.Require(fuel > 0, $"design.burnerExitTemperature must be above the HPC's exit temperature, {s3.Temperature:F0} K");
        ModelRules.Require(fuel < 0.06 * s3.Flow, "design.fuelFlow is more than the core's air can burn");
        Station s4 = burner.Burn(s3, fuel);

        Station rotorInlet = cooling.Return(CoolingReturn.HptInlet, s4, s25, delivered);
        (hpt, Station hptExit) = SizeTurbine(file.Hpt, s4, rotorInlet, file.HighShaft, cooling.CompressorPower(s25, delivered));
        Station s45 = cooling.Return(CoolingReturn.HptExit, hptExit, s25, delivered), s48 = Through(file.Ducts.LptInlet, s45);
        lptInlet = new Duct(file.Ducts.LptInlet, s45.CorrectedFlow);
        (lpt, Station lptOutlet) = SizeTurbine(file.Lpt, s48, s48, file.LowShaft, lowLoad);
        Station s5 = cooling.Return(CoolingReturn.LptExit, lptOutlet, s25, delivered), s13 = s21 with { Flow = s2.Flow - s25.Flow };
        lptExit = new Duct(file.Ducts.LptExit, s5.CorrectedFlow);
        bypassDuct = new Duct(file.Ducts.Bypass, s13.CorrectedFlow);

        Station core = lptExit.Pass(s5), bypass = bypassDuct.Pass(s13);
        ModelRules.Require(
            core.Pressure > 1.01 * ambient,
            "at the design point the turbines can't drive the compressors and leave pressure for the core nozzle; "
                + "raise the burner exit temperature, or lower the bypass or fan pressure ratio");
        ModelRules.Require(bypass.Pressure > 1.005 * ambient, "at the design point the bypass duct loses all the pressure that the fan gives");
        if (file.Mixer is not null)
        {
            mixer = new Mixer(file.Mixer, bypass, core);
            core = mixer.Mix(bypass, core);
        }

        Inputs inputs = default;
        (inputs[Input.N1], inputs[Input.N2], inputs[Input.Fuel]) = (n1, n2, fuel);
        (inputs[Input.Pamb], inputs[Input.P2], inputs[Input.T2]) = (ambient, p2, t2);
        (inputs[Input.CoreArea], coreDischarge) = SizeNozzle(file.CoreNozzle, core, ambient);
        (inputs[Input.BypassArea], bypassDischarge) = SizeNozzle(file.BypassNozzle, bypass, ambient);
        inputs[Input.Vsv] = file.Vsv?.Schedule.At(1, design.Mach) ?? 0;
        DesignInputs = inputs;

        Balances guess = default;
        (guess[3], guess[4]) = (hpt.DesignLogPressureRatio, lpt.DesignLogPressureRatio);
        DesignGuess = guess;

        double Share(Drive drive) => file.Actuators.FirstOrDefault(actuator => actuator.Drives == drive)?.Share ?? 0;
        (bleedShare, cabinFlow) = (Share(Drive.Bleed), Share(Drive.CabinAir) * s25.Flow);
        bool Undriven(Drive drive) => file.Actuators.All(actuator => actuator.Drives != drive);
        (bleedScheduled, statorsScheduled) = (Undriven(Drive.Vbv), Undriven(Drive.Vsv));
        coreNozzleScheduled = Undriven(Drive.CoreNozzle) && file.CoreNozzle.Schedule is not null;
        bypassNozzleScheduled = Undriven(Drive.BypassNozzle) && file.BypassNozzle.Schedule is not null;
    }

    /// <returns>Null where the design figures describe no engine that could run.</returns>
    public static GasPath? TrySize(TurbofanFile file)
    {
        try
        {
            return new GasPath(file);
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }

    public Outputs DesignOutputs()
    {
        (Inputs inputs, Outputs outputs) = (DesignInputs, default);
        Pass(ref inputs, DesignGuess, out _, ref outputs);
        return outputs;
    }

    private static Station Through(DuctDefinition duct, in Station inlet) => inlet with { Pressure = inlet.Pressure * (1 - duct.Loss) };

    private static (Turbine Turbine, Station Exit) SizeTurbine(
        TurbineDefinition definition, in Station inlet, in Station rotorInlet, ShaftDefinition shaft, double load)
    {
        double idealDrop = (load + shaft.PowerOfftake) / (shaft.MechanicalEfficiency * rotorInlet.Flow * definition.Efficiency);
        double logRatio = Gas.LogPressureRatio(rotorInlet.Enthalpy - idealDrop, rotorInlet.Enthalpy, rotorInlet.Fuel);
        return (
            new Turbine(definition, inlet, shaft.SpeedRpm * Variables.Rpm, logRatio),
            Turbine.Expand(rotorInlet, logRatio, Math.Exp(logRatio), definition.Efficiency));
    }

    private static (double Area, double DischargeCoefficient) SizeNozzle(NozzleDefinition nozzle, in Station inlet, double ambient)
    {
        double needed = inlet.Flow / Nozzle.Discharge<Real>(inlet, ambient).Flux, area = nozzle.Area ?? needed;
        return (area, needed / area);
    }
}
