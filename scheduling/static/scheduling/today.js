// A phone keeps a page open for days. Once the farm's day is over, it must not pass for today's.
const dayEnds = Date.now() + 1000 * Number(document.currentScript.dataset.secondsLeft);

function reloadIfStale() {
  if (!document.hidden && navigator.onLine && Date.now() > dayEnds) window.location.reload();
}

document.addEventListener("visibilitychange", reloadIfStale);
window.addEventListener("pageshow", reloadIfStale);
setInterval(reloadIfStale, 60_000);
