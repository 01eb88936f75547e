using Residua.Acquisition.Links;

namespace Residua.Acquisition.Tests.Links;

public sealed class PacketWindowTests
{
    private const double Period = 0.02;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Packets_in_order_wait_for_nothing(bool counted)
    {
        var window = new PacketWindow([new PacketStream(Period, SequenceModulus: 256)]);
        for (int i = 0; i < 600; i++)
        {
            window.Add(new Packet(0, i * Period, [i], counted ? i % 256 : null), 0);
            Assert.Equal([i], window.Take(0)!.Values);
        }

        Assert.Equal((0, 0, 0), (window.Late, window.Duplicate, window.Missing));
    }

    [Fact]
    public void Whatever_is_dropped_doubled_or_swapped_the_rest_comes_out_once_in_order_and_is_counted()
    {
        for (int seed = 0; seed < 200; seed++)
        {
            var random = new Random(seed);
            int[] sent = [.. Enumerable.Range(0, 400).Where(i => i is < 5 or 399 || random.NextDouble() > 0.05)];
            List<(int Number, double At)> arrivals = [.. sent
                .SelectMany(i => Enumerable.Repeat(i, random.NextDouble() < 0.05 ? 2 : 1))
                .Select(i => (i, At: Period * (i + (i > 0 && random.NextDouble() < 0.1 ? 3 * random.NextDouble() : 0))))
                .OrderBy(arrival => arrival.At)];
            var window = new PacketWindow([new PacketStream(Period, SequenceModulus: 256)]);
            List<int> released = [];
            foreach ((int number, double at) in arrivals)
            {
                window.Add(new Packet(0, number * Period, [number], seed % 2 == 0 ? number % 256 : null), at);
                released.AddRange(Drain(window, at).Select(frame => (int)frame.Values[0]));
            }

            released.AddRange(Drain(window, double.PositiveInfinity).Select(frame => (int)frame.Values[0]));
            Assert.Equal(sent, released);
            Assert.Equal((0, arrivals.Count - sent.Length, 400 - sent.Length), (window.Late, window.Duplicate, window.Missing));
        }
    }

    [Fact]
    public void In_any_disorder_times_rise_the_window_stays_bounded_and_every_packet_is_accounted_for()
    {
        for (int seed = 0; seed < 10; seed++)
        {
            var random = new Random(seed);
            var window = new PacketWindow([new PacketStream(Period)], wait: 1e6);
            List<double> times = [];
            for (int i = 0; i < 1500; i++)
            {
                window.Add(new Packet(0, Period * (i + random.Next(600)), [0]), 0);
                times.AddRange(Drain(window, 0).Select(frame => frame.Time));
                Assert.InRange(window.Count, 0, PacketWindow.Capacity);
            }

            Assert.Equal(times.Distinct().Order(), times);
            Assert.Equal(1500, times.Count + window.Count + window.Late + window.Duplicate);
        }
    }

    [Fact]
    public void A_gap_is_given_up_after_the_wait_and_its_packet_is_then_late()
    {
        var window = new PacketWindow([new PacketStream(Period)], wait: 0.5);
        window.Add(new Packet(0, 0, [0], 0), 0);
        window.Add(new Packet(0, 2 * Period, [2], 2), 1);

        Assert.Equal([0], Drain(window, 0.4).Select(frame => frame.Values[0]));
        Assert.Null(window.Take(1.4));
        Assert.Equal([2], window.Take(1.5)!.Values);
        Assert.False(window.Add(new Packet(0, Period, [1], 1), 1.6));
        Assert.Equal((1, 0, 1), (window.Late, window.Duplicate, window.Missing));
    }

    [Fact]
    public void A_slow_sender_is_not_taken_for_a_lossy_one()
    {
        var window = new PacketWindow([new PacketStream(Period)]);
        for (int second = 0; second < 20; second++)
        {
            window.Add(new Packet(0, second, [0]), second);
            Assert.NotNull(window.Take(second == 1 ? 1.2 : second));
        }

        Assert.Equal(0, window.Missing);
    }

    [Fact]
    public void A_fast_and_a_slow_layout_are_joined_with_no_wait_between_slow_packets()
    {
        var window = new PacketWindow([new PacketStream(Period), new PacketStream(10 * Period)]);
        for (int i = 0; i < 100; i++)
        {
            bool both = i % 10 == 0;
            window.Add(new Packet(0, i * Period, [i, double.NaN]), i * Period);
            if (both)
            {
                Assert.True(i == 0 || window.Take(i * Period) is null);
                window.Add(new Packet(1, i * Period, [double.NaN, -i]), i * Period);
            }

            Assert.Equal([i, both ? -i : double.NaN], window.Take(i * Period)!.Values);
        }
    }

    private static IEnumerable<LinkFrame> Drain(PacketWindow window, double now)
    {
        while (window.Take(now) is { } frame)
        {
            yield return frame;
        }
    }
}
