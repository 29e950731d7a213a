// A line chart whose values can be read with the pointer or the arrow keys.

import { html, show, svg } from "./dom.js";
import { NOTHING, clockTime, duration } from "./format.js";

const SIZE = 1000; // of the drawing, which is stretched to fit
const MINUTE = 60;
const LONGEST_SPAN = 15 * MINUTE;

/** The least round number that is not below `value`, and whose half is round too. */
function ceiling(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 1.2, 1.6, 2, 3, 4, 6, 8, 10].find((step) => step * power >= value);
}

/** The stretches of points that have a value; a line breaks between them. */
function runs(points, key) {
  const found = [[]];
  for (const point of points) {
    if (point[key] === null) found.push([]);
    else found.at(-1).push(point);
  }
  return found.filter((run) => run.length);
}

export class Chart {
  element = html("section", { class: "card" });
  #design;
  #points = [];
  #span = MINUTE;
  #cursorAt = null;

  /** The first of `series` gives the headline. `leastTop` is the scale while values are small. */
  constructor(design) {
    this.#design = design;
    this.element.addEventListener("pointermove", (event) => this.#point(event));
    this.element.addEventListener("keydown", (event) => this.#step(event));
    for (const leaving of ["pointerleave", "focusout"]) {
      this.element.addEventListener(leaving, () => this.#moveCursor(null));
    }
  }

  plot(points) {
    const end = points.at(-1)?.at;
    const wholeMinutes = Math.floor((end - points[0]?.at) / MINUTE) || 1;
    this.#span = Math.min(wholeMinutes * MINUTE, LONGEST_SPAN);
    this.#points = points.filter((point) => point.at >= end - this.#span);
    this.#draw();
  }

  #point({ clientX }) {
    const box = this.element.querySelector("svg").getBoundingClientRect();
    const at = this.#points.at(-1)?.at - ((box.right - clientX) / box.width) * this.#span;
    this.#moveCursor(this.#points.find((point) => point.at >= at)?.at ?? null);
  }

  #step({ key }) {
    const from = this.#cursorAt ?? this.#points.at(-1)?.at;
    if (key === "ArrowLeft") this.#moveCursor(this.#points.findLast((point) => point.at < from)?.at ?? from);
    if (key === "ArrowRight") this.#moveCursor(this.#points.find((point) => point.at > from)?.at ?? null);
  }

  #moveCursor(at) {
    this.#cursorAt = at;
    this.#draw();
  }

  #draw() {
    const { title, unit, series, format, leastTop, period } = this.#design;
    const chosen = this.#points.find((point) => point.at === this.#cursorAt);
    const shown = chosen ?? this.#points.at(-1) ?? {};
    const reading = ({ key }) => ((shown[key] ?? null) === null ? NOTHING : format(shown[key]));
    const top = ceiling(
      Math.max(leastTop, ...this.#points.flatMap((point) => series.map(({ key }) => point[key]))),
    );
    const axis = (name, labels) =>
      html(
        "div",
        { class: `axis ${name}`, "aria-hidden": true },
        labels.map((label) => html("span", {}, label)),
      );
    const label = `${title} over time; the arrow keys read earlier values`;
    show(
      this.element,
      html(
        "header",
        {},
        html("h2", {}, title),
        html("span", { class: "quiet" }, chosen ? clockTime(chosen.at * 1000) : period),
      ),
      html(
        "p",
        { class: "headline" },
        html("b", {}, reading(series[0])),
        html("span", { class: "quiet" }, reading(series[0]) === NOTHING ? "no traffic to measure" : unit),
      ),
      html(
        "div",
        { class: "plot", tabindex: 0, role: "group", "aria-label": label },
        axis("y", [top, top / 2, 0].map(format)),
        this.#drawing(top, chosen),
        axis("x", [`${duration(this.#span)} ago`, "now"]),
      ),
      html(
        "ul",
        { class: "legend quiet" },
        series.map((each) =>
          html("li", { class: each.tone }, `${each.label} `, html("b", {}, reading(each))),
        ),
      ),
    );
  }

  #drawing(top, chosen) {
    const end = this.#points.at(-1)?.at;
    const x = (point) => (SIZE * (1 - (end - point.at) / this.#span)).toFixed(1);
    const paths = this.#design.series.map(({ key, tone }, index) => {
      const through = (run) =>
        run.map((point) => `${x(point)} ${(SIZE * (1 - point[key] / top)).toFixed(1)}`).join("L");
      const stretches = runs(this.#points, key);
      const area = (run) => `M${x(run[0])} ${SIZE}L${through(run)}V${SIZE}Z`;
      return [
        index === 0 && svg("path", { class: `area ${tone}`, d: stretches.map(area).join("") }),
        svg("path", { class: `line ${tone}`, d: stretches.map((run) => `M${through(run)}h0`).join("") }),
      ];
    });
    return svg(
      "svg",
      { viewBox: `0 0 ${SIZE} ${SIZE}`, preserveAspectRatio: "none", "aria-hidden": true },
      svg("path", { class: "grid", d: [0, SIZE / 2, SIZE].map((y) => `M0 ${y}H${SIZE}`).join("") }),
      paths.reverse(),
      chosen && svg("path", { class: "cursor", d: `M${x(chosen)} 0V${SIZE}` }),
    );
  }
}
