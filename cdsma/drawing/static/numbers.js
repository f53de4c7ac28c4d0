// Numbers and times for people, as output/wording.py writes them.

export const amount = (number) =>
  number.toLocaleString("en", Math.abs(number) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });

export const count = (number, noun) => `${amount(number)} ${noun}${number === 1 ? "" : "s"}`;

export const percent = (share) => (share > 0 && share < 0.0005 ? "<0.1%" : `${(100 * share).toFixed(1)}%`);

export const distance = (number, measure) =>
  measure === "hops"
    ? count(number, "hop")
    : `${amount(number)} ${["ms", "km"].includes(measure) ? "" : "by "}${measure}`;

// This locale writes local time as 2030-01-31 23:59:59.
export const time = (moment) => (Number.isNaN(+new Date(moment)) ? "-" : new Date(moment).toLocaleString("sv-SE"));
