// One violation: its sentence, its advice and its diagram. The view follows it until it has ended.
import { address, download, request, send } from "./api.js";
import { closeButton, element, fill, heading, linkTo, setText } from "./dom.js";
import { requirementLink } from "./requirement-state.js";
import { now, onStatus } from "./status.js";
import { capital, exactClock, joined, reason } from "./words.js";

const askEvery = 1500;

const term = (name, text) => element("div", {}, element("dt", {}, name), element("dd", {}, text));
const button = (className, text) => element("a", { className: `button ${className}` }, text);
const pathOf = (id) => `violations/${encodeURIComponent(id)}`;

function build(node) {
  const links = element("div", { className: "links", hidden: true },
    button("open-timeline", "Open in timeline"), button("to-requirement", "Show requirement"), button("csv", "Scans as CSV"));
  node.replaceChildren(
    heading("Violation", closeButton()),
    element("div", { className: "scroll", tabIndex: 0, role: "group", ariaLabel: "Violation" },
      ...["description", "sentence", "advice"].map((className) => element("p", { className })),
      element("p", { className: "trouble", role: "status" }, "Reading the recording…"),
      element("div", { className: "figure" }, element("img", { alt: "", hidden: true })),
      links,
      element("dl", { className: "moments" }),
      element("details", { hidden: true }, element("summary", {}, "The requirement as it was then"), element("dl", { className: "attributes" })),
      element("nav", { hidden: true, ariaLabel: "Latest violations" },
        element("h3", {}, "Latest violations of this requirement"), element("div", { className: "others" }))),
  );
  node.querySelector("h2").id = "violation-title";
  node.setAttribute("aria-labelledby", "violation-title");
}

export function openViolation(node, choice, signal) {
  build(node);
  const id = choice.get("violation");
  let shown = null;
  let goesOn = false;
  let nextAt = 0;

  // update reports whether there may be more to show later.
  async function update() {
    const v = await request(pathOf(id), { signal });
    signal.throwIfAborted();
    goesOn = !v.ended;
    // What comes just after a fresh violation has not happened yet.
    const isFresh = now() - new Date(v.first.time) < askEvery;
    if (!shown || shown.isFresh || shown.ended !== v.ended) {
      describe(node, v);
      await Promise.all([draw(node, v, signal), listOthers(node, v, signal)]);
    }
    shown = { isFresh, ended: v.ended };
    return isFresh || goesOn;
  }

  async function ask() {
    if (performance.now() < nextAt) return;
    nextAt = Infinity;
    let again;
    try {
      again = await update();
      fill(node, { trouble: "" });
    } catch (error) {
      if (signal.aborted) return;
      again = goesOn || error.status !== 404;
      fill(node, { trouble: `This cannot be ${shown ? "kept up to date" : "shown"}: ${error.message}.` });
    }
    if (again) nextAt = performance.now() + askEvery;
  }

  ask();
  onStatus(ask, signal); // A status comes only while plcmon answers.
}

function describe(node, v) {
  const part = (selector) => node.querySelector(selector);
  setText(part("h2"), `${joined(v.plc, v.requirement)} ${v.doubtful ? "seemed to fail" : "violated"} at ${exactClock(v.first.time)}`);
  fill(node, { description: v.description, advice: !v.doubtful && v.advice ? `What to do: ${v.advice}` : "" });
  // A long name may break after an underscore. A time must not break at its point.
  part(".sentence").replaceChildren(...reason(v).split(/(?<=_)/).flatMap((words) => [words, element("wbr")]));
  const moments = v.marks.map((mark) => term(capital(mark.label), exactClock(mark.time)));
  if (v.ended && v.last.scan !== v.first.scan) moments.push(term("Last failing scan", exactClock(v.last.time)));
  if (!v.ended) moments.push(term("End", "not seen so far"));
  part(".moments").replaceChildren(...moments);
  const formulas = v.attributes.map((a) => term(capital(a.name), joined(a.formula, a.text)));
  part(".attributes").replaceChildren(...(v.checked ? [term("Written", v.written), term("Checked", v.checked)] : formulas));

  const scans = `${pathOf(v.id)}/scans.csv`;
  part(".open-timeline").href = linkTo("timeline", { violation: v.id });
  part(".to-requirement").href = requirementLink(v.plc, v.requirement);
  part(".csv").href = address(scans);
  part(".csv").onclick = (event) => {
    event.preventDefault();
    download(scans, `violation-${v.id}.csv`).catch((error) => fill(node, { trouble: `The scans cannot be saved: ${error.message}.` }));
  };
  part("details").hidden = part(".links").hidden = false;
}

// As an image, the diagram can run nothing. An image cannot say why it failed, so the server is asked again.
async function draw(node, v, signal) {
  const width = Math.max(480, Math.min(node.querySelector(".figure").clientWidth, 2400));
  const source = `${pathOf(v.id)}/diagram.svg?width=${width}&at=${Date.now()}`;
  const image = element("img", { src: address(source), alt: `Timing diagram of ${v.signals.join(", ")}. ${v.message}` });
  await image.decode().catch(async () => {
    await send(source, { signal });
    throw new Error("the diagram did not arrive");
  });
  signal.throwIfAborted();
  node.querySelector("img").replaceWith(image);
}

async function listOthers(node, v, signal) {
  const filter = new URLSearchParams({ plc: v.plc, requirement: v.requirement, doubtful: v.doubtful, limit: 8 });
  const { violations: others } = await request(`violations?${filter}`, { signal });
  const link = ({ id, first }) =>
    element("a", { className: "button quiet", href: linkTo("", { violation: id }), ariaCurrent: id === v.id ? "true" : null }, exactClock(first.time));
  node.querySelector(".others").replaceChildren(...others.map(link));
  node.querySelector("nav").hidden = others.every(({ id }) => id === v.id);
}
