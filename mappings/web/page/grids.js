// Runs of like points, such as the LEDs of a card or the inputs of a station, drawn as grids.

import { el } from "./dom.js";
import { textOf, toneOf } from "./reading.js";
import { checkBox, follow, offlineNotice, panelPicker, toolbar, whenEmpty } from "./widgets.js";
import { sentence } from "./words.js";

/** @import { Child } from "./dom.js" */
/** @import { Panel, Point } from "./site.js" */
/** @import { Context } from "./widgets.js" */

/**
 * @typedef {object} Run
 * @property {string} title
 * @property {boolean} isPrimary Not a diagnostic.
 * @property {boolean} isAspect Of its things, such as the zones' tamper, rather than the things themselves.
 * @property {{label: string, point: Point}[]} cells
 */

const SHORTEST_RUN = 2;
const LAST_NUMBER = /^(.*)\/(\d+)((?:\/\D[^/]*)*)$/;
const filter = { diagnostics: false };

/**
 * Points are alike if their ids differ only in the last number: "zone/3/tamper", "zone/4/tamper".
 * @param {Panel} panel
 * @returns {Run[]}
 */
export function runsOf(panel) {
  /** @type {Map<string, Run>} */
  const runs = new Map();
  for (const point of panel.points) {
    const match = LAST_NUMBER.exec(point.id);
    if (!match || (point.type !== "boolean" && point.type !== "enum")) continue;
    const [, head, label, tail] = match;
    const run = runs.get(head + tail) ?? {
      title: titleOf(head, tail),
      isPrimary: false,
      isAspect: tail !== "",
      cells: [],
    };
    run.isPrimary ||= point.prominence === "primary";
    run.cells.push({ label, point });
    runs.set(head + tail, run);
  }
  return [...runs.values()].filter((run) => run.cells.length >= SHORTEST_RUN);
}

/**
 * @param {string} head
 * @param {string} tail
 */
function titleOf(head, tail) {
  const plural = /(ch|sh|s|x)$/.test(head) ? `${head}es` : `${head}s`;
  return sentence(`${plural}${tail && ":"}${tail}`.replaceAll("/", " ")).replace(/\bleds\b/i, "LEDs");
}

/**
 * @param {Context} context
 * @param {Run} run
 * @param {number} [limit] How many cells to draw. The legend counts them all.
 */
export function grid(context, run, limit) {
  const cells = run.cells.slice(0, limit).map(({ label, point }, index) => {
    const cell = el(
      "button",
      { class: "cell", tabindex: index === 0 ? 0 : -1, click: () => context.open(point) },
      label,
    );
    follow(context.scope, point, cell, (text) => {
      cell.title = `${point.name}: ${text}`;
      cell.setAttribute("aria-label", cell.title);
    });
    return cell;
  });
  const box = el("div", { class: "cells", role: "group", "aria-label": run.title }, ...cells);
  box.classList.toggle(
    "wide",
    run.cells.some(({ label }) => label.length > 3),
  );
  box.addEventListener("keydown", (event) => moveFocus(event, box, cells));
  return el(
    "section",
    { class: "grid" },
    el("header", {}, el("h3", {}, run.title), legend(context, run)),
    box,
  );
}

/**
 * @param {Context} context
 * @param {Run} run
 */
function legend({ scope }, run) {
  const tally = () => {
    /** @type {Map<string, {tone: string, text: string, count: number}>} */
    const states = new Map();
    for (const { point } of run.cells) {
      const [tone, text] = [toneOf(point), textOf(point)];
      states.set(tone + text, { tone, text, count: (states.get(tone + text)?.count ?? 0) + 1 });
    }
    return [...states.values()].sort((left, right) =>
      (left.tone + left.text).localeCompare(right.tone + right.text),
    );
  };
  return scope.region(
    el("ul", { class: "legend" }),
    () => JSON.stringify(tally()),
    () =>
      tally().map(({ tone, text, count }) =>
        el("li", {}, el("i", { "data-tone": tone }), `${count} ${text}`),
      ),
  );
}

/**
 * A grid is one stop for Tab; the arrow keys move within it.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} box
 * @param {HTMLElement[]} cells
 */
function moveFocus(event, box, cells) {
  const columns = getComputedStyle(box).gridTemplateColumns.split(" ").length;
  const from = cells.findIndex((cell) => cell === event.target);
  /** @type {Record<string, number>} */
  const targets = {
    ArrowLeft: from - 1,
    ArrowRight: from + 1,
    ArrowUp: from - columns,
    ArrowDown: from + columns,
    Home: 0,
    End: cells.length - 1,
  };
  const to = cells[targets[event.key]];
  if (!to) return;
  event.preventDefault();
  cells[from].tabIndex = -1;
  to.tabIndex = 0;
  to.focus();
}

/**
 * @param {Context} context
 * @returns {Child[]}
 */
export function gridsView(context) {
  const { site, scope } = context;
  const panel = context.panel ?? site.panels[0];
  const runs = runsOf(panel);
  return [
    toolbar(panelPicker(context, panel), checkBox(scope, "Diagnostics", filter, "diagnostics")),
    offlineNotice(scope, panel),
    scope.region(
      el("div", { class: "grids" }),
      () => filter.diagnostics,
      (inner) =>
        runs
          .filter((run) => run.isPrimary || filter.diagnostics)
          .map((run) => grid({ ...context, scope: inner }, run)),
    ),
    whenEmpty("This panel has no runs of like points. See Points for all that it has."),
  ];
}
