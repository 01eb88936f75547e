using CsCheck;
using Residua.Engine.Numerics;
using Residua.Engine.Numerics.Simd;
using Residua.Engine.Turbofan;
using Residua.Engine.Turbofan.Cycle;
using Residua.Engine.Turbofan.Health;
using Inputs = Residua.Engine.Numerics.EnumVector<Residua.Engine.Turbofan.Cycle.Input, double>;
using Outputs = Residua.Engine.Numerics.EnumVector<Residua.Engine.Turbofan.Cycle.Output, double>;

namespace Residua.Engine.Tests.Turbofan;

/// <summary>Holds what runs in SIMD lanes to the same work done one number at a time.</summary>
public sealed class SimdTests
{
    public static TheoryData<string> Models { get; } = ["turbofan-high-bypass", "turbofan-low-bypass"];

    [Fact]
    public void Lanes_that_lie_far_apart_each_read_their_own_part_of_a_table() =>
        Gen.Select(Gen.Double[-1, 6].Array[Lanes<double>.Count], Gen.Double[-1, 6].Array[Lanes<double>.Count]).Sample(
            (rows, columns) =>
            {
                double[] axis = [0, 0.5, 2, 2.25, 5], found = new double[rows.Length];
                double[][] table = [.. axis.Select(x => axis.Select(y => Math.Sin(x * y) + (x * x)).ToArray())];
                Place<Lanes<double>>.Of(axis, Lanes<double>.Load(rows)).Interpolate(table, Place<Lanes<double>>.Of(axis, Lanes<double>.Load(columns)).Held).Store(found);
                Assert.All(found, (value, lane) => Assert.Equal(
                    Cell.Of(axis, rows[lane]).Interpolate([.. table.Select(Cell.Of(axis, columns[lane]).Held.Interpolate)]), value, tolerance: 1e-9));
            },
            seed: "0000000000aa",
            iter: 200);

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.3)]
    public void A_spline_is_as_good_in_lanes_as_alone(double spacing)
    {
        var spline = new UniformSpline(1, 10, 256, x => (Math.Log(x), 1 / x));
        double[] places = [.. Enumerable.Range(0, Lanes<double>.Count).Select(lane => 3 + (spacing * lane))], found = new double[places.Length];
        spline.At(Lanes<double>.Load(places)).Store(found);
        Assert.All(found, (value, lane) => Assert.Equal(Math.Log(places[lane]), value, tolerance: 1e-7));
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Slopes_from_lanes_are_those_of_solving_the_engine_twice(string name)
    {
        var (model, inputs) = PartPower(name);
        var matcher = new FlowMatcher(model.Path, tolerance: 1e-10);
        Input[] wanted = model.Workshop.Layout.UsedInputs;
        var slopes = new Outputs[Variables.InputCount];
        Assert.True(matcher.Solve(ref inputs) && matcher.Differentiate(ref inputs, wanted, slopes));
        Outputs centre = matcher.Outputs;
        foreach (Input input in wanted)
        {
            Inputs moved = inputs;
            moved[input] = input.Shifted(inputs[input], 1e-4);
            Assert.True(matcher.Solve(ref moved));
            Assert.All(model.Instruments.Sensors, sensor =>
            {
                double expected = ((matcher.Outputs[sensor.Output] / centre[sensor.Output]) - 1) / 1e-4;
                Assert.Equal(expected, slopes[(int)input][sensor.Output] / centre[sensor.Output], tolerance: 0.003 + (0.01 * Math.Abs(expected)));
            });
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void Particles_in_lanes_read_as_each_does_when_solved_alone(string name)
    {
        const int Count = ParticleFilter.Particles;
        var (model, inputs) = PartPower(name);
        Sensor[] sensors = model.Instruments.Sensors[Instrumentation.AmbientCount..];
        Input[] varied = [Input.N1, Input.N2, .. model.Instruments.HealthInputs];
        var (particles, random) = (new ParticleModel(model, sensors), new SeededRandom(3));
        double[] mean = [particles.RelativeSpeed(ref inputs, 0), particles.RelativeSpeed(ref inputs, 1), .. new double[varied.Length - 2]];
        double[] states = [.. mean.SelectMany(centre => Enumerable.Range(0, Count).Select(_ => centre + (0.004 * random.Normal())))];
        double[] wide = new double[sensors.Length * Count], single = new double[wide.Length];
        float[] ones = [.. sensors.Select(_ => 1f)];
        particles.Evaluate<Lanes<float>>(ref inputs, ones, mean, states, new double[2 * Count], wide);
        particles.Evaluate<Real>(ref inputs, ones, mean, states, new double[2 * Count], single);

        var matcher = new FlowMatcher(model.Path, tolerance: 1e-10);
        for (int p = 0; p < Count; p++)
        {
            Inputs own = inputs;
            foreach (var (i, input) in varied.Index())
            {
                own[input] = states[(i * Count) + p] * (i < 2 ? model.Path.DesignInputs.Read(input) : 1);
            }

            Assert.True(matcher.Solve(ref own));
            foreach (var (s, sensor) in sensors.Index())
            {
                // A tenth of a sensor's noise.
                Assert.Equal(1, wide[(s * Count) + p] / matcher.Outputs[sensor.Output], tolerance: 3e-4);
                Assert.Equal(1, single[(s * Count) + p] / matcher.Outputs[sensor.Output], tolerance: 3e-4);
            }
        }
    }

    private static (TurbofanModel Model, Inputs Inputs) PartPower(string name)
    {
        var model = (TurbofanModel)Residua.Engine.Models.MachineModel.BuiltIn(name);
        Inputs inputs = model.Path.DesignInputs;
        inputs[Input.Fuel] *= 0.7;
        Assert.True(new FlowMatcher(model.Path).Trim(ref inputs, Input.N1, Input.N2));
        return (model, inputs);
    }
}
