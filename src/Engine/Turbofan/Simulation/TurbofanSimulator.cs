using Residua.Engine.Faults;
using Residua.Engine.Models;
using Residua.Engine.Numerics;
using Residua.Engine.Simulation;
using Residua.Engine.Turbofan.Cycle;

namespace Residua.Engine.Turbofan.Simulation;

/// <summary>Flies the model in closed loop through a scenario, with wear, noise and faults.</summary>
internal sealed class TurbofanSimulator : ISimulator
{
    private readonly TurbofanModel model;
    private readonly Instrumentation instruments;
    private readonly Scenario scenario;
    private readonly bool endless;
    private readonly Curve altitude, mach, throttle;
    private readonly double temperatureOffset, heightScale = 1, powerScale = 1;
    private readonly double[] health;
    private readonly RunningEngine engine;
    private readonly Controller controller;
    private readonly FaultInjector injector;
    private readonly SeededRandom random;
    private Inputs commands;
    private double n1Reading;
    private long frames;

    public TurbofanSimulator(TurbofanModel model, Scenario scenario, SimulationSettings settings)
    {
        (this.model, this.scenario, instruments, endless) = (model, scenario, model.Instruments, settings.Endless);
        injector = scenario.Injector(model);
        random = new SeededRandom(settings.Seed, settings.FlightsFlown);
        (altitude, mach) = (scenario.Course(point => point.Altitude), scenario.Course(point => point.Mach));
        throttle = scenario.Course(point => point.ThrottleAngle is { } angle ? model.File.Control.Throttle(angle) : point.Throttle);
        temperatureOffset = scenario.TemperatureOffset;
        if (scenario.Vary)
        {
            (temperatureOffset, heightScale, powerScale) = (temperatureOffset + random.Uniform(-15, 15), random.Uniform(0.75, 1), random.Uniform(0.92, 1));
        }

        health = Wear.After(settings.FlightsFlown / scenario.LifeInFlights, instruments.HealthInputs, settings.Seed);
        foreach (var (name, deviation) in scenario.Health)
        {
            health[model.HealthIndex(name, deviation)] += deviation;
        }

        engine = new RunningEngine(model.Path, instruments.Sensors);
        controller = new Controller(model.Path);
        Start();
    }

    public bool HasScriptedFaults => scenario.Faults.Count > 0;

    /// <summary>The true state in the last frame, for scoring.</summary>
    public ref Inputs TrueInputs => ref engine.Inputs;

    public ref Outputs TrueOutputs => ref engine.Outputs;

    private double NextTime => Math.Round(frames * model.Period, 9);

    public void Inject(int id, Injection injection) => injector.Add(id, injection, NextTime);

    public void Remove(int id) => injector.Remove(id);

    public bool TryNext(out double time, Span<double> frame)
    {
        time = NextTime;
        if (time >= scenario.Duration && !endless)
        {
            return false;
        }

        int steps = RunningEngine.StepsFor(model.Period);
        for (int left = steps - 1; left >= 0; left--)
        {
            double step = model.Period / steps, now = Math.Max(0, time - (left * step));
            var (lever, flightMach) = Fly(now);
            controller.Command(step, lever, flightMach, steps == 1 ? n1Reading : double.NaN, ref engine.Outputs, ref commands);
            Actuate(now);
            if (!engine.Step(step))
            {
                throw new InvalidInputException($"At {time:F2} s the simulated engine has surged or flamed out: the solver can't match its flows.");
            }
        }

        Measure(time, frame);
        frames++;
        return true;
    }

    /// <summary>Settles the engine at the first point of the profile, or as near as its limits allow.</summary>
    private void Start()
    {
        const int MostRounds = 40;
        var (lever, flightMach) = Fly(0);
        double speed = controller.Target(lever, flightMach);
        engine.Outputs[Output.N2] = engine.Inputs[Input.N2];
        engine.Outputs[Output.T25] = engine.Inputs[Input.T2];
        for (int round = 0, settled = 0; round < MostRounds; round++)
        {
            engine.Inputs[Input.N1] = speed / model.Path.RelativeFanSpeed(1, engine.Inputs[Input.T2]);
            commands = engine.Inputs;
            controller.Schedule(speed, flightMach, ref engine.Outputs, ref commands);
            Actuate(double.NegativeInfinity);
            if (!engine.StartSteady(Input.Fuel, Input.N2))
            {
                break;
            }

            // The stators follow core speed, which in turn depends on them: a few rounds settle both.
            double excess = Math.Max(0, -controller.Headroom(ref engine.Outputs));
            speed *= 1 - (0.7 * excess);
            if (excess < 1e-4 && ++settled == 5)
            {
                controller.Start(engine.Inputs[Input.Fuel], ref engine.Outputs);
                return;
            }
        }

        throw new InvalidInputException("The engine has no steady state at the scenario's first point. Start it nearer to its design point.");
    }

    /// <summary>Sets the ambient conditions. An endless flight flies its profile again and again.</summary>
    private (double Throttle, double Mach) Fly(double time)
    {
        time %= scenario.Duration;
        double flightMach = Rounded(mach, time);
        (engine.Inputs[Input.Pamb], engine.Inputs[Input.P2], engine.Inputs[Input.T2]) =
            model.Path.Inlet.Sensed(Rounded(altitude, time) * heightScale, flightMach, temperatureOffset);
        return (throttle.At(time) * powerScale, flightMach);
    }

    /// <summary>An aircraft can't change its rate of climb at once, so the corners of its course are rounded over a few seconds.</summary>
    private static double Rounded(Curve course, double time) =>
        (course.At(time - 2) + course.At(time - 1) + course.At(time) + course.At(time + 1) + course.At(time + 2)) / 5;

    private void Actuate(double time)
    {
        foreach (Actuator actuator in instruments.Actuators)
        {
            if (!injector.IsStuck(FaultKind.Actuator, actuator.Name, time))
            {
                double position = actuator.Input.Shifted(commands[actuator.Input], injector.Size(FaultKind.Actuator, actuator.Name, time).Magnitude);
                engine.Inputs[actuator.Input] = actuator.Input == Input.Vbv ? Math.Clamp(position, 0, 1) : position;
            }
        }

        for (int i = 0; i < instruments.Components.Length; i++)
        {
            var (efficiency, flow) = injector.Size(FaultKind.Component, instruments.Components[i].Name(), time);
            engine.Inputs[instruments.HealthInputs[2 * i]] = health[2 * i] + efficiency;
            engine.Inputs[instruments.HealthInputs[(2 * i) + 1]] = health[(2 * i) + 1] + flow;
        }
    }

    private void Measure(double time, Span<double> frame)
    {
        for (int i = 0; i < instruments.Sensors.Length; i++)
        {
            frame[instruments.Sensors[i].Channel] = engine.Sensed[i] * (1 + (instruments.Sensors[i].Noise * Noise()));
        }

        foreach (Actuator actuator in instruments.Actuators)
        {
            frame[actuator.Channel] = actuator.Input.Shifted(commands[actuator.Input], actuator.Noise == 0 ? 0 : actuator.Noise * Noise());
        }

        injector.ApplySensorFaults(time, frame);
        n1Reading = frame[instruments.Sensors[instruments.FanSpeedSensor].Channel];
    }

    private double Noise() => scenario.NoiseScale * scenario.Noise.Draw(random);
}
