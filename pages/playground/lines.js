// The arithmetic of the outliers scene: lines through a few points, and through samples of them.

import { norm, sum, upTo } from "../ui/scenes/marks.js";

/**
 * @typedef {{number: number, x: number, y: number, weight: number}} Point
 * @typedef {{intercept: number, slope: number}} Line
 */

const TIE = 1e-9;
const LEWIS_ROUNDS = 45; // each halves the error

/** @type {(line: Line, x: number) => number} */
export const heightAt = ({ intercept, slope }, x) => intercept + slope * x;

/** @type {(points: Point[], line: Line, p: number) => number} */
export const lossOf = (points, line, p) =>
  norm(
    points.map(({ x, y }) => y - heightAt(line, x)),
    p,
  );

/** @type {(points: Point[]) => boolean} */
export const isUpright = (points) => points.every(({ x }) => x === points[0].x);

/** @type {(points: Point[], weights: number[]) => {total: number, centre: number, spread: number}} */
const moments = (points, weights) => {
  const total = sum(weights);
  const centre = sum(points.map(({ x }, i) => weights[i] * x)) / total;
  const spread = sum(points.map(({ x }, i) => weights[i] * (x - centre) ** 2));
  return { total, centre, spread: isUpright(points) ? Number.POSITIVE_INFINITY : spread };
};

/** @type {(points: Point[]) => Line} */
const leastSquares = (points) => {
  const weights = points.map(({ weight }) => weight);
  const { total, centre, spread } = moments(points, weights);
  const slope = sum(points.map(({ x, y, weight }) => weight * (x - centre) * y)) / spread;
  const middle = sum(points.map(({ y, weight }) => weight * y)) / total;
  return { intercept: middle - slope * centre, slope };
};

/**
 * Some best ℓ₁ line passes through two points, so try every pair. Ties are averaged.
 * @type {(points: Point[]) => Line}
 */
const leastDistances = (points) => {
  /** @type {Line[]} */
  const lines = isUpright(points) ? points.map(({ y }) => ({ intercept: y, slope: 0 })) : [];
  for (const a of points) {
    for (const b of points) {
      const slope = (b.y - a.y) / (b.x - a.x);
      if (a.x < b.x) lines.push({ intercept: a.y - slope * a.x, slope });
    }
  }
  const losses = lines.map(({ intercept, slope }) => {
    let loss = 0;
    for (const { x, y, weight } of points) loss += weight * Math.abs(y - intercept - slope * x);
    return loss;
  });
  const limit = Math.min(...losses) * (1 + TIE) + TIE;
  const best = lines.filter((_, i) => losses[i] <= limit);
  return {
    intercept: sum(best.map(({ intercept }) => intercept)) / best.length,
    slope: sum(best.map(({ slope }) => slope)) / best.length,
  };
};

/** @type {(points: Point[], p: number) => Line} */
export const bestLine = (points, p) => (p === 1 ? leastDistances(points) : leastSquares(points));

/**
 * Leverage for p = 2, and Lewis weights for p = 1.
 * @type {(points: Point[], p: number) => number[]}
 */
export const importanceOf = (points, p) =>
  upTo(p === 1 ? LEWIS_ROUNDS : 1).reduce(
    (scores) => {
      const weights = scores.map((score) => 1 / score);
      const { total, centre, spread } = moments(points, weights);
      return points.map(({ x }) => (1 / total + (x - centre) ** 2 / spread) ** (p / 2));
    },
    points.map(() => 1),
  );

/**
 * The points whose score is highest against their ticket, each weighted by one over its chance.
 * @type {(points: Point[], scores: number[], tickets: number[], size: number) => Point[]}
 */
export const sampleOf = (points, scores, tickets, size) => {
  const ranked = points
    .map((point, i) => ({ point, score: scores[i], rank: scores[i] / tickets[point.number - 1] }))
    .sort((a, b) => b.rank - a.rank);
  const bar = ranked[size]?.rank ?? 0;
  return ranked
    .slice(0, size)
    .map(({ point, score }) => ({ ...point, weight: Math.max(1, bar / score) }));
};
