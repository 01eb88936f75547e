using System.Net;
using System.Net.Sockets;

namespace Residua.Browser.Tests;

[Collection(nameof(Site))]
public sealed class LinkTests(Site site)
{
    [Fact]
    public async Task A_udp_asset_is_made_in_the_dialog_and_its_page_tells_of_a_rejected_packet_and_of_silence()
    {
        await using Visit visit = await site.VisitAsync();
        using var holder = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        var address = (IPEndPoint)holder.Client.LocalEndPoint!;
        await visit.Page.GotoAsync("/");
        await visit.PressAsync("New asset");
        await visit.Page.Locator("[name=id]").FillAsync("cell");
        await visit.Page.Locator("[name=source]").SelectOptionAsync("Udp");
        await visit.Page.Locator("[name=port]").FillAsync($"{address.Port}");
        await visit.PressAsync("Create");
        await Expect(visit.Dialog).ToContainTextAsync("is in use");

        holder.Close();
        await visit.ConfirmAsync("Create");
        await Expect(visit.Region("Link")).ToContainTextAsync("Link waiting");
        using var sender = new UdpClient();
        sender.Send([1, 2, 3], address);

        await Expect(visit.Region("Link")).ToContainTextAsync("A packet of 3 bytes fits no layout");
        await visit.PressAsync("Start flight");
        await visit.ConfirmAsync("Start");
        await Expect(visit.Page.GetByRole(AriaRole.Link, new() { Name = "Export CSV" })).ToBeVisibleAsync();

        await site.Service.RunAsync("simulate", "--model", "turbofan-high-bypass", "--udp", $"{address}", "--duration", "0.5");
        await Expect(visit.Region("Diagnosis")).ToContainTextAsync("Can't tell. Its frames have stopped.");
        visit.AssertNoProblems();
    }
}
