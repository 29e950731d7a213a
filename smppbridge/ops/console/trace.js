// One message and its timeline, in a dialog.

import { call } from "./api.js";
import { badge, byId, empty, html, onClick, show } from "./dom.js";
import { clockTime, duration, fullTime, latency, secondsOf, sentence, standing } from "./format.js";

const STEPS = {
  attempt: "Attempt to send",
  report: "Provider's report",
  final: "Settled",
  receipt: "Receipt to the client",
  doubt: "In doubt",
};
const TOO_LATE = {
  retry: "It is scheduled for later, or no longer waits.",
  cancel: "Too late: it may have reached the provider.",
};

const dialog = byId("trace");
let openId = null;

export function openTrace(id) {
  openId = id;
  show(byId("trace-title"), `Message ${id}`);
  show(byId("trace-error"));
  show(byId("trace-body"), empty("Loading…"));
  dialog.showModal();
  refreshTrace();
}

export function closeTrace() {
  dialog.close();
  show(byId("trace-title"));
  show(byId("trace-body"));
}

export async function refreshTrace() {
  if (!dialog.open) return;
  const id = openId;
  let content;
  try {
    const record = (await call("trace", { id, limit: 1000 })).find((each) => each.id === id);
    content = record
      ? [facts(record), actions(record), html("h3", {}, "Timeline"), timeline(record)]
      : empty("It is no longer kept.");
  } catch (error) {
    content = html("p", { class: "empty error" }, `${sentence(error.message)}.`);
  }
  if (dialog.open && id === openId) show(byId("trace-body"), content);
}

function facts(record) {
  const { reason } = record;
  const rows = [
    ["State", [badge(standing(record)), " ", html("code", { class: "quiet" }, record.state)]],
    [
      "Reason",
      reason &&
        sentence(reason.meaning) + (reason.provider_code && ` (provider's code ${reason.provider_code})`),
    ],
    ["From", html("bdi", {}, record.from)],
    ["To", record.to],
    ["Account", record.account],
    ["Provider", record.provider],
    ["Price", record.price],
    ["Accepted", fullTime(record.accepted_at)],
    ["Waits until", record.next_at && fullTime(record.next_at)],
    ["Client's ids", record.known_as.some((id) => id !== record.id) && record.known_as.join(", ")],
  ];
  return html(
    "dl",
    {},
    rows.map(([name, value]) => (value ? [html("dt", {}, name), html("dd", {}, value)] : [])),
  );
}

function actions({ stage }) {
  const isAtRest = stage === "waiting" || stage === "queued";
  return (
    (isAtRest || stage === "joining") &&
    html(
      "div",
      { class: "actions" },
      isAtRest && html("button", { "data-action": "retry", "data-key": "retry" }, "Retry now"),
      html("button", { "data-action": "cancel", "data-key": "cancel", class: "error" }, "Cancel message"),
    )
  );
}

function timeline(record) {
  const toneOf = (what) => ({ final: standing(record)[1], doubt: "warn" })[what] ?? "grey";
  return html(
    "ol",
    { class: "timeline" },
    record.steps.map(({ at, what, detail }, index) => {
      const after = secondsOf(at) - secondsOf(record.accepted_at);
      const when = index ? `+${after < 60 ? latency(after) : duration(after)}` : clockTime(at);
      return html(
        "li",
        { class: toneOf(what) },
        html(
          "header",
          {},
          html("b", {}, STEPS[what] ?? sentence(what)),
          html("time", { class: "quiet", datetime: at, title: fullTime(at) }, when),
        ),
        html("p", { class: "quiet" }, detail),
      );
    }),
  );
}

onClick(dialog, "[data-action]", async ({ dataset: { action } }) => {
  if (action === "cancel" && !confirm("Cancel this message? It will never be sent.")) return;
  try {
    const changed = await call(action, { ids: [openId] });
    show(byId("trace-error"), !changed.length && TOO_LATE[action]);
    dialog.dispatchEvent(new Event("amended"));
  } catch (error) {
    show(byId("trace-error"), `Could not ${action} it: ${error.message}.`);
  }
  refreshTrace();
});
dialog.addEventListener("pointerdown", ({ clientX }) => {
  if (clientX < dialog.getBoundingClientRect().left) dialog.close();
});
