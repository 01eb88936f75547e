# What a page of the manual runs in. ManualTests sets RESIDUA_DLL, RESIDUA_URL and the environment, and appends the page's commands.
set -euo pipefail
service='' rig=''

await() {
  for _ in $(seq 480); do
    "$@" >/dev/null 2>&1 && return
    [ -z "$service" ] || kill -0 "$service" || break
    sleep 0.25
  done
  echo "Waited in vain for: $*" >&2
  exit 1
}

stop() {
  [ -z "$service" ] || { kill "$service"; wait "$service"; }
  service=''
}
trap 'kill $rig $service 2>/dev/null || true; wait' EXIT

serving() {
  [ -n "$service" ] || residua serve
  [ -z "$rig" ] || await rig_flies
}

rig_flies() { curl "$RESIDUA_URL/api/v1/assets/cell-1" | jq -e '.link.rig and .link.frames > 100'; }

# A command that never ends is one that a reader runs in another terminal.
residua() {
  case " $* " in
    '  ' | ' serve '*)
      env dotnet "$RESIDUA_DLL" "$@" &
      service=$!
      await curl "$RESIDUA_URL/readyz" ;;
    *' --udp '*)
      env dotnet "$RESIDUA_DLL" "$@" &
      rig=$!
      await rig_flies ;;
    *) env dotnet "$RESIDUA_DLL" "$@" ;;
  esac
}

# The tests' own build stands for the one that `dotnet run` would make, and `dotnet test` is what is running.
dotnet() {
  case "$*" in
    'run --project src/Api -c Release') residua ;;
    'run --project src/Api -c Release -- '*) residua "${@:7}" ;;
    test) ;;
    *) echo "Mark the block with <!-- not run: REASON -->, for: dotnet $*" >&2; exit 1 ;;
  esac
}

curl() { command curl --no-progress-meter --fail-with-body --max-time 120 "$@"; }
