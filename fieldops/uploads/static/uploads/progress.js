const bar = document.getElementById("progress");
const stage = document.getElementById("stage");

async function poll() {
  try {
    const reply = await fetch(`${location.pathname}?progress`, { redirect: "manual" });
    const state = reply.ok ? await reply.json() : { working: reply.status >= 500 };
    if (!state.working) return location.replace(location.pathname);
    if (state.stage) {
      if (stage.textContent !== state.stage) stage.textContent = state.stage;
      bar.value = state.share;
    }
  } catch {
    // The signal may come back; the work goes on meanwhile.
  }
  setTimeout(poll, 1000);
}

poll();
