// A wall display has nobody to press reload, so the page never gives up: once the service answers, it starts afresh.
const retryMilliseconds = 2000;
let lost = false;
let waiting = false;

async function reloadWhenServiceAnswers() {
  if (waiting) return;
  waiting = true;
  while (lost) {
    await new Promise(resolve => setTimeout(resolve, retryMilliseconds));
    const response = await fetch(document.baseURI, { cache: "no-store" }).catch(() => null);
    if (lost && response?.ok) return location.reload();
  }
  waiting = false;
}

document.getElementById("components-reconnect-modal").addEventListener("components-reconnect-state-changed", event => {
  lost = event.detail.state !== "hide";
  reloadWhenServiceAnswers();
});
