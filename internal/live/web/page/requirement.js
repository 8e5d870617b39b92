// One requirement, failed or not: what it means, how it stands, its signals, its failures, its reaction times and its text.
import { closeButton, element, fill, heading, linkTo, setAttribute, setName, setText } from "./dom.js";
import { failureList } from "./failures.js";
import { follow } from "./paging.js";
import { counts, showState } from "./requirement-state.js";
import { signalList } from "./signals.js";
import { onStatus } from "./status.js";
import { drawTrend } from "./trend.js";
import { capital, joined, length } from "./words.js";

const line = (className) => element("p", { className });
const section = (className, title, ...content) => element("section", { className }, element("h3", { tabIndex: -1 }, title), ...content);

function jump(name, part) {
  function onclick() {
    part.firstElementChild.focus({ preventScroll: true });
    part.scrollIntoView();
  }
  return element("button", { type: "button", className: "quiet", onclick }, `${name} ↓`);
}

function textOf({ written, attributes }) {
  const blocks = written.map(({ file, line, text }, i) => {
    const place = `${i ? "Used" : "Written"} in ${file}${line ? `, line ${line}` : ""}`;
    return element("figure", {}, element("figcaption", {}, place), text && element("pre", {}, text));
  });
  const term = ({ name, formula, text }) => element("div", {}, element("dt", {}, capital(name)), element("dd", {}, joined(formula, text)));
  const checked = element("figure", {}, element("figcaption", {}, "As it is checked"), element("dl", { className: "formulas" }, ...attributes.map(term)));
  return attributes.length ? [...blocks, checked] : blocks;
}

export function openRequirement(node, choice, signal) {
  const [plc, id] = [choice.get("plc") ?? "", choice.get("requirement")];
  let status;
  onStatus((latest) => (status = latest), signal);

  const signals = signalList(element("ul", { className: "live" }));
  const failures = failureList({ plc, requirement: id }, signal);
  const [trend, text] = [element("div"), element("div", { className: "text" })];
  const toTimeline = element("a", { className: "button", hidden: true }, "Timeline");
  const standing = element("p", { className: "standing live" }, element("span", { className: "state" }), element("span", { className: "counts" }));
  const trouble = element("p", { className: "trouble", role: "status" });
  const jumps = element("nav", { className: "jumps", ariaLabel: "Parts of this view" });
  const parts = {
    about: element("section", { className: "about" }, line("description"), line("sentence"), standing, line("terms"), line("advice"), jumps),
    signals: section("values", "Signals", signals.node),
    text: section("", "Text", text),
    times: section("times", "Reaction times", trend),
  };
  const stored = section("", "Violations and doubtful failures", failures.node, failures.pager);
  const toTimes = jump("Reaction times", parts.times);
  jumps.append(jump("Violations", stored), toTimes);
  const scroll = element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "Requirement" }, trouble, ...Object.values(parts), stored);
  node.append(heading("", toTimeline, closeButton()), scroll);
  setName(node.querySelector("h2"), joined(plc, id));
  const reveal = (isKnown) => [toTimeline, ...Object.values(parts)].forEach((part) => (part.hidden = !isKnown));
  reveal(false);

  // when returns a function that calls act each time that it is given other values than before.
  const when = (act) => {
    let seen;
    return (...values) => seen !== (seen = JSON.stringify(values)) && act(...values);
  };
  const showText = when((written, attributes) => text.replaceChildren(...textOf({ written, attributes })));
  const showFailures = when(failures.changed);

  function show(r) {
    reveal(true);
    setText(trouble, "");
    const { failures: failed, work } = counts(r);
    const allCounts = joined(failed || "No violations", work);
    const isOpen = r.pending && !r.plain_invariant;
    fill(parts.about, {
      description: r.description,
      sentence: r.sentence,
      counts: status.file ? allCounts : `${allCounts} since plcmon started, or this requirement changed`,
      terms: joined(`Priority ${r.priority}`, r.tolerance_seconds && `tolerance ${length(r.tolerance_seconds)}`, r.limit_checked, isOpen && "an obligation is open"),
      advice: r.advice && `What to do: ${r.advice}`,
    });
    showState(standing.firstElementChild, r, status.plcs.some(({ name, problem }) => name === r.plc && problem));
    setText(parts.signals.firstElementChild, status.file ? "Signals at the last scan" : "Signals");
    signals.show(r.signals.map((s) => ({ ...s, key: s.name, label: s.name, isOneOfSeveral: status.plcs.length > 1 })));
    setAttribute(toTimeline, "href", linkTo("timeline", { plc: r.plc, signal: r.signals.map(({ name }) => name) }));
    showText(r.written, r.is_sentence ? [] : r.attributes);
    showFailures(r.violation_count, r.doubtful, r.failing, r.in_doubt);
    parts.times.hidden = toTimes.hidden = !r.timed;
    if (!r.timed || trend.firstChild) return;
    drawTrend(trend, r.plc, r.id, status.file, signal);
    if (choice.has("trend")) toTimes.click();
  }

  follow({
    path: () => `requirement?${new URLSearchParams({ plc, requirement: id })}`,
    show,
    fail(error) {
      if (!error.status) return; // The top bar says that plcmon does not answer.
      reveal(false);
      setText(trouble, `Only what was recorded can be shown: ${error.message}.`);
    },
    signal,
  });
}
