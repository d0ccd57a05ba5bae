// Keeps each visited farm's audit form, and opens it when a page of that farm cannot be reached.
// No other page is kept: yesterday's run times must never pass for today's.
const CACHE = "fieldops-audit-form";
const FORM_PATH = /^\/farms\/[\w-]+\/audits\/form\/$/;
const PATIENCE_MS = 4000;
// A large farm's form is slow to make, so it is fetched again at most once an hour.
const LARGE_FORM_BYTES = 200_000;
const LARGE_FORM_LIFE_MS = 3600_000;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));
self.addEventListener("message", (event) => event.waitUntil(keepForm(event.data).catch(() => {})));

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const { origin, pathname } = new URL(request.url);
  if (origin !== self.location.origin) return;
  if (request.method !== "GET") {
    if (pathname === "/accounts/logout/") event.waitUntil(caches.delete(CACHE));
  } else if (FORM_PATH.test(pathname) && request.mode === "navigate") {
    event.respondWith(freshOrKept(request, pathname));
  } else if (pathname.startsWith("/static/")) {
    event.respondWith(freshOrKept(request, pathname));
  } else if (request.mode === "navigate" && (pathname === "/" || pathname.startsWith("/farms/"))) {
    event.respondWith(fetch(request).catch(() => toKeptForm(pathname)));
  }
});

async function keepForm({ farm, user }) {
  const cache = await caches.open(CACHE);
  const path = `/farms/${farm}/audits/form/`;
  for (const request of await keptForms()) {
    const owner = (await cache.match(request))?.headers.get("X-User");
    if (owner !== user) await cache.delete(request);
  }
  const kept = (await cache.match(path))?.headers;
  if (kept?.get("X-Bytes") > LARGE_FORM_BYTES && Date.now() - kept.get("X-Kept") < LARGE_FORM_LIFE_MS) return;

  const response = await fetch(path, { redirect: "error" });
  if (!response.ok) return cache.delete(path);
  const html = await response.text();
  const files = [...html.matchAll(/(?:src|href)="(\/static\/[^"]+)"/g)].map((match) => match[1]);
  await cache.addAll([...new Set(files)]);
  const headers = {
    "Content-Type": response.headers.get("Content-Type"),
    "Content-Security-Policy": response.headers.get("Content-Security-Policy") ?? "",
    "X-User": user,
    "X-Bytes": html.length,
    "X-Kept": Date.now(),
  };
  await cache.put(path, new Response(html, { headers }));
}

async function keptForms() {
  const requests = await (await caches.open(CACHE)).keys();
  return requests.filter((request) => FORM_PATH.test(new URL(request.url).pathname));
}

// One bar of signal is worse than none: a request can hang for minutes.
async function freshOrKept(request, path) {
  const kept = await caches.match(path, { ignoreVary: true });
  if (!kept) return fetch(request);
  const fresh = fetch(request).then((response) => (response.status >= 500 ? kept : response), () => kept);
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept))]);
}

async function toKeptForm(pathname) {
  const farm = pathname.split("/")[2];
  const form = (await keptForms()).findLast((request) => !farm || request.url.includes(`/farms/${farm}/`));
  return form ? Response.redirect(`${form.url}?offline`) : Response.error();
}
