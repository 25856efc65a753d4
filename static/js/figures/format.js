// Numbers as people read them. Each function gives "–" for null. `value` of exact text, `gap` and `duration` follow
// tai256c_site/jobs/display/numbers.py, and the tests hold both to one table.
//
//   value(44759294) "44,759,294"; it also takes exact decimal text, and then keeps every digit
//   rounded(43849645.2) "43,849,645"   a float from an engine, to about seven digits
//   compact(277304) "277k"             percent(0.244) "24%"   gap(0.002431) "0.244%"   duration(4200) "1 h 10 min"
//   durations([130, 600]) "2.2 to 10 min"
//   plural(2, "node") "2 nodes"        members([2, 16, 17], most = 8) "{2, 16, 17}"; a third argument names them
//   shortened("Amsterdam", 6) "Amste…"   decision("closed_later") "closed by a later solution"

const NONE = "–";
const english = (options) => new Intl.NumberFormat("en-US", options).format;
const full = english({ maximumSignificantDigits: 15 });
const whole = english({ maximumFractionDigits: 0 });
const seven = english({ maximumSignificantDigits: 7 });
const two = english({ maximumSignificantDigits: 2 });
const three = english({ maximumSignificantDigits: 3 });
const upwards = english({ maximumSignificantDigits: 3, roundingMode: "ceil", style: "percent" });
const short = english({ notation: "compact" });
const extreme = (number) => number !== 0 && (Math.abs(number) >= 1e21 || Math.abs(number) < 1e-7);

export function value(number) {
  if (number == null) return NONE;
  if (typeof number === "string") {
    if (number.length > 30 && extreme(Number(number))) return rounded(Number(number));
    return number.replace(/^-?\d+(?=\.|$)/, (digits) => digits.replace(/\B(?=(\d{3})+$)/g, ","));
  }
  if (extreme(number)) return number.toExponential();
  return Number.isInteger(number) ? whole(number + 0) : full(number);
}

export function rounded(number) {
  if (number == null) return NONE;
  if (extreme(number) || Math.abs(number) >= 1e16) return number.toExponential(6);
  return Math.abs(number) >= 1e6 ? whole(number) : seven(number + 0);
}

export function compact(number) {
  if (number == null) return NONE;
  return Math.abs(number) >= 1e15 ? number.toExponential(1) : short(number).replace("K", "k");
}

export function percent(share) {
  if (share == null) return NONE;
  if (share > 0 && share < 1e-8) return "< 0.000001%";
  // Short of the whole must not read as 100%.
  return share >= 0.995 && share < 1 ? "> 99%" : `${share >= 1 ? whole(100 * share) : two(100 * share)}%`;
}

export const gap = (share) => (share == null ? NONE : upwards(share));

export function duration(seconds) {
  if (seconds == null) return NONE;
  if (seconds < 59.5) return seconds > 0 && seconds < 0.1 ? `${three(1000 * seconds)} ms` : `${three(seconds)} s`;
  const [s, min, days] = [Math.round(seconds), Math.round(seconds / 60), seconds / 86400];
  if (s < 3600) return `${Math.floor(s / 60)} min ${s % 60} s`;
  if (min < 48 * 60) return `${Math.floor(min / 60)} h ${min % 60} min`;
  return days < 730 ? `${three(days)} days` : `${three(days / 365.25)} years`;
}

// The far end is rounded down, so that rounding does not widen the range.
export function durations([least, most]) {
  const [unit, size] = [["years", 31557600], ["days", 86400], ["h", 3600], ["min", 60]].find(([, seconds]) => least >= seconds) ?? ["s", 1];
  if (most < 10) return "under 10 s";
  const digits = (number, round) => {
    const grain = 10 ** (Math.floor(Math.log10(number)) - 1);
    return grain * round(number / grain);
  };
  const near = digits(least / size, Math.round);
  return `${two(near)} to ${two(digits((near * most) / least, Math.floor))} ${unit}`;
}

export function plural(count, noun) {
  return `${value(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function members(variables, most = 8, names = null) {
  const rest = variables.length > most ? `, … ${variables.length - most} more` : "";
  return `{${variables.slice(0, most).map((variable) => names?.[variable - 1] ?? variable).join(", ")}${rest}}`;
}

export function shortened(label, most) {
  const letters = [...String(label)];
  return letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : String(label);
}

export const decision = (name) => (name === "closed_later" ? "closed by a later solution" : name);
