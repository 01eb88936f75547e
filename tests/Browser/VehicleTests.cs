using System.Text.RegularExpressions;

namespace Residua.Browser.Tests;

[Collection(nameof(Site))]
public sealed class VehicleTests(Site site)
{
    [Theory]
    [InlineData("aircraft", "level", "Right stabilator", "Right stabilator surface", "load")]
    [InlineData("launcher", "flight", "Engine 3", "Engine 3 thrust", "thrust")]
    public async Task A_loss_injected_into_a_vehicle_is_named_and_drawn(string model, string scenario, string part, string option, string what)
    {
        await using Visit visit = await site.VisitAsync();
        IPage page = visit.Page;
        await site.PostAsync("assets", new { id = model, model, source = new { type = "simulator" } });
        await page.GotoAsync($"/assets/{model}");
        await site.PostAsync($"assets/{model}/flights", new { scenario });
        await Expect(visit.Part($"{part}: sound")).ToBeVisibleAsync();
        await Expect(visit.Part("Rudder: not observable")).ToHaveCountAsync(model == "aircraft" ? 1 : 0);

        await visit.PressAsync("Inject a fault");
        await page.Locator("[name=target]").SelectOptionAsync(new SelectOptionValue { Label = option });
        await visit.ConfirmAsync("Inject");

        // The form offers half.
        await Expect(visit.Region("Diagnosis").Locator(".fault strong")).ToHaveTextAsync(new Regex($@"^{part} has lost (49|50)\.\d% of its {what}$"));
        await Expect(visit.Part($"{part}: fault")).ToBeVisibleAsync();
        await visit.PressAsync("End flight");
        await visit.ConfirmAsync("End");
        visit.AssertNoProblems();
    }
}
