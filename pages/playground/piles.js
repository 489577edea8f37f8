// What both pictures of the Cauchy scene do with a thousand numbers.

import { upTo } from "../ui/scenes/marks.js";

/** @type {(values: number[]) => number} */
export const medianSize = (values) => {
  const sorted = new Float64Array(values.map(Math.abs)).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
};

/**
 * Counts in equal bins from −reach to reach, and how many fall off each end.
 * @type {(values: number[], reach: number, bins: number) => {counts: number[], beyond: number[]}}
 */
export const pile = (values, reach, bins) => {
  const [counts, beyond] = [upTo(bins).fill(0), [0, 0]];
  for (const value of values) {
    if (Math.abs(value) >= reach) beyond[Number(value > 0)]++;
    else counts[Math.floor(((value + reach) / (2 * reach)) * bins)]++;
  }
  return { counts, beyond };
};

/**
 * The outline of bars of these heights, standing on `floor`.
 * @type {(heights: number[], left: number, right: number, floor: number) => string}
 */
export const skyline = (heights, left, right, floor) => {
  const width = (right - left) / heights.length;
  const tops = heights.map((height) => `V${(floor - height).toFixed(1)}h${width}`);
  return `M${left} ${floor}${tops.join("")}V${floor}Z`;
};
