const CHECK_EVERY_MS = 3000;
const panel = document.getElementById("last-message");
const arrival = (root) => root.querySelector("[data-arrived]")?.dataset.arrived;

async function showNewMessage() {
  const reply = await fetch(panel.dataset.url, { redirect: "error" });
  const fresh = new DOMParser().parseFromString(await reply.text(), "text/html").body;
  if (reply.ok && arrival(fresh) !== arrival(panel)) panel.replaceChildren(...fresh.childNodes);
}

// A check that fails is simply made again.
setInterval(() => document.hidden || showNewMessage().catch(() => {}), CHECK_EVERY_MS);
