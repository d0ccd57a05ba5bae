// On every page of a farm: keeps audits on the phone until the server has them, and shows what is unsent.
// On the sign-in page, with no farm and no user, it only sends.
// An audit is a "draft" while it is typed, then "waiting", then "sent" or "refused".
window.auditOutbox = (() => {
  const { farm, user } = document.currentScript.dataset;
  const PREFIX = "fieldops.audit.";
  const RETRY_MS = 15_000;
  const PATIENCE_MS = 30_000;
  const SENT_SHOWN_MS = 10 * 60_000;
  // Audits that the browser refused to store last until the page closes.
  const unstored = new Map();
  let sending = null;

  const address = (audit, leaf) => `/farms/${audit.farm}/audits/${leaf}/`;

  function stored(key) {
    try {
      return JSON.parse(localStorage.getItem(key));
    } catch {
      return null;
    }
  }

  function get(id) {
    return unstored.get(id) ?? stored(PREFIX + id);
  }

  function all() {
    const ids = new Set(unstored.keys());
    try {
      Object.keys(localStorage).filter((key) => key.startsWith(PREFIX)).forEach((key) => ids.add(key.slice(PREFIX.length)));
    } catch { /* Storage is switched off. */ }
    return [...ids].map(get).filter(Boolean).sort((a, b) => a.started - b.started);
  }

  // Each audit has a key of its own, so that two tabs cannot overwrite each other's.
  function put(audit) {
    try {
      localStorage.setItem(PREFIX + audit.id, JSON.stringify(audit));
      unstored.delete(audit.id);
      return true;
    } catch {
      unstored.set(audit.id, audit);
      return false;
    }
  }

  function remove(id) {
    unstored.delete(id);
    try {
      localStorage.removeItem(PREFIX + id);
    } catch { /* It was never stored. */ }
  }

  async function ask(url, options) {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
    try {
      const response = await fetch(url, { ...options, redirect: "error", signal: abort.signal });
      return { status: response.status, ...(await response.json()) };
    } catch {
      return {};
    } finally {
      clearTimeout(timer);
    }
  }

  function post(audit) {
    const { id, plot, day, minutes, unit, notes, cans } = audit;
    return ask(address(audit, "send"), {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-Field-Pass": audit.pass },
      body: JSON.stringify({ id, plot, day, minutes, unit, notes, cans }),
    });
  }

  // The server knows each audit by its id, so sending one again can do no harm.
  async function send(audit) {
    let reply = await post(audit);
    if (reply.status === 403) {
      const sender = await ask(address(audit, "pass"));
      if (sender.user === audit.user) reply = await post({ ...audit, pass: sender.pass });
    }
    if (get(audit.id)?.state !== "waiting") return;
    // Only the id, echoed, proves that the reply is ours and not a Wi-Fi portal's.
    if (reply.received === audit.id) put({ ...audit, state: "sent", url: reply.url, sent: Date.now(), cans: [], pass: "", notes: "" });
    else if (reply.status === 422) put({ ...audit, state: "refused", problems: reply.problems });
    else if (reply.status === 403) put({ ...audit, passLapsed: true });
  }

  function sendAll() {
    sending = Promise.resolve(sending).then(async () => {
      for (const audit of all()) if (audit.state === "waiting") await send(audit);
      show();
    });
    return sending;
  }

  async function adopt(audit) {
    const { user: sender, username, pass } = await ask(address(audit, "pass"));
    if (!pass) return;
    put({ ...audit, user: sender, username, pass, passLapsed: false, notes: `Taken by ${audit.username}. ${audit.notes}` });
    await sendAll();
  }

  function element(tag, text, properties = {}) {
    return Object.assign(document.createElement(tag), { textContent: text }, properties);
  }

  function notice(audit) {
    const mine = audit.user === user;
    const name = `${audit.plotName}, ${audit.day}${mine ? "" : ` (by ${audit.username})`}`;
    const link = (text, href) => element("a", text, { href });
    const open = (text) => link(text, `${address(audit, "form")}?plot=${audit.plot}&audit=${audit.id}`);
    const adoption = element("button", "Take it over", { className: "secondary", onclick: () => adopt(audit) });
    if (audit.state === "sent") return ["ok", `Sent: ${name}.`, audit.url && link("See the result", audit.url)];
    if (audit.state === "draft") return ["info", `Not finished: ${name}.`, mine ? open("Carry on") : adoption];
    if (audit.state === "refused") return ["bad", `Not accepted: ${name}.`, mine ? open("Put it right") : adoption];
    if (!audit.passLapsed) return ["warn", `Not sent yet: ${name}. It is safe on this phone, and goes when there is signal.`];
    const signIn = link("Sign in", `/accounts/login/?next=/farms/${audit.farm}/audits/`);
    return ["warn", `Not sent yet: ${name}. It goes when ${audit.username} signs in.`, mine ? signIn : adoption];
  }

  function show() {
    const editing = document.querySelector("#audit:not([hidden])")?.dataset.id;
    const notices = [];
    for (const audit of all()) {
      const sent = audit.state === "sent";
      if (sent && (Date.now() - audit.sent > SENT_SHOWN_MS || audit.url === location.pathname)) remove(audit.id);
      else if (audit.id !== editing && (audit.user === user || (!sent && audit.farm === farm))) {
        const [tone, text, action] = notice(audit);
        const line = element("p", `${text} `, { className: `notice ${tone}` });
        line.append(action || "");
        notices.push(line);
      }
    }
    if (box.textContent !== notices.map((line) => line.textContent).join("")) box.replaceChildren(...notices);
  }

  const box = element("div", "", { id: "outbox", className: "no-print", role: "status" });
  document.querySelector("main").prepend(box);
  show();
  sendAll();
  window.addEventListener("online", sendAll);
  window.addEventListener("storage", show);
  document.addEventListener("visibilitychange", () => document.hidden || sendAll());
  (function retry() {
    setTimeout(() => sendAll().then(retry), RETRY_MS);
  })();

  // Browsers offer service workers only over HTTPS and on the machine itself.
  if (farm && navigator.serviceWorker) {
    navigator.serviceWorker.register("/service-worker.js").catch(() => {});
    navigator.serviceWorker.ready.then((registration) => registration.active.postMessage({ farm, user }));
  }

  return { farm, all, get, put, remove, sendAll, show };
})();
