// Runs axe-core on the dashboard's pages, in both themes, at desktop and tablet width. A serious or critical finding fails it.
import axe from "axe-core";
import { judge, sleep, until, withSite } from "./site.mjs";

await withSite(["--demo"], async site => {
  const flight = await site.fly("faulty");
  await sleep(10);
  await site.api("assets/faulty/injections", { kind: "sensor", target: "Ps3", magnitude: -0.05 });
  await until("the fault", async () => (await site.api(`flights/${flight}`)).faults.length > 0);
  const worn = await until("an engine with a past", async () => (await site.api("ranking")).items.find(row => row.outlook?.egtMargin)?.asset);
  const trend = `/assets/${worn}`;

  // Each view is a path, and the button that opens a dialog on it.
  const views = [
    ["/"], ["/assets/faulty"], ["/assets/faulty", "Inject a fault"], ["/assets/faulty", "Settings"], ["/assets/demo-aircraft"], ["/assets/demo-launcher"],
    [`/flights/${flight}`], ["/alerts"], ["/ranking"], [`${trend}/trend`], [`${trend}/report`], ["/setups"], ["/keys"], ["/audit"], ["/not-found"],
  ];
  const page = await site.tab();
  let errors = [];
  page.on("pageerror", error => errors.push(error.message));
  page.on("console", message => message.type() === "error" && errors.push(message.text()));
  for (const [path, button] of views) {
    await page.goto(path);
    await page.getByRole("heading", { level: 1 }).waitFor();
    if (button) await page.getByRole("button", { name: button, exact: true }).click();
    await sleep(2);
    await page.evaluate(axe.source);
    const findings = new Set();
    for (const [colorScheme, width] of [["light", 1400], ["dark", 1400], ["light", 800], ["dark", 800]]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 1000 });
      await sleep(0.5);
      const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"] }));
      for (const { id, nodes } of violations.filter(({ impact }) => impact === "serious" || impact === "critical")) {
        findings.add(`${colorScheme} ${width}: ${id} ×${nodes.length}: ${nodes[0].html.slice(0, 160)} ${nodes[0].any[0]?.message ?? ""}`);
      }
    }

    judge(findings.size + errors.length === 0, [`${path} ${button ?? ""}`, ...findings, ...errors].join("\n    "));
    errors = [];
  }

  const planted = await page.evaluate(() => window.axe.run(document.body.appendChild(document.createElement("button"))));
  judge(planted.violations.some(({ id }) => id === "button-name"), "a planted button with no name is found");
});
