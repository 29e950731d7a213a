// Logging in and out, and the refresh that keeps the page live.

import { LoggedOut, call } from "./api.js";
import { byId, show } from "./dom.js";
import { clockTime, sentence } from "./format.js";
import { forgetMessages, refreshMessages } from "./messages.js";
import { watchProviders } from "./providers.js";
import { showHealth, showStatus } from "./status.js";
import { closeTrace, refreshTrace } from "./trace.js";
import { showTraffic } from "./traffic.js";

const REFRESH_MS = 2000;

let timer;
let round = 0; // an answer to an earlier round is out of date
let heardAt = null;

async function refresh() {
  clearTimeout(timer);
  const own = ++round;
  try {
    const [status, samples] = await Promise.all([call("status"), call("traffic")]);
    if (own !== round) return;
    heardAt = Date.now();
    showView("dashboard");
    showStatus(status);
    showTraffic(samples);
    await Promise.all([refreshMessages(), refreshTrace()]);
  } catch (error) {
    if (own !== round) return;
    if (error instanceof LoggedOut) return showLogin(heardAt && "Your login has ended.");
    showDisconnected(error);
  }
  if (own === round && !document.hidden) timer = setTimeout(refresh, REFRESH_MS);
}

function showView(name) {
  byId("login").hidden = name !== "login";
  byId("dashboard").hidden = byId("log-out").hidden = name !== "dashboard";
  byId("dashboard").classList.remove("stale");
  show(byId("disconnected"));
}

function showDisconnected(error) {
  const age = heardAt ? ` The figures below are from ${clockTime(heardAt)}.` : "";
  show(byId("disconnected"), `${sentence(error.message)}.${age} Trying again…`);
  byId("dashboard").classList.add("stale");
  showHealth(["Disconnected", "bad"]);
}

function showLogin(reason) {
  clearTimeout(timer);
  round++;
  heardAt = null;
  closeTrace();
  forgetMessages();
  showHealth(null);
  showView("login");
  show(byId("login-error"), reason);
  byId("password").focus();
}

byId("login").addEventListener("submit", async (event) => {
  event.preventDefault();
  show(byId("login-error"));
  try {
    await call("login", { password: byId("password").value });
  } catch (error) {
    show(byId("login-error"), `${sentence(error.message)}.`);
    byId("password").select();
    return;
  }
  byId("password").value = "";
  refresh();
});

byId("log-out").addEventListener("click", () =>
  call("logout").then(
    () => showLogin(),
    (error) => show(byId("disconnected"), `You are still logged in: ${error.message}.`),
  ),
);

document.addEventListener("visibilitychange", () => {
  if (!document.hidden && byId("login").hidden) refresh();
});

watchProviders(refresh);
refresh();
