// As plantrel/engine/numbers.py writes them, so that the diagram and the tables agree.

const grouped = new Intl.NumberFormat("en-US");
const scientific = (value, digits) => value.toExponential(digits - 1).replace(/e([-+])(\d)$/, "e$10$2");

export function rounded(value, digits = 4) {
  if (value == null) return "—";
  if (value === 0) return "0";
  const magnitude = Math.floor(Math.log10(Math.abs(value)));
  if (magnitude < -4 || magnitude >= 10) return scientific(value, digits);
  const places = Math.max(0, digits - 1 - magnitude);
  return value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places });
}

export function chance(share, digits = 4) {
  if (share == null) return "—";
  if (share === 0 || share === 1) return String(share);
  if (share > 0.99 && share < 1)
    return share.toFixed(Math.min(Math.max(digits, 1 - Math.floor(Math.log10(1 - share))), 16));
  return Math.abs(share) >= 0.01 ? rounded(share, digits) : scientific(share, digits);
}

export const counted = (count, noun) => `${grouped.format(count)} ${noun}${count === 1 ? "" : "s"}`;

// Any other text is an expression, which the server reads.
export function numberOrText(text) {
  const isNumber = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim()) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text.trim();
}

export const stateNames = (hours) => [
  "Normal",
  ...hours.map((high, index) => (index ? `Down ${hours[index - 1]} to ${high} h` : `Down under ${high} h`)),
  hours.length ? `Down ${hours.at(-1)} h or more` : "Down",
];
