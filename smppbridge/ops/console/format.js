// Numbers and times in words.

export const NOTHING = "–";

const rounded = (value, digits) => value.toLocaleString("en", { maximumFractionDigits: digits });

export const amount = (value) => rounded(value, value < 100 ? 1 : 0);
export const money = (value) => rounded(value, 2);
export const percent = (value) => `${rounded(value, 1)}%`;
export const latency = (seconds) => (seconds < 1 ? `${amount(seconds * 1000)} ms` : `${amount(seconds)} s`);
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${amount(count)} ${noun}${count === 1 ? "" : "s"}`;

export function duration(seconds) {
  if (seconds < 60) return `${Math.max(Math.floor(seconds), 0)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  if (seconds < 172800) return `${Math.floor(seconds / 3600)} h`;
  return `${Math.floor(seconds / 86400)} days`;
}

export const secondsOf = (moment) => Date.parse(moment) / 1000;

/** In the reader's time zone, with the date unless it is today. */
export function clockTime(moment) {
  const date = new Date(moment);
  const time = date.toLocaleTimeString("en-GB");
  if (date.toDateString() === new Date().toDateString()) return time;
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short" })} ${time}`;
}

export const fullTime = (moment) =>
  new Date(moment).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "long" });

const STATES = {
  DELIVRD: ["Delivered", "good"],
  UNDELIV: ["Undelivered", "bad"],
  REJECTD: ["Rejected", "bad"],
  EXPIRED: ["Expired", "bad"],
  DELETED: ["Cancelled", "grey"],
  UNKNOWN: ["Unknown", "warn"],
};

/** The label and the tone of where a message stands. */
export const standing = ({ state, stage }) =>
  STATES[state] ?? [sentence(stage.replace("_", " ")), stage === "in_doubt" ? "warn" : "blue"];
