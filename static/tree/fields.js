// What can be typed for a gate, an event, a group, a parameter or the tree. The side panel and the tables share it.
// A field reads text from an entry, and makes a new entry from text. One that is not `live` may refuse the text.
import { Refusal, setup } from "./dom.js";
import { numberOrText, stateNames } from "./numbers.js";

const FIGURES = {
  probability: ["Probability"],
  rate: ["Failures an hour"],
  scale: ["Scale (hours)"],
  shape: ["Shape"],
  delay: ["Failure-free time (hours)"],
  repair_hours: [
    "Mean repair time (hours)",
    { fixed: "With it, the event has a frequency.", periodic: "Empty: repaired at once." },
  ],
  repair_rate: ["Or repairs an hour"],
  initial: ["Probability at the start", { repairable: "Empty: the steady state throughout." }],
  interval: ["Test interval (hours)"],
  first_test: ["First test (hours)", { periodic: "Empty: after one interval." }],
};
const FACTORS = { beta: "β", mgl: "β; γ; δ…", alpha: "α1; α2; α3…", phi: "φ1; φ2; φ3…" };

const set = (entry, key, value) => ({ ...entry, [key]: value === "" || value === false ? undefined : value });
const only = (entry, keys) => Object.fromEntries(Object.entries(entry).filter(([key]) => keys.includes(key)));
const printable = (text) => text.replace(/\p{Cc}/gu, " ");
const listed = (text) => (text.trim() ? text.split(";").map(numberOrText) : []);

function field(key, label, parse, more = {}) {
  return {
    key,
    label,
    read: (entry) => String(entry[key] ?? ""),
    write: (entry, text) => set(entry, key, parse(text)),
    ...more,
  };
}

const words = (key, label, more) => field(key, label, printable, { live: true, ...more });
const figure = (key, label, more) =>
  field(key, label, (text) => numberOrText(printable(text)), { live: true, ...more });
const choice = (key, label, options, more) => field(key, label, String, { options, ...more });
const flag = (key, label) => field(key, label, Boolean, { flag: true, read: (entry) => Boolean(entry[key]) });

function number(key, label, low, high, { whole, required, ...more } = {}) {
  function parse(text) {
    const value = numberOrText(text),
      fits = typeof value === "number" && value >= low && value <= high && (!whole || value % 1 === 0);
    if (fits || (value === "" && !required)) return value;
    throw new Refusal(
      `Give a ${whole ? "whole " : ""}number from ${low} to ${high.toLocaleString("en-US")}, with a point as its decimal mark.`,
    );
  }
  return field(key, label, parse, more);
}

export const description = words("label", "Description");

export function gateFields({ type }) {
  const write = (gate, kind) => ({ ...only(gate, ["name", "label", "inputs"]), type: kind, ...counts(gate, kind) });
  const counts = ({ min = 2, max, inputs }, kind) =>
    ({ atleast: { min }, cardinality: { min, max: max ?? Math.max(min, inputs.length) } })[kind];
  return [
    choice("type", "Gate type", Object.entries(setup.gates), { write }),
    (type === "atleast" || type === "cardinality") &&
      number("min", "Inputs that must occur (k)", 0, 1e9, { whole: true }),
    type === "cardinality" && number("max", "Inputs that may occur (m)", 0, 1e9, { whole: true }),
  ].filter(Boolean);
}

const keysOf = (model) => [...(setup.figures[model]?.flat() ?? []), ...(setup.extras[model] ?? [])];

// A figure that the next model takes too is kept.
export function modelField(models = Object.keys(setup.models), common = ["undeveloped", "spread"]) {
  const write = (entry, model) => set(only(entry, ["name", "label", ...common, ...keysOf(model)]), "model", model);
  return choice("model", "Model", [["", "None yet"], ...models.map((model) => [model, setup.models[model]])], {
    write,
  });
}

export function modelFields({ model }, tree) {
  const none = ["", model === "downtime" ? "None: outages logged on no component" : "Choose…"];
  const extras = {
    component: () =>
      field("component", "Component", (text) => text && Number(text), {
        options: [none, ...setup.components.map(([id, path]) => [String(id), path])],
      }),
    failure_mode: () => words("failure_mode", "Failure mode", { help: "Empty: any." }),
    without_parts: () => flag("without_parts", "Without its parts"),
    group: () =>
      choice("group", "Group", [["", "Choose…"], ...tree.groups.map(({ name }) => [name, name])], {
        help: "Groups are made in the settings.",
      }),
    occurs: () => flag("occurs", "It occurs"),
    states: () => stateFields(tree),
  };
  return keysOf(model).flatMap(
    (key) => extras[key]?.() ?? figure(key, FIGURES[key][0], { help: FIGURES[key][1]?.[model] }),
  );
}

function stateFields(tree) {
  const names = stateNames(tree.state_hours).slice(1);
  return names.map((label, index) =>
    figure(`state${index}`, label, {
      read: (entry) => String(entry.states?.[index] ?? ""),
      write: (entry, text) => ({
        ...entry,
        states: names.map((_, each) => (each === index ? numberOrText(printable(text)) : (entry.states?.[each] ?? ""))),
      }),
    }),
  );
}

export const eventOptions = [
  number("spread", "Own fuzzy range", 0, 1, { help: "0.3 is ±30%. Empty: the run's." }),
  flag("undeveloped", "Undeveloped (a diamond)"),
];

export const groupFields = (group, tree) => [
  description,
  choice("type", "Factor model", Object.entries(setup.groupTypes)),
  field("factors", `Factors: ${FACTORS[group.type]}`, (text) => listed(printable(text)), {
    live: true,
    read: (entry) => entry.factors?.join("; ") ?? "",
  }),
  { ...modelField(Object.keys(setup.figures), ["type", "factors"]), label: "Model of each member" },
  ...modelFields(group, tree),
];

export const parameterFields = [description, figure("value", "Value"), words("unit", "Unit")];

function stateHours(text) {
  const hours = listed(text);
  if (
    hours.length < 9 &&
    hours.every(
      (each, index) => typeof each === "number" && each >= 1e-6 && each <= 1e9 && each > (hours[index - 1] ?? 0),
    )
  )
    return hours;
  throw new Refusal("Give up to eight rising numbers of hours, such as 8; 72.");
}

export const treeFields = [
  number("mission_hours", "Mission time (hours)", 0, 1e9, {
    required: true,
    help: "When events that change with time are evaluated.",
  }),
  field("state_hours", "Outage states begin at (hours)", stateHours, {
    read: (tree) => tree.state_hours.join("; "),
    help: "8 gives three states: normal, down under 8 hours, and longer. Empty: up or down.",
  }),
];
