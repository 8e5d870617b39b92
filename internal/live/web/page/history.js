// What has happened to the alarms, the newest first.
import { request } from "./api.js";
import { byId, element, fill } from "./dom.js";
import { alarmName, capital, clock, count, joined } from "./words.js";

const pageSize = 100;
const view = byId("history");
const list = view.querySelector("ul");
const older = view.querySelector(".older");

function row({ time, change, alarm }) {
  const what = joined(alarmName(alarm), alarm.description);
  const link = alarm.violation_id ? element("a", { href: `#${new URLSearchParams({ violation: alarm.violation_id })}` }, what) : what;
  return element("li", {}, element("span", {}, clock(time)), element("b", {}, capital(change)), element("span", {}, link));
}

// showHistory gives up when signal is aborted.
export function showHistory(signal) {
  list.replaceChildren();
  older.hidden = true;
  const load = async (before) => {
    older.onclick = null;
    try {
      const { events } = await request(`alarm-history?limit=${pageSize}${before ? `&before=${before}` : ""}`);
      signal.throwIfAborted();
      list.append(...events.map(row));
      fill(view, { note: count(list.children.length, "event") });
      older.hidden = events.length < pageSize;
      before = events.at(-1)?.id;
    } catch (error) {
      if (signal.aborted) return;
      fill(view, { note: `This cannot be shown: ${error.message}.` });
    }
    older.onclick = () => load(before);
  };
  load();
}
