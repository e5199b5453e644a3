// A panel's frames as they pass, decoded. The bridge has masked every secret before they get here.

import { el } from "./dom.js";
import { checkBox, offlineNotice, panelPicker, searchBox, toolbar, whenEmpty } from "./widgets.js";
import { matcher, moment } from "./words.js";

/** @import { TraceLine } from "./api.js" */
/** @import { Child } from "./dom.js" */
/** @import { Context } from "./widgets.js" */

const LINES_SHOWN = 300;
const filter = { search: "", hideRepeats: false, paused: false };

/**
 * Leaves out a frame that was also among the last few, as those of a polling cycle are.
 * @param {TraceLine[]} lines
 */
function withoutRepeats(lines) {
  const longestCycle = 64;
  /** @type {Map<string, number>} */
  const lastSeen = new Map();
  return lines.filter(({ number, toPanel, hex }) => {
    const before = lastSeen.get(toPanel + hex) ?? -Infinity;
    lastSeen.set(toPanel + hex, number);
    return number - before > longestCycle;
  });
}

/**
 * Saves the lines in the form that `panelbridge decode` reads.
 * @param {string} panel
 * @param {TraceLine[]} lines
 */
function download(panel, lines) {
  const text = lines.map(
    (line) => `${line.time} ${line.toPanel ? ">" : "<"} ${line.hex}  # ${line.meaning}\n`,
  );
  const href = URL.createObjectURL(new Blob(text, { type: "text/plain" }));
  el("a", { href, download: `${panel}.trace` }).click();
  URL.revokeObjectURL(href);
}

/** @param {TraceLine} line */
function row({ time, toPanel, hex, meaning }) {
  return el(
    "li",
    { class: toPanel ? "to-panel" : "from-panel" },
    el("time", { datetime: time }, moment(time) + time.slice(-5, -1)),
    el("span", { class: "direction" }, toPanel ? "→ panel" : "← panel"),
    el("span", {}, meaning),
    el("code", {}, hex),
  );
}

/**
 * @param {Context} context
 * @returns {Child[]}
 */
export function traceView(context) {
  const { site, scope } = context;
  const panel = context.panel ?? site.panels[0];
  if (site.trace.panel !== panel.name) site.trace = { panel: panel.name, lines: [] };
  filter.paused = false;

  let lines = site.trace.lines;
  const wanted = () => {
    if (!filter.paused) lines = site.trace.lines;
    const matches = matcher(filter.search);
    const kept = filter.hideRepeats ? withoutRepeats(lines) : lines;
    return kept
      .filter(({ hex, meaning }) => matches(`${meaning} ${hex}`))
      .slice(-LINES_SHOWN)
      .reverse();
  };
  return [
    toolbar(
      panelPicker(context, panel),
      searchBox(scope, "Search frames", filter),
      checkBox(scope, "Hide repeats", filter, "hideRepeats"),
      checkBox(scope, "Pause", filter, "paused"),
      el("button", { click: () => download(panel.name, lines) }, "Download"),
    ),
    offlineNotice(scope, panel),
    el(
      "div",
      { class: "card" },
      scope.list(el("ol", { class: "trace" }), wanted, row),
      whenEmpty("Listening. Frames appear here as they pass, newest first, with ** in place of codes."),
    ),
  ];
}
