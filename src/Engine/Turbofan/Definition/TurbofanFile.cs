using System.ComponentModel;
using Residua.Engine.Models;
using Residua.Engine.Monitoring;
using Residua.Engine.Numerics;

namespace Residua.Engine.Turbofan.Definition;

/// <summary>The model file of a two-spool turbofan. Values are SI, except speeds whose name ends in Rpm.</summary>
internal sealed record TurbofanFile : ModelFile
{
    [Description("The spec sheet, where calibration made this file from one. Its maps are then fitted, and its health is relative to the engine as it was then.")]
    public Specification.SpecSheet? Specification { get; init; }

    [Description("The operating point at which the engine is sized and its maps are scaled.")]
    public required DesignPoint Design { get; init; }

    [Description("P2 over free-stream total pressure (y) against that pressure over ambient (x). By default 0.997.")]
    public Curve? InletRecovery { get; init; }

    public required CompressorDefinition Fan { get; init; }

    [Description("Leave it out where the fan feeds the HPC directly.")]
    public CompressorDefinition? Booster { get; init; }

    public required CompressorDefinition Hpc { get; init; }

    public BurnerDefinition Burner { get; init; } = new();

    public TurbineDefinition Hpt { get; init; } = new();

    public TurbineDefinition Lpt { get; init; } = new();

    public required ShaftDefinition LowShaft { get; init; }

    public required ShaftDefinition HighShaft { get; init; }

    [Description("Between the low shaft and the fan.")]
    public GearboxDefinition? Gearbox { get; init; }

    public DuctDefinitions Ducts { get; init; } = new();

    [Description("Air taken from the HPC.")]
    public IReadOnlyList<CoolingFlow> Cooling { get; init; } = [];

    [Description("The variable bleed valve, from the booster exit to the bypass duct.")]
    public BleedValveDefinition? Vbv { get; init; }

    [Description("The HPC's variable stator vanes.")]
    public StatorDefinition? Vsv { get; init; }

    [Description("With a mixer, both streams leave through the core nozzle.")]
    public MixerDefinition? Mixer { get; init; }

    public NozzleDefinition CoreNozzle { get; init; } = new();

    public NozzleDefinition BypassNozzle { get; init; } = new();

    [Description("The simulator's controller. Diagnosis does not use it.")]
    public ControlDefinition Control { get; init; } = new();

    [Description("The recorded commands. One must drive the fuel.")]
    public required IReadOnlyList<ActuatorDefinition> Actuators { get; init; }

    [Description("The recorded measurements. Pamb, P2, T2 and N1 must be among them.")]
    public required IReadOnlyList<SensorDefinition> Sensors { get; init; }

    public MonitorSettings Monitor { get; init; } = new();

    [Description("Red lines and wear limits, for exceedances, the EGT margin and the flights left.")]
    public LimitDefinitions? Limits { get; init; }

    [Description("How snapshot files, with a row for each flight, are read and learnt from.")]
    public SnapshotDefinition? Snapshots { get; init; }

    [Description("The baseline: each health parameter's deviation from nominal, as a fraction. Without it, the wear is taken as unknown.")]
    public IReadOnlyDictionary<string, Estimate>? Health { get; init; }

    [Description("What calibration learnt besides health and noise. Not for editing.")]
    public LearntCorrection? Calibration { get; init; }

    public void Check()
    {
        ModelRules.Require(Design.BurnerExitTemperature is null != Design.FuelFlow is null, "design needs one of burnerExitTemperature and fuelFlow");
        ModelRules.Require(Cooling.Sum(flow => flow.Fraction) < 0.5, "the fractions in cooling add up to half the core flow or more");
        ModelRules.Require(Vbv is null || Booster is not null, "a vbv needs a booster");
        foreach (var (name, compressor) in new[] { ("fan", Fan), ("booster", Booster), ("hpc", Hpc) })
        {
            ModelRules.Require(compressor?.Map is null || compressor.Shape is null, $"{name} has both a map and a shape");
            compressor?.Map?.Check($"{name}.map");
        }

        foreach (var (name, turbine) in new[] { ("hpt", Hpt), ("lpt", Lpt) })
        {
            ModelRules.Require(turbine.Map is null || turbine.Shape is null, $"{name} has both a map and a shape");
            turbine.Map?.Check($"{name}.map");
        }

        InletRecovery?.Check("inletRecovery");
        Vbv?.FlowCurve?.Check("vbv.flowCurve");
        Vbv?.Schedule?.Check("vbv.schedule");
        Vsv?.Schedule.Check("vsv.schedule");
        CoreNozzle.Schedule?.Check("coreNozzle.schedule");
        BypassNozzle.Schedule?.Check("bypassNozzle.schedule");
    }
}
