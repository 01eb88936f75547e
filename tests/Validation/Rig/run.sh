#!/usr/bin/env bash
# The two-process rig: the service, and `residua simulate --udp` as its engine. Halfway through, a fault is injected over REST.
# It fails unless every frame is stored, and that fault alone is named. It needs curl and Node.js.
# Usage: run.sh [SECONDS [UDP_PORT]]. RESIDUA_DLL names a built residua.dll; without it, one is built.
set -euo pipefail
seconds=${1:-600} port=${2:-45600} model=turbofan-high-bypass
root=$(cd "$(dirname "$0")/../../.." && pwd)
dll=${RESIDUA_DLL:-}
if [ -z "$dll" ]; then
  dotnet build "$root/src/Api" -c Release -v q
  dll=$root/src/Api/bin/Release/net10.0/residua.dll
fi

work=$(mktemp -d)
ConnectionStrings__Residua='' dotnet "$dll" serve --urls http://127.0.0.1:0 --data "$work/data" >"$work/log" 2>&1 &
service=$! engine=''
trap 'kill $service $engine 2>/dev/null || true; wait; rm -rf "$work"' EXIT
until url=$(grep -om1 'http://127.0.0.1:[0-9]*' "$work/log"); do
  kill -0 "$service" || { cat "$work/log"; exit 1; }
  sleep 0.5
done

get() { curl -sS --fail-with-body "$url/api/v1/$1"; }
post() { curl -sS --fail-with-body -H 'Content-Type: application/json' -d "$2" "$url/api/v1/$1"; }

post assets "{\"id\": \"rig\", \"model\": \"$model\", \"source\": {\"type\": \"udp\", \"port\": $port, \"endAfter\": 5}}" >/dev/null
dotnet "$dll" simulate --model "$model" --seed 1 --udp "127.0.0.1:$port" --duration "$seconds" &
engine=$!
sleep $((seconds / 2))
post assets/rig/injections '{"kind": "component", "target": "hpc", "magnitude": -0.02, "flowMagnitude": -0.02}' >"$work/injection.json"
wait "$engine"
engine=''
sleep 8
get assets/rig >"$work/asset.json"
get assets/rig/flights >"$work/flights.json"
flight=$(node -p "require('$work/flights.json').items[0].id")
rows=$(get "flights/$flight/export?format=csv" | grep -c '^[0-9]' || true)

node - "$work" "$seconds" "$rows" <<'JS'
const [work, seconds, rows] = process.argv.slice(2);
const { link } = require(`${work}/asset.json`), flights = require(`${work}/flights.json`).items, injection = require(`${work}/injection.json`);
const [flight] = flights, sent = Math.round(seconds / link.period), ms = time => `${(1000 * time).toFixed(1)} ms`;
console.log(`Frames: ${sent} sent, ${link.frames} received, ${flight.frames} diagnosed, ${rows} exported.`);
console.log(`Late ${link.late}, duplicate ${link.duplicate}, missing ${link.missing}, rejected ${link.rejected}.`);
console.log(`Frame time: ${Object.entries(link.frameTime).map(([name, time]) => `${name} ${ms(time)}`).join(', ')}; ${link.overruns} overruns.`);
console.log(`Injected at ${injection.start.toFixed(2)} s. Faults: ${JSON.stringify(flight.faults.map(({ candidates, evidence, ...fault }) => fault))}`);
console.log(`Load average: ${require('os').loadavg().join(', ')}`);
const [fault] = flight.faults;
const passed = flights.length === 1 && flight.test && flight.frames === sent && Number(rows) === sent
  && flight.faults.length === 1 && fault.target === injection.target && fault.detected >= injection.start;
console.log(passed ? 'Passed.' : 'Failed.');
process.exit(passed ? 0 : 1);
JS
