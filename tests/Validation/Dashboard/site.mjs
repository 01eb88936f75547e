// A service of its own on a free loopback port, and Chromium. RESIDUA_DLL names the residua.dll, and CHROMIUM the browser.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { chromium } from "playwright-core";

const dll = process.env.RESIDUA_DLL ?? fileURLToPath(new URL("../../../src/Api/bin/Release/net10.0/residua.dll", import.meta.url));
const patience = 120;

export const model = "turbofan-high-bypass";

export const sleep = seconds => setTimeout(1000 * seconds);

export async function until(what, read) {
  for (const end = Date.now() + 1000 * patience; Date.now() < end; await sleep(0.25)) {
    const found = await read();
    if (found) return found;
  }
  throw new Error(`Waited in vain for ${what}.`);
}

/** Prints a finding. One that does not hold fails the run. */
export function judge(holds, finding) {
  console.log(`${holds ? "ok" : "FAILED"}: ${finding}`);
  if (!holds) process.exitCode = 1;
}

class Site {
  url = "http://127.0.0.1:0";

  constructor(data, options) {
    Object.assign(this, { data, options });
  }

  async start() {
    let log = "";
    this.service = spawn("dotnet", [dll, "serve", "--urls", this.url, "--data", this.data, ...this.options], {
      env: { ...process.env, ConnectionStrings__Residua: "" },
      stdio: ["ignore", "pipe", "inherit"],
    });
    this.exit = once(this.service, "exit");
    this.service.stdout.on("data", text => (log += text));
    [, this.url] = await until("the service", () => {
      if (this.service.exitCode !== null) throw new Error(`The service did not start.\n${log}`);
      return log.match(/listening on: (http:\S+)\s/);
    });
  }

  async stop() {
    this.service.kill();
    await this.exit;
  }

  /** Runs a command of the executable to its end. */
  command(...words) {
    return promisify(execFile)("dotnet", [dll, ...words]);
  }

  /** A GET, or a POST if there is a body. */
  async api(route, body) {
    const request = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`${this.url}/api/v1/${route}`, request);
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`);
    return response.json();
  }

  /** Adds a simulated engine, and starts its flight. */
  async fly(id) {
    await this.api("assets", { id, model, source: { type: "simulator" } });
    return (await this.api(`assets/${id}/flights`, {})).id;
  }

  async tab() {
    this.browser ??= await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
    const page = await this.browser.newPage({ baseURL: this.url, viewport: { width: 1400, height: 1000 } });
    page.setDefaultTimeout(1000 * patience);
    return page;
  }
}

export async function withSite(options, check) {
  const site = new Site(await mkdtemp(join(tmpdir(), "residua-dashboard-")), options);
  try {
    await site.start();
    await check(site);
  } finally {
    await site.browser?.close();
    await site.stop();
    await rm(site.data, { recursive: true });
  }
}
