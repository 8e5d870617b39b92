// Keeps the page up to date, and says so when it cannot.
import { Alarms, summary } from "./alarms.js";
import { request } from "./api.js";
import { byId, setAttribute, setText } from "./dom.js";
import { onFilter, showOverview } from "./overview.js";
import { showPLCs } from "./plcs.js";
import { followAddress } from "./views.js";
import { clock, joined } from "./words.js";

const period = 500;
const patience = 3000;

let status = null;
let wake = () => {};
const alarms = new Alarms(() => wake());

const problems = ({ store, influxdb, receivers }) =>
  joined(
    store.problem && `▲ The store: ${store.problem}`,
    influxdb?.problem && `▲ InfluxDB: ${influxdb.problem}`,
    ...receivers.map((r) => r.problem && `▲ Alarms do not reach ${r.name}: ${r.problem}`),
  );

function show() {
  const { tone, text, fresh } = summary(status.alarms);
  showPLCs(status.plcs);
  alarms.show(status.alarms);
  showOverview(status.plcs);
  setText(byId("summary"), text);
  setAttribute(byId("summary"), "data-tone", tone);
  setText(byId("clock"), `Live ${clock(status.time)}`);
  setText(byId("problems"), problems(status));
  setText(byId("lost"), "");
  document.body.classList.remove("lost");
  document.title = fresh ? `(${fresh}) plcmon` : "plcmon";
}

function showLost(error) {
  const age = status ? `All values are stale, from ${clock(status.time)}.` : "Nothing is known.";
  setText(byId("lost"), `✕ No connection to plcmon. ${age} ${error.status === 401 ? "Reload the page to sign in." : "Trying again…"}`);
  document.body.classList.add("lost");
  document.title = "No connection · plcmon";
}

followAddress();
onFilter(() => status && showOverview(status.plcs));
// A browser slows the timers of a page that is out of sight.
document.addEventListener("visibilitychange", () => wake());
for (;;) {
  try {
    status = await request("status", { patience });
    show();
  } catch (error) {
    showLost(error);
  }
  await new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, period);
  });
}
