// The timeline: any recorded signals over any time. This module finds what the address names, and puts the parts together.
import { download, request } from "./api.js";
import { element, heading, linkTo, setAttribute, setText } from "./dom.js";
import { onStatus } from "./status.js";
import { otherSignals, violationBanner } from "./timeline-cause.js";
import { Chart } from "./timeline-chart.js";
import { button, measureBar, windowBar } from "./timeline-controls.js";
import { Data, findChange, query } from "./timeline-data.js";
import { keysHint, listenToKeys, listenToPointers } from "./timeline-gestures.js";
import { legend } from "./timeline-marks.js";
import { Picker } from "./timeline-picker.js";
import { State } from "./timeline-state.js";
import { times } from "./timeline-times.js";
import { joined } from "./words.js";

// Milliseconds between attempts to open, at first and at most. A PLC or a violation may be about to reach the store.
const [retry, longestRetry] = [500, 10000];

export function openTimeline(node, choice, leaving) {
  const empty = element("p", { className: "empty", role: "status" }, "Reading the recording…");
  node.append(heading("Timeline"), empty);
  let [nextAttempt, failures] = [0, 0];
  onStatus(async ({ file }) => {
    if (performance.now() < nextAttempt) return;
    nextAttempt = Infinity;
    const subject = await findSubject(choice, leaving).catch((error) => {
      nextAttempt = performance.now() + Math.min(retry * ++failures, longestRetry);
      empty.replaceChildren(`The timeline cannot be shown: ${error.message}. Trying again… `);
      if (location.hash !== "#timeline") empty.append(element("a", { href: "#timeline" }, "Show the last minute instead"));
    });
    if (!subject || leaving.aborted) return;
    empty.remove();
    new Timeline(node, choice, { ...subject, isFile: Boolean(file) }, leaving).start();
  }, leaving);
}

async function findSubject(choice, signal) {
  const id = choice.get("violation");
  const [{ plcs }, violation] = await Promise.all([
    request("timeline/plcs", { signal }),
    id && request(`timeline/violations/${encodeURIComponent(id)}`, { signal }),
  ]);
  if (!plcs.length) throw new Error("nothing has been recorded yet");
  const plc = violation?.plc ?? choice.get("plc") ?? plcs[0].name;
  return { plcs, violation, recording: await request(`timeline/signals?${new URLSearchParams({ plc })}`, { signal }) };
}

class Timeline {
  #message = element("p", { className: "message", role: "status" });
  // What the latest action has to say. The next action clears it.
  #told = "";
  #frame = null;
  #steps = Promise.resolve();

  constructor(node, choice, subject, leaving) {
    Object.assign(this, { node, leaving, plcs: subject.plcs });
    this.state = new State(choice, subject, () => this.#changed());
    this.data = new Data(this.state, leaving, () => this.#drawSoon());
    this.chart = new Chart(this.state, this.data, (name, direction) => this.#step(name, direction));
    this.picker = new Picker(this.state);
    this.window = windowBar(this.state, (text) => this.#tell(text));
    this.measure = measureBar(this.state, this.data);
    this.legend = legend(this.data);
    this.others = subject.violation && otherSignals(this.state);
  }

  start() {
    const { node, state, chart } = this;
    node.querySelector(".note").after(
      this.#plcChoice(),
      button("pick", "Signals", () => this.picker.open()),
      button("csv", "CSV", () => this.#save(), "Download as CSV"),
    );
    node.append(element("div", { className: "body" },
      state.violation ? violationBanner(state.violation) : "",
      this.window.node,
      element("div", { className: "stage" }, chart.node, element("p", { id: "timeline-keys", className: "keys" }, keysHint), this.#message),
      element("footer", {}, this.measure.node, this.legend.node),
      this.others?.node ?? "",
    ), this.picker.node, chart.failures.dialog);
    listenToPointers(chart, state);
    chart.node.setAttribute("aria-describedby", "timeline-keys");
    listenToKeys(chart, state, chart.step);
    if (node.contains(document.activeElement)) chart.node.focus({ preventScroll: true, focusVisible: false });
    this.#told = state.complaints.join(" ");

    const sizes = new ResizeObserver(() => this.#update());
    sizes.observe(chart.track);
    this.leaving.addEventListener("abort", () => sizes.disconnect());
    onStatus(() => {
      if (document.hidden || !this.data.isDue) return;
      state.advance();
      this.data.ask(chart.width, { again: true });
    }, this.leaving);
  }

  #plcChoice() {
    if (this.plcs.length === 1) return "";
    const options = this.plcs.map(({ name }) => element("option", { value: name, selected: name === this.state.plc }, name));
    const onchange = ({ target }) => (location.hash = linkTo("timeline", { plc: target.value, ...this.state.window }));
    return element("select", { className: "plc-choice", ariaLabel: "PLC", onchange }, ...options);
  }

  #changed() {
    this.#told = "";
    this.#update();
  }

  #update() {
    this.data.ask(this.chart.width);
    this.#drawSoon();
  }

  #tell(text) {
    this.#told = text;
    this.#drawSoon();
  }

  #drawSoon() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      for (const part of [this.chart, this.window, this.picker, this.legend, this.others]) part?.draw();
      this.measure.draw(this.chart.width);
      const { plc, following } = this.state;
      setText(this.node.querySelector(".note"), joined(this.plcs.length === 1 && plc, following && "following the present"));
      setAttribute(this.chart.node, "aria-busy", this.data.isWaiting);
      this.#drawMessage();
    });
  }

  #drawMessage() {
    const { state, data } = this;
    const recorded = data.window?.recorded;
    let parts = [];
    if (this.#told) parts = [this.#told];
    else if (data.error) parts = [`The chart is not up to date: ${data.error.message}. Trying again…`];
    else if (!state.signals.length) parts = ["No signal is shown.", button("", "Add signals", () => this.picker.open())];
    else if (recorded && !data.isWaiting && (state.to < recorded.from || state.from > recorded.to)) {
      const from = state.to < recorded.from ? recorded.from : recorded.to - state.span;
      const span = `Nothing was recorded in this time. The scans go from ${times.brief(recorded.from)} to ${times.brief(recorded.to)}.`;
      parts = [span, button("", "Show the nearest", () => state.show(from, from + state.span))];
    } else if (data.window?.lacks_repeats) {
      parts = ["Marks may be missing here: the store was full, and kept only the first 10 failures of a requirement in each minute. A shift report counts all."];
    }
    if (this.#message.textContent !== parts.map((part) => part.textContent ?? part).join("")) this.#message.replaceChildren(...parts);
  }

  // Steps wait for one another, since each starts where the last one ended.
  #step(name, direction) {
    this.#steps = this.#steps.then(async () => {
      const { state } = this;
      const { cursor, cursors } = state;
      const start = [cursors[cursor], cursors.a, cursors.b].find((t) => state.shows(t)) ?? (direction === "after" ? state.from : state.to);
      state.choose({ selected: name });
      const t = await findChange(state.plc, name, direction, start, this.leaving);
      if (t === null) this.#tell(`${name} has no ${direction === "after" ? "later" : "earlier"} change in the recording.`);
      else state.setCursor(cursor, t);
    }).catch((error) => this.#tell(`The change cannot be found: ${error.message}.`));
  }

  async #save() {
    const { plc, from, to, signals } = this.state;
    if (!signals.length) return this.picker.open();
    await download(`timeline.csv?${query(plc, from, to, signals)}`, `${plc}-${times.full(from).replace(/\W+/g, "-")}.csv`)
      .catch((error) => this.#tell(`The scans cannot be saved: ${error.message}.`));
  }
}
