// Whole costs are BigInts, so that they and their differences are exact.

const SUFFIXES = new Map([[1e9, "bn"], [1e6, "M"], [1e3, "k"]]);
const formats = new Map();

export function format(value, decimals = 0) {
  const isExtreme = decimals > 12 || (typeof value === "number" && Math.abs(value) >= 1e19);
  if (isExtreme && value) return Number(value).toExponential(4).replace(/^-/, "−");
  const digits = isExtreme ? 0 : decimals;
  if (!formats.has(digits)) {
    const fixed = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    formats.set(digits, new Intl.NumberFormat("en", fixed));
  }
  return formats.get(digits).format(value || 0).replace("-", "−");
}

export function rounded(value, decimals) {
  return typeof value === "bigint" || decimals > 100 ? value : Number(value.toFixed(decimals));
}

export const brief = (value) => value.toLocaleString("en", { maximumSignificantDigits: 6 });
export const counted = (count, noun) => `${format(count)} ${noun}${count === 1 ? "" : "s"}`;
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

export function extremes(values) {
  return [values.reduce((a, b) => (b < a ? b : a)), values.reduce((a, b) => (b > a ? b : a))];
}

/** How a measure changes. A change that rounds to nothing is none. */
export function change(measure, before, after) {
  const rises = after > before;
  const amount = rounded(rises ? after - before : before - after, measure.decimals);
  if (!amount) return { verdict: "same", sign: "", amount: "", percent: "" };
  const share = Math.abs((100 * Number(after - before)) / Number(before));
  const percent = share < 0.05 ? "<0.1%" : `${format(share, share < 1000 ? 1 : 0)}%`;
  return {
    verdict: rises === measure.maximised ? "better" : "worse",
    sign: rises ? "+" : "−",
    amount: format(amount, measure.decimals),
    percent: rounded(before, measure.decimals) ? percent : "",
  };
}

/** Round values between two bounds, each with its label. */
export function ticks(least, most, count, finest) {
  const rough = Math.max((most - least) / count, finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const size = Math.max(Math.abs(least), Math.abs(most));
  const suits = (each) => size >= Math.max(each, 1e4) && step >= each / 100;
  const unit = [...SUFFIXES.keys()].find(suits) ?? 1;
  const suffix = SUFFIXES.get(unit) ?? "";
  const decimals = Math.max(0, -Math.floor(Math.log10(step / unit) + 1e-9));
  const values = Array.from(
    { length: count + 1 },
    (_, at) => (Math.ceil(least / step) + at) * step,
  );
  return [...new Set(values)].filter((value) => value <= most)
    .map((value) => [value, format(value / unit, decimals) + (value ? suffix : "")]);
}
