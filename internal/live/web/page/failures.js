// The violations and doubtful failures in the store, the newest first, a page at a time.
import { element, fill, linkTo, setAttribute, setName, setText } from "./dom.js";
import { List } from "./list.js";
import { follow, Pager } from "./paging.js";
import { capital, exactClock, joined, length, reason, untimed } from "./words.js";

const pageSize = 25;
// The store gets a failure within a second.
const storeDelay = 1500;

function newRow() {
  const part = (tag, className) => element(tag, { className });
  const head = element("span", { className: "head" }, part("b", "when"), part("b", "name"), part("span", "kind"));
  const link = element("a", { className: "open" }, head, part("span", "reason"));
  return element("li", { className: "failure" }, link, element("a", { className: "to-timeline" }, "Timeline"));
}

function extent({ ended, first, last }) {
  if (!ended) return "no end seen";
  const scans = last.scan - first.scan + 1;
  if (scans === 1) return "one scan";
  return untimed ? `${scans.toLocaleString("en")} scans` : `lasted ${length((new Date(last.time) - new Date(first.time)) / 1000)}`;
}

// failureList shows those of a plc, or of one of its requirements. It asks plcmon again only for a while after each call of changed().
export function failureList(choice, signal) {
  const list = new List(element("ul"), newRow, (row, v) => {
    const kind = capital(joined(v.doubtful && "doubtful", extent(v)));
    fill(row, { when: exactClock(v.first.time), kind, reason: reason(v) });
    setName(row.querySelector(".name"), choice.requirement ? "" : v.requirement);
    setAttribute(row.firstElementChild, "href", linkTo("", { violation: v.id }));
    setAttribute(row.lastElementChild, "href", linkTo("timeline", { violation: v.id }));
  });

  const remark = element("p", { className: "empty", role: "status" }, "Reading the store…");
  const node = element("div", { className: "failures" }, remark, list.node);
  // The id after which each older page begins. So such a page stays as it is when a new failure comes.
  const starts = [];
  let lastShown;
  let hasTurned = false;
  let changedAt = -Infinity;

  const pager = new Pager("Newer", "Older", (step) => {
    if (hasTurned) return;
    if (step > 0) starts.push(lastShown);
    else starts.pop();
    hasTurned = true;
    ask();
  });

  function show({ violations, lacks_repeats: lacksRepeats }) {
    const page = violations.slice(0, pageSize);
    if (hasTurned) list.release();
    list.show(page.map((v) => ({ ...v, key: v.id })));
    if (hasTurned) node.scrollIntoView({ block: "start" });
    hasTurned = false;
    lastShown = page.at(-1)?.id;
    setText(remark, lacksRepeats ? "The store was full, so it may have only the first 10 of each minute here. A shift report counts all." : "No violations");
    remark.hidden = page.length > 0 && !lacksRepeats;
    pager.show(`Page ${starts.length + 1}`, starts.length > 0, violations.length > pageSize);
  }

  const ask = follow({
    path: () => `violations?${new URLSearchParams({ ...choice, doubtful: "too", limit: pageSize + 1, ...(starts.length && { before: starts.at(-1) }) })}`,
    isWanted: () => performance.now() < changedAt + storeDelay,
    show,
    fail(error) {
      hasTurned = remark.hidden = false;
      setText(remark, `These cannot be shown: ${error.message}.`);
      if (error.status === 404) starts.length = 0; // Retention has removed that page.
    },
    signal,
  });
  return { node, pager: pager.node, changed: () => (changedAt = performance.now()) };
}
