using Residua.Engine.Numerics;
using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Components;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Definition;

namespace Residua.Engine.Tests.Turbofan;

public sealed class CycleTests
{
    private static readonly GasPath Path = Engines.HighBypass.Path;

    [Fact]
    public void At_the_design_fuel_flow_the_engine_settles_at_its_design_point()
    {
        EnumVector<Output, double> outputs = Steady(Path, _ => { });
        Assert.Equal(4900, outputs[Output.N1] / Variables.Rpm, tolerance: 0.5);
        Assert.Equal(14_500, outputs[Output.N2] / Variables.Rpm, tolerance: 0.5);
        Assert.Equal(1640, outputs[Output.T4], tolerance: 0.2);
        Assert.Equal(400, outputs[Output.Airflow], tolerance: 0.05);
    }

    [Fact]
    public void The_fuels_heat_all_leaves_through_the_two_nozzles()
    {
        TurbofanFile file = Engines.HighBypass.File;
        var lossless = new GasPath(file with
        {
            LowShaft = file.LowShaft with { MechanicalEfficiency = 1 },
            HighShaft = file.HighShaft with { MechanicalEfficiency = 1, PowerOfftake = 0 },
        });
        EnumVector<Output, double> outputs = Steady(lossless, _ => { });
        double fuel = lossless.DesignInputs[Input.Fuel], core = (400 / 6.6) + fuel, bypass = 400 * 5.6 / 6.6;
        double leaving = (core * Gas.ExactEnthalpy(outputs[Output.T5], fuel / core)) + (bypass * Gas.ExactEnthalpy(outputs[Output.T21], 0));
        Assert.Equal(1, (leaving - (400 * Gas.ExactEnthalpy(outputs[Output.T2], 0))) / (fuel * 43.1e6 * 0.995), tolerance: 3e-4);
    }

    [Fact]
    public void At_half_the_pressure_and_fuel_an_engine_without_offtake_runs_alike()
    {
        var similar = new GasPath(Engines.HighBypass.File with { HighShaft = Engines.HighBypass.File.HighShaft with { PowerOfftake = 0 } });
        EnumVector<Output, double> dense = Steady(similar, _ => { });
        EnumVector<Output, double> thin = Steady(similar, inputs => Dense.Scale(inputs[(int)Input.Pamb..(int)Input.T2], 0.5), fuelShare: 0.5);
        Assert.Equal(1, thin[Output.T45] / dense[Output.T45], tolerance: 1e-4);
        Assert.Equal(0.5, thin[Output.Thrust] / dense[Output.Thrust], tolerance: 1e-4);
    }

    [Fact]
    public void A_narrower_HPT_raises_Ps3_and_costs_stall_margin()
    {
        EnumVector<Output, double> nominal = Steady(Path, _ => { }), narrow = Steady(Path, inputs => inputs[(int)Input.HptFlow] = -0.02);
        Assert.InRange(narrow[Output.Ps3] / nominal[Output.Ps3], 1.015, 1.04);
        Assert.True(narrow[Output.HpcStallMargin] < nominal[Output.HpcStallMargin] - 0.01);
    }

    [Fact]
    public void The_derivatives_are_those_of_solving_again()
    {
        var matcher = new FlowMatcher(Path, tolerance: 1e-10);
        EnumVector<Input, double> inputs = Path.DesignInputs;
        (inputs[Input.Fuel], inputs[Input.Vbv], inputs[Input.N2]) = (0.9 * inputs[Input.Fuel], 0.2, 0.98 * inputs[Input.N2]);
        var derivatives = new EnumVector<Output, double>[Variables.InputCount];
        Assert.True(matcher.Solve(ref inputs) && matcher.Differentiate(ref inputs, Enum.GetValues<Input>(), derivatives));
        double centre = matcher.Outputs[Output.Ps3];
        foreach (Input input in Enum.GetValues<Input>())
        {
            EnumVector<Input, double> moved = inputs;
            moved[input] = input.Shifted(inputs[input], 1e-5);
            Assert.True(matcher.Solve(ref moved));
            double expected = (matcher.Outputs[Output.Ps3] - centre) / (1e-5 * centre);
            Assert.Equal(expected, derivatives[(int)input][Output.Ps3] / centre, tolerance: 0.004 + (0.01 * Math.Abs(expected)));
        }
    }

    [Fact]
    public void A_warm_solve_agrees_with_a_tight_cold_one_and_recovers_from_nonsense()
    {
        FlowMatcher warm = new(Path), tight = new(Path, tolerance: 1e-10);
        EnumVector<Input, double> inputs = Path.DesignInputs, nonsense = inputs;
        nonsense[Input.P2] = double.NaN;
        Assert.False(warm.Solve(ref nonsense));
        for (int i = 0; i < 100; i++)
        {
            (inputs[Input.Fuel], inputs[Input.N1], inputs[Input.N2]) = (0.995 * inputs[Input.Fuel], 0.998 * inputs[Input.N1], 0.9993 * inputs[Input.N2]);
            Assert.True(warm.Solve(ref inputs));
        }

        Assert.True(tight.Solve(ref inputs));
        Assert.Equal(1, warm.Outputs[Output.T45] / tight.Outputs[Output.T45], tolerance: 5e-5);
    }

    [Fact]
    public void A_sensor_closes_63_percent_of_a_step_in_its_time_constant() =>
        Assert.Equal(0.632, new Sensor("T3", Output.T3, 0, 0, Lag: 0.5).Response(0.5), tolerance: 1e-3);

    [Fact]
    public void A_gearbox_slows_the_fan_and_not_its_turbine()
    {
        var geared = new TurbofanModel(Engines.HighBypass.File with { Gearbox = new GearboxDefinition { Ratio = 2.5 } });
        Assert.Equal(4900 / 2.5, Steady(geared.Path, _ => { })[Output.N1] / Variables.Rpm, tolerance: 0.5);
    }

    private static EnumVector<Output, double> Steady(GasPath path, Action<Span<double>> change, double fuelShare = 1)
    {
        EnumVector<Input, double> inputs = path.DesignInputs;
        change(inputs.Values);
        inputs[Input.Fuel] *= fuelShare;
        var matcher = new FlowMatcher(path);
        Assert.True(matcher.Trim(ref inputs, Input.N1, Input.N2));
        return matcher.Outputs;
    }
}
