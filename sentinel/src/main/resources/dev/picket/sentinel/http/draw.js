// Turns the API's JSON into elements. Strings only ever become text nodes, never markup.

export function element(tag, classes, ...children) {
  const node = document.createElement(tag);
  if (classes) node.className = classes;
  node.append(...children.flat(Infinity).filter((child) => child !== null && child !== false && child !== ""));
  return node;
}

export const count = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;
const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const words = (constant) => constant.replaceAll("-", " ");
const badge = (tone, text) => element("span", `badge ${tone}`, text);
const address = (text) => element("span", "address", text);

function span(millis) {
  if (millis < 1000) return `${millis} ms`;
  if (millis < 120_000) return `${(millis / 1000).toFixed(1)} s`;
  return millis < 7_200_000 ? `${Math.round(millis / 60_000)} min` : `${Math.round(millis / 3_600_000)} h`;
}

function bytes(n) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, n)) / 10));
  return power === 0 ? `${n} B` : `${(n / 1024 ** power).toFixed(1)} ${["", "KB", "MB", "GB"][power]}`;
}

function outlook(master) {
  const { can_fail_over, machines } = master.tolerance;
  if (master.paused_ms > 0) return `failover paused for ${span(master.paused_ms)}`;
  if (!can_fail_over) return "cannot fail over";
  return machines === 0 ? "no sentinel to spare" : `survives ${count(machines, "more failure")}`;
}

export function masterHeadline(master) {
  const state = master.state !== "up" ? words(master.state) : master.health === "ok" ? "healthy" : master.health === "warning" ? "degraded" : "at risk";
  return [element("bdi", "name", master.name), badge(master.health, state), element("span", "aside", outlook(master))];
}

function serverBox(tone, role, where, ...notes) {
  const lines = notes.filter(Boolean).map((note) => element("span", "note", note));
  return element("div", `server ${tone}`, element("span", "role", role), address(where), lines);
}

function replicaBranch(replica) {
  const inSync = replica.state === "in-sync";
  const lag = replica.lag_bytes === null ? "" : ` · lag ${bytes(replica.lag_bytes)}`;
  const priority = replica.priority === null || replica.priority === 100 ? "" : ` · priority ${replica.priority}`;
  const tone = replica.state === "down" ? "critical" : inSync ? "ok" : "warning";
  const obstacle = replica.state !== "down" && replica.obstacle && `not promotable: ${replica.obstacle}`;
  const box = serverBox(tone, "replica", replica.address, words(replica.state) + lag + priority, obstacle);
  return element("li", inSync ? "" : "broken", box);
}

function sentinelChip(sentinel) {
  const traits = [sentinel.leader && "leader", sentinel.self && "this one", sentinel.stock && "Redis Sentinel", !sentinel.up && "down"];
  const note = traits.filter(Boolean).join(", ");
  const chip = element("li", `chip ${sentinel.up ? "ok" : "critical"}`, address(sentinel.address), note && element("span", "note", note));
  chip.title = sentinel.id;
  return chip;
}

export function masterDetail(master) {
  const tone = { up: "ok", down: "critical", suspected: "critical" }[master.state] ?? "warning";
  const { servers, sentinels } = master.tolerance;
  const problems = master.problems.concat(master.pause_reason ? [`Paused because: ${master.pause_reason}`] : []);
  return [
    problems.length > 0 && element("ul", "problems", problems.map((text) => element("li", "", text))),
    element(
      "div",
      "topology",
      serverBox(tone, "master", master.address, `${words(master.state)} · epoch ${master.config_epoch}`),
      master.replicas.length > 0 && element("ul", "branches", master.replicas.map(replicaBranch)),
    ),
    element("h3", "", `Sentinels, quorum ${master.quorum}`),
    element("ul", "chips", master.sentinels.map(sentinelChip)),
    element("p", "note", `To spare: ${count(servers, "server")} and ${count(sentinels, "sentinel")}.`),
  ];
}

export function failoverHeadline(entry) {
  const label =
    entry.outcome !== "promoted" ? badge(entry.outcome === "aborted" ? "critical" : "warning", words(entry.outcome))
    : badge("neutral", entry.cause === "switchover" ? "switched over" : "failed over");
  const time = element("time", "aside", new Date(entry.started_at).toLocaleString([], { dateStyle: "medium", timeStyle: "medium", hourCycle: "h23" }));
  time.dateTime = time.title = entry.started_at;
  return [element("bdi", "name", entry.master), label, time];
}

function phasesOf(entry) {
  const phases = entry.silent_ms > 0 ? [["detect", entry.silent_ms]] : [];
  if (entry.cause === "external") return phases;
  const last = entry.outcome === "aborted" ? "give-up" : "repoint";
  let reached = 0;
  for (const [name, at] of [["choose", entry.chosen_ms], ["promote", entry.announced_ms], [last, entry.ended_ms]]) {
    if (at !== null) {
      phases.push([name, Math.max(0, at - reached)]);
      reached = at;
    }
  }
  return phases;
}

function timeline(phases) {
  const bars = phases.map(([name, millis]) => {
    const bar = element("span", name);
    bar.style.flexGrow = millis + 1;
    return bar;
  });
  const legend = phases.map(([name, millis]) => element("li", name, `${sentence(words(name))} `, element("b", "", span(millis))));
  return element("div", "timeline", element("div", "bar", bars), element("ol", "legend", legend));
}

function candidate(replica) {
  const offset = replica.offset === null ? "" : ` (offset ${replica.offset.toLocaleString()})`;
  const verdict = badge(replica.chosen ? "ok" : "neutral", replica.chosen ? "chosen" : "passed over");
  return element("li", "", address(replica.address), verdict, element("span", "note", sentence(replica.reason_text) + offset));
}

export function failoverDetail(entry) {
  const phases = phasesOf(entry);
  const announced = entry.announced_ms !== null && entry.cause !== "external";
  const facts = [
    `${sentence(entry.cause_text)}.`,
    announced && `Clients were sent to the new master after ${span(entry.silent_ms + entry.announced_ms)}.`,
    entry.note && `${sentence(entry.note)}.`,
    entry.takeovers > 0 && `It had ${count(entry.takeovers, "takeover")} by another driver.`,
    entry.without_majority && "It was done without a majority.",
  ];
  return [
    element("p", "move", address(entry.old_master), entry.new_master && [" → ", address(entry.new_master)]),
    element("p", "", facts.filter(Boolean).join(" ")),
    phases.length > 0 && timeline(phases),
    entry.replicas.length > 0 && element("ul", "candidates", entry.replicas.map(candidate)),
    (announced || entry.outcome === "promoted") && element("p", `loss ${entry.writes_may_be_lost ? "warning" : "ok"}`, `${sentence(entry.loss_text)}.`),
  ];
}
