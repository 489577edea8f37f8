// A scene's picture and its numbers rest on the same arithmetic, which is done once.

/**
 * `work`, done again only when the state or what the library drew has changed.
 * @template {{state: object, given: object}} H
 * @template T
 * @param {(hand: H) => T} work
 * @returns {(hand: H) => T}
 */
export const remembered = (work) => {
  /** @type {WeakMap<object, {given: object, result: T}>} */
  const known = new WeakMap();
  return (hand) => {
    const found = known.get(hand.state);
    if (found?.given === hand.given) return found.result;
    const result = work(hand);
    known.set(hand.state, { given: hand.given, result });
    return result;
  };
};
