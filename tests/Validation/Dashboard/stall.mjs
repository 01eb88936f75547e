// Times a live hub client, first alone and then beside one that has stopped reading. Usage: stall.mjs [SECONDS]
import { once } from "node:events";
import WebSocket from "ws";
import { judge, sleep, until, withSite } from "./site.mjs";

const seconds = Number(process.argv[2] ?? 120), separator = "\x1e";

// Enough to fill the sockets' buffers, and then the service's queues, well within the run.
const stalledStreams = 40;

// A client that was held up by the other would wait for as long as the stall lasts.
const allowedGap = 2;

async function subscribe(site, streams, receive) {
  const socket = new WebSocket(`${site.url.replace("http", "ws")}/hubs/live`);
  const send = message => socket.send(JSON.stringify(message) + separator);
  await once(socket, "open");
  send({ protocol: "json", version: 1 });
  await once(socket, "message");
  socket.on("message", data => `${data}`.split(separator).filter(Boolean).forEach(text => receive(JSON.parse(text).item ?? {})));
  for (let id = 0; id < streams; id++) send({ type: 4, invocationId: `${id}`, target: "Subscribe", arguments: ["watched"] });
  const pings = setInterval(() => send({ type: 6 }), 5000).unref();
  return socket.on("close", () => clearInterval(pings));
}

await withSite([], async site => {
  const flight = await site.fly("watched");
  let arrivals = [], lost = 0, told = 0;
  const live = await subscribe(site, 1, item => (item.type === "samples" ? arrivals.push(performance.now() / 1000) : (lost += item.count ?? 0)));
  async function time(what, span) {
    arrivals = [performance.now() / 1000];
    await sleep(span);
    const gaps = [...arrivals.slice(1), performance.now() / 1000].map((end, i) => end - arrivals[i]).sort((a, b) => a - b);
    const at = share => gaps[Math.floor(share * (gaps.length - 1))].toFixed(2);
    judge(gaps.at(-1) < allowedGap, `${what}, samples come every ${at(0.5)} s; 99% within ${at(0.99)} s, all within ${at(1)} s`);
  }

  await sleep(10);
  await time("alone", seconds / 4);
  const stalled = await subscribe(site, stalledStreams, item => (told += item.type === "dropped" ? item.count : 0));
  stalled.pause();
  await time("beside a stalled client", seconds);
  judge(lost === 0 && (await site.api(`flights/${flight}`)).droppedFrames === 0, "the live client and the recording lose nothing");

  // This also proves that the stall reached the service, and did not just fill a buffer.
  stalled.resume();
  await until("the stalled client to learn of its loss", () => told > 0 || stalled.readyState === WebSocket.CLOSED);
  console.log(`ok: the stalled client ${told > 0 ? "is told what it has missed" : "was disconnected"}`);
  [live, stalled].forEach(socket => socket.terminate());
});
