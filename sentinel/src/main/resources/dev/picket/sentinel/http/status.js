// Polls the API and keeps the two lists up to date.
import { count, element, failoverDetail, failoverHeadline, masterDetail, masterHeadline } from "./draw.js";

const PAGE_SIZE = 25;
const HISTORY_REFRESH_MILLIS = 5000;
const PATIENCE_MILLIS = 8000;
const URGENCY = { critical: 0, warning: 1, ok: 2 };
const byName = new Intl.Collator([], { numeric: true }).compare;
const byId = (id) => document.getElementById(id);

// A list of cards that fold. Only open cards have a body, and only changed parts are replaced, so
// that focus and selected text survive an update.
class Cards {
  #cards = new Map();
  #choices = new Map();
  #items = [];
  #total = 0;
  #limit = PAGE_SIZE;

  constructor(id, keyOf, headline, detail, whenEmpty) {
    Object.assign(this, { id, keyOf, headline, detail, whenEmpty });
    byId(`${id}-more`).addEventListener("click", () => {
      this.#limit += 4 * PAGE_SIZE;
      this.#draw();
    });
  }

  show(items, total) {
    this.#items = items;
    this.#total = total;
    this.#draw();
  }

  #draw() {
    const shown = this.#items.slice(0, this.#limit);
    this.#cards = new Map(shown.map((item, index) => [this.keyOf(item), this.#card(item, index)]));
    const wanted = [...this.#cards.values()];
    if (wanted.length === 0) wanted.push(element("p", "empty", this.#total > 0 ? "Nothing matches the filter." : this.whenEmpty));
    const list = byId(this.id);
    const staying = new Set(wanted);
    [...list.children].filter((child) => !staying.has(child)).forEach((child) => child.remove());
    wanted.forEach((card, index) => {
      if (list.children[index] !== card) list.insertBefore(card, list.children[index] ?? null);
    });
    byId(`${this.id}-count`).textContent = shown.length < this.#total ? `${shown.length} of ${this.#total}` : this.#total;
    byId(`${this.id}-more`).hidden = shown.length === this.#items.length;
  }

  #card(item, index) {
    const key = this.keyOf(item);
    const card = this.#cards.get(key) ?? this.#newCard(key);
    card.open = this.#choices.get(key) ?? index === 0;
    fill(card.firstChild, this.headline(item));
    fill(card.lastChild, card.open ? this.detail(item) : []);
    return card;
  }

  #newCard(key) {
    const card = element("details", "card", element("summary"), element("div", "detail"));
    card.firstChild.addEventListener("click", (click) => {
      click.preventDefault();
      this.#choices.set(key, !card.open);
      this.#draw();
    });
    return card;
  }
}

function fill(parent, children) {
  const fresh = [...element("div", "", children).childNodes];
  fresh.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  });
  while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
}

const masters = new Cards("masters", (master) => master.name, masterHeadline, masterDetail, "No master is monitored.");
const failovers = new Cards("failovers", (entry) => `${entry.id} ${entry.master}`, failoverHeadline, failoverDetail, "None so far.");
let status = null;
let history = [];
let historyAt = 0;
let historyFor = "";
let heardAt = null;

function drawLists() {
  if (!status) return;
  const wanted = byId("filter").value.trim().toLowerCase();
  const matches = (...texts) => texts.some((text) => text?.toLowerCase().includes(wanted));
  const found = status.masters.filter((master) => matches(master.name, master.address, ...master.replicas.map((replica) => replica.address)));
  found.sort((a, b) => URGENCY[a.health] - URGENCY[b.health] || byName(a.name, b.name));
  masters.show(found, status.masters.length);
  failovers.show(history.filter((entry) => matches(entry.master, entry.old_master, entry.new_master)), history.length);
}

function announce(tone, headline, notes) {
  byId("verdict").className = tone;
  fill(byId("verdict"), [element("strong", "", headline), notes.map((note) => element("span", "", note))]);
  document.title = tone === "ok" ? "Picket" : `${headline} · Picket`;
}

function drawVerdict() {
  const all = status.masters;
  const critical = all.filter((master) => master.health === "critical").length;
  const troubled = all.filter((master) => master.health !== "ok").length;
  const own = [...status.faults, ...(status.tilt ? ["This sentinel has stalled, and is in TILT."] : []), ...status.not_ready.slice(0, 3)];
  const of = `of ${count(all.length, "master")}`;
  const headline =
    critical > 0 ? `${critical} ${of} down or unable to fail over`
    : troubled > 0 ? `${troubled} ${of} degraded`
    : all.length === 0 ? "Nothing is monitored"
    : all.length === 1 ? "The master is healthy"
    : `All ${all.length} masters are healthy`;
  announce(critical > 0 ? "critical" : troubled + own.length > 0 || all.length === 0 ? "warning" : "ok", headline, own);
  const self = all[0]?.sentinels.find((sentinel) => sentinel.self)?.address ?? status.id.slice(0, 8);
  fill(byId("viewpoint"), [`${status.version} · seen from ${self}, ${status.raft.role} in a group of ${status.raft.members}`]);
}

async function get(path) {
  // Not relative to the document, whose address may hold a password that fetch would refuse.
  const response = await fetch(new URL(path, location.origin + location.pathname), { signal: AbortSignal.timeout(PATIENCE_MILLIS) });
  if (!response.ok) throw new Error(`HTTP ${response.status}`);
  return response.json();
}

async function refresh() {
  status = await get("api/status");
  const state = status.masters.map((master) => master.config_epoch + master.state).join();
  if (state !== historyFor || performance.now() - historyAt > HISTORY_REFRESH_MILLIS) {
    history = await get("api/history");
    historyFor = state;
    historyAt = performance.now();
  }
  heardAt = new Date();
}

async function poll() {
  const answered = await refresh().then(() => true, () => false);
  setTimeout(poll, document.hidden ? 10_000 : status?.masters.length > 100 ? 2000 : 1000);
  document.body.classList.toggle("stale", !answered);
  if (answered) {
    drawVerdict();
    drawLists();
  } else {
    announce("critical", "This sentinel does not answer", heardAt ? [`Below is what it said at ${heardAt.toLocaleTimeString()}.`] : []);
  }
}

byId("filter").addEventListener("input", drawLists);
poll();
