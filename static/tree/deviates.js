// An event's uncertainty is part of its first figure, as an expression. This field writes that for the user.
import { Refusal, setup } from "./dom.js";
import { numberOrText } from "./numbers.js";

const DEVIATES = {
  lognormal: { label: "Lognormal", form: "mean, error factor", around: (mean) => [mean, 3], mean: (mean) => mean },
  triangular: {
    label: "Triangular",
    form: "low, mode, high",
    around: (mean, reach) => [mean - reach, mean, mean + reach],
    mean: (low, mode, high) => (low + mode + high) / 3,
  },
  uniform: {
    label: "Uniform",
    form: "low, high",
    around: (mean, reach) => [mean - reach, mean + reach],
    mean: (low, high) => (low + high) / 2,
  },
  beta: {
    label: "Beta",
    form: "alpha, beta",
    around: (mean) => [2, 2 / mean - 2],
    mean: (alpha, beta) => alpha / (alpha + beta),
  },
  gamma: {
    label: "Gamma",
    form: "shape, scale",
    around: (mean) => [2, mean / 2],
    mean: (shape, scale) => shape * scale,
  },
};
const tidy = (value) => Number(value.toPrecision(12));

function parsed(figure) {
  const [, name, inside] = /^(\w+)\(([^()]*)\)$/.exec(figure) ?? [];
  return Object.hasOwn(DEVIATES, name)
    ? { name, mean: DEVIATES[name].mean(...inside.split(",").map(numberOrText).map(Number)) }
    : { name: "", mean: figure };
}

export function deviateField({ model }) {
  const key = setup.figures[model]?.[0][0];

  function write(entry, name) {
    const { mean } = parsed(entry[key]),
      most = key === "probability" || name === "beta" ? 1 : Infinity;
    if (typeof mean !== "number" || !(mean > 0 && mean < most)) {
      throw new Refusal(
        `First give the ${setup.figureNames[key]} as a number above 0${most === 1 ? " and below 1" : ""}.`,
      );
    }
    const figures = DEVIATES[name]?.around(mean, Math.min(0.3 * mean, most - mean));
    return { ...entry, [key]: name ? `${name}(${figures.map(tidy).join(", ")})` : tidy(mean) };
  }

  return (
    key && {
      key: "deviate",
      label: `Uncertainty of the ${setup.figureNames[key]}`,
      options: [
        ["", "None of its own"],
        ...Object.entries(DEVIATES).map(([name, { label, form }]) => [name, `${label} (${form})`]),
      ],
      read: (entry) => parsed(entry[key]).name,
      write,
    }
  );
}
