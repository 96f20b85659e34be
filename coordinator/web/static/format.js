// Figures as text, with the digits that the command line gives them.

export const NONE = "–";

export const count = (n) => n.toLocaleString("en");

export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

export function number(value, digits = 12) {
  if (value == null) return NONE;
  return String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}

// percent never rounds a gap that is open to one that looks closed.
export function percent(gap) {
  if (gap == null) return NONE;
  if (gap >= 100) return ">9999%";
  return `${gap < 1e-3 ? Number((100 * gap).toPrecision(2)) : (100 * gap).toFixed(2)}%`;
}

// duration leaves out the seconds of a time of hours, unless it must be exact.
export function duration(seconds, exact = false) {
  if (seconds == null) return NONE;
  if (seconds < 60) return `${Number(seconds.toFixed(seconds < 10 ? 2 : 1))}s`;
  const whole = Math.round(seconds);
  const parts = [[Math.floor(whole / 3600), "h"], [Math.floor(whole / 60) % 60, "m"], [exact || whole < 3600 ? whole % 60 : 0, "s"]];
  return parts.filter(([n]) => n > 0).map((part) => part.join("")).join(" ");
}

const dates = new Intl.DateTimeFormat(undefined, { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" });

export const date = (text) => (text ? dates.format(new Date(text)) : NONE);

export const words = (name) => name.replaceAll("_", " ");

// clean keeps a user's text from reordering what stands around it.
export const clean = (text) => text.replace(/[\p{Cc}\p{Bidi_Control}]/gu, "?");

// ticks returns round times from start to end, at most about the given number of them.
export function ticks(start, end, most) {
  const step = TIME_STEPS.find((candidate) => (end - start) / candidate <= most) ?? end - start;
  const first = Math.ceil(start / step);
  return Array.from({ length: Math.floor(end / step) - first + 1 }, (_, i) => (first + i) * step);
}

// TIME_STEPS are the distances between the marks of a time axis, in seconds.
export const TIME_STEPS = [
  0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30,
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 2, 6, 12, 24, 48, 120, 240, 1200].map((hours) => hours * 3600),
];
