using Residua.Engine.Models;

namespace Residua.Acquisition.Tests.Recordings;

public sealed class ClockTests
{
    private readonly ChannelsOnlyModel model = new(ChannelsOnlyModel.Sensor("x", Quantity.AsRecorded));

    [Theory]
    [InlineData("time", "2024-02-28T23:59:59.98Z", "2024-02-29T00:00:00Z", 0.02)]
    [InlineData("time", "2024-03-31 01:59:59+01:00", "2024-03-31 03:00:00+02:00", 1)]
    [InlineData("when", "2024/3/1 9:00:00", "2024/3/1 9:00:01,5", 1.5)]
    [InlineData("time", "01.02.2024 23:59:59", "02.02.2024 00:00:01", 2)]
    [InlineData("time", "01/02/2024 11:59:59 AM", "01/02/2024 12:00:01 PM", 2)]
    [InlineData("time", "01/12/2024 23:59:59", "01/13/2024 00:00:01", 2)]
    [InlineData("time [dd/mm/yyyy]", "01/02/2024 23:59:59", "02/02/2024 00:00:01", 2)]
    [InlineData("time", "31-Jan-2024 23:59:59", "01-Feb-2024 00:00:01", 2)]
    [InlineData("time", "23:59:59.5", "00:00:00.25", 0.75)]
    [InlineData("time", "59:59.9", "00:00.1", 0.2)]
    [InlineData("IRIG", "045:23:59:59.0", "046:00:00:02.0", 3)]
    [InlineData("Date;Time", "2024-03-01;12:00:00", "2024-03-02;12:00:01", 86_401)]
    [InlineData("Lcl Date;Lcl Time;UTCOfst", "2024-03-01;12:00:00;+00:00", "2024-03-01;13:00:01;+01:00", 1)]
    public void Dates_and_times_of_day_count_from_the_first_row(string header, string first, string second, double elapsed)
    {
        Assert.Equal([0, elapsed], model.Read($"{header};x\n{first};1\n{second};2\n").Times);
        Assert.Empty(model.Warnings);
    }

    [Fact]
    public void Elapsed_time_keeps_its_own_origin() => Assert.Equal([90, 120], model.Read("Time (min),x\n1.5,1\n2,1\n").Times);

    [Fact]
    public void A_change_of_date_that_reads_two_ways_is_refused_until_the_model_file_settles_it()
    {
        const string Text = "time,x\n01/02/2024 23:59:59,1\n02/02/2024 00:00:01,1\n";
        Assert.Contains("line 3: the date '02/02/2024 00:00:01' is ambiguous", model.Refusal(Text));
        model.Mappings["time"] = new() { Unit = "mdy" };
        Assert.Equal(30 * 86_400 + 2, model.Read(Text).Times[1]);
    }

    [Fact]
    public void A_time_that_may_be_hours_or_minutes_is_refused() => Assert.Contains("'12:30' is ambiguous", model.Refusal("time,x\n12:30,1\n12:31,1\n"));

    [Fact]
    public void A_recording_with_no_readable_time_is_refused() => Assert.Contains("'noon' in column time", model.Refusal("time,x\nnoon,1\n"));
}
