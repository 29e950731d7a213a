// The list of messages: the recent ones, the unsent ones, or what a search finds.

import { call } from "./api.js";
import { badge, byId, empty, html, onClick, show, table } from "./dom.js";
import { NOTHING, clockTime, sentence, standing } from "./format.js";
import { openTrace } from "./trace.js";

const FILTERS = {
  recent: { limit: 10, stages: [], none: "No messages yet. They appear here as clients submit them." },
  unsent: {
    limit: 50,
    stages: ["joining", "waiting", "queued", "sending", "in_doubt"],
    none: "No message waits to be sent.",
  },
};
const MOST_FOUND = 50;
const NOT_FOUND =
  "No message has that id or recipient. Finished ones are kept only for the retention period.";

const COLUMNS = [
  ["Id", ({ id }) => html("button", { class: "id", "data-key": id }, id)],
  ["Accepted", ({ accepted_at }) => html("time", { datetime: accepted_at }, clockTime(accepted_at)), "wide"],
  ["From", ({ from }) => html("bdi", {}, from), "wide"],
  ["To", ({ to }) => to],
  ["Provider", ({ provider }) => provider || NOTHING, "wide"],
  ["State", (record) => badge(standing(record))],
];

const list = byId("messages");
let view = { filter: "recent" }; // or { query }

async function search(query) {
  // Digits alone can be either.
  const found = await call("trace", { id: query, limit: MOST_FOUND });
  if (found.length || !/^\+?[\d\s()-]+$/.test(query)) return found;
  return call("trace", { to: query.replace(/[\s()-]/g, ""), limit: MOST_FOUND });
}

/** Returns what it showed; nothing if it failed, or another view was chosen meanwhile. */
async function load() {
  const asked = view;
  const { limit = MOST_FOUND, stages, none = NOT_FOUND } = FILTERS[asked.filter] ?? {};
  try {
    const records = await (asked.query ? search(asked.query) : call("messages", { stages, limit }));
    if (asked !== view) return [];
    const extent = records.length === limit ? `The newest ${limit}` : "Newest first";
    show(
      byId("caption"),
      asked.query
        ? `Results for ${asked.query}`
        : records.length > 0 && `${extent}. Open one for its timeline.`,
    );
    show(list, records.length ? table(COLUMNS, records) : empty(none));
    return records;
  } catch (error) {
    if (asked !== view) return [];
    show(byId("caption"));
    show(list, html("p", { class: "empty error", role: "alert" }, `${sentence(error.message)}.`));
    return [];
  }
}

function select(chosen) {
  view = chosen;
  byId("query").value = view.query ?? "";
  for (const button of byId("filters").children)
    button.setAttribute("aria-pressed", button.dataset.filter === view.filter);
}

function choose(chosen) {
  select(chosen);
  return load();
}

/** Rows stay where they are while one is about to be picked, or is open. */
export async function refreshMessages() {
  const isPointedAt = matchMedia("(hover: hover)").matches && list.querySelector("tbody:hover");
  const isInUse = isPointedAt || list.querySelector(":focus-visible") || byId("trace").open;
  if (isInUse && !view.query) show(byId("caption"), "Held still while you choose.");
  else await load();
}

export function forgetMessages() {
  select({ filter: "recent" });
  show(byId("caption"));
  show(list);
}

byId("search").addEventListener("submit", async (event) => {
  event.preventDefault();
  const query = byId("query").value.trim();
  const records = await choose(query ? { query } : { filter: "recent" });
  if (query && records.length === 1) openTrace(records[0].id);
});
byId("query").addEventListener("input", ({ target }) => {
  if (!target.value && view.query) choose({ filter: "recent" });
});
byId("trace").addEventListener("amended", load);
onClick(byId("filters"), "button", ({ dataset: { filter } }) => choose({ filter }));
onClick(list, "tbody tr", (row) => openTrace(row.querySelector("button").dataset.key));
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target.matches("input")) return;
  event.preventDefault();
  byId("query").select();
  byId("query").focus();
});
