// Leaves a flying engine's page open, samples memory, and then restarts the service under it. Usage: soak.mjs [MINUTES]
// It needs the tool dotnet-gcdump, without which the service's old garbage would look like growth.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { judge, sleep, until, withSite } from "./site.mjs";

const minutes = Number(process.argv[2] ?? 30), samplesAMinute = 4, MiB = 2 ** 20;

// The plots' history takes 20 minutes to fill, so the last two sixths are compared. Garbage comes and goes: a leak shows in the least value.
const allowedGrowth = 1.1;

await withSite([], async site => {
  await site.fly("watched");
  const page = await site.tab();
  const errors = [];
  page.on("pageerror", error => errors.push(error.message));
  page.on("console", message => message.type() === "error" && errors.push(message.text()));
  await page.goto("/assets/watched");
  const plotted = () => page.evaluate(() => document.querySelector("residua-board")?.times?.at(-1)).catch(() => undefined);
  await until("a plot", plotted);
  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable");

  // The runtime's own figure of the heap includes what has died since the last full collection, so the live objects are counted.
  const live = [];
  async function countLive() {
    const { stdout } = await promisify(execFile)("dotnet-gcdump", ["report", "-p", `${site.service.pid}`], { maxBuffer: 64 * MiB });
    const [bytes, objects] = ["bytes", "objects"].map(what => Number(stdout.match(new RegExp(`(\\S+) +GC Heap ${what}`))[1].replace(/\D/g, "")));
    live.push({ "server's live heap, MiB": bytes / MiB, "server's live objects": objects });
    console.error(`live on the server: ${(bytes / MiB).toFixed(1)} MiB in ${objects} objects`);
  }

  const samples = [], began = Date.now();
  while (Date.now() - began < 60_000 * minutes) {
    if (Date.now() - began >= (60_000 * minutes * (live.length + 1)) / 6) await countLive();
    await sleep(60 / samplesAMinute);
    await tools.send("HeapProfiler.collectGarbage");
    const browser = Object.fromEntries((await tools.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]));
    const lines = (await (await fetch(`${site.url}/metrics`)).text()).split("\n");
    const server = name => lines.filter(line => line.startsWith(name)).reduce((sum, line) => sum + Number(line.match(/[} ] ?([\d.E+]+)( \d+)?$/)[1]), 0);
    samples.push({
      "browser heap, MiB": browser.JSHeapUsedSize / MiB,
      "DOM nodes": browser.Nodes,
      "listeners": browser.JSEventListeners,
      "server resident, MiB": server("dotnet_process_memory_working_set") / MiB,
    });
    console.error(`${((Date.now() - began) / 60_000).toFixed(1)} min:`, Object.values(samples.at(-1)).map(value => value.toFixed(1)).join(", "));
  }

  await countLive();
  for (const name of Object.keys(live[0])) {
    const [before, last] = [live[1][name], live.at(-1)[name]];
    judge(last > 0 && last <= allowedGrowth * before, `${name}: ${before.toFixed(1)} after a third of the time, ${last.toFixed(1)} at the end`);
  }

  const sixth = Math.floor(samples.length / 6);
  for (const name of Object.keys(samples[0])) {
    const least = part => Math.min(...part.map(sample => sample[name]));
    const before = least(samples.slice(-2 * sixth, -sixth)), last = least(samples.slice(-sixth));
    judge(last > 0 && last <= allowedGrowth * before, `${name}: ${before.toFixed(1)} in the fifth sixth, ${last.toFixed(1)} in the last`);
  }

  const shown = await plotted();
  judge(shown > 0.9 * 60 * minutes, `after ${minutes} minutes the plots have reached ${shown?.toFixed(0)} s`);
  judge(errors.length === 0, `${errors.length} console errors ${errors.join("; ")}`);

  await site.stop();
  await site.start();
  const restarted = Date.now();
  await site.api("assets/watched/flights", {});
  await until("the page to show the next flight", async () => (await plotted()) < shown);
  console.log(`ok: the page plots the next flight ${((Date.now() - restarted) / 1000).toFixed(1)} s after the service is back`);
});
