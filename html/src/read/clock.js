// The time that one-time codes go by: the computer's, with the user's correction.

/** How far the computer's clock is behind, as the user has said. */
let offsetSeconds = 0;

export function clockOffset() {
  return offsetSeconds;
}

/** @param {number} seconds */
export function setClockOffset(seconds) {
  const [earliest, latest] = [-Math.floor(Date.now() / 1000), 4e9];
  offsetSeconds = Math.max(Math.min(Math.trunc(seconds) || 0, latest), earliest);
}

/** In seconds since 1970. */
export function correctedTime() {
  return Math.floor(Date.now() / 1000) + offsetSeconds;
}

/**
 * Calls update now, and as each second begins for as long as the element is in the page.
 * @param {Element} element
 * @param {() => unknown} update
 */
export function everySecond(element, update) {
  const wait = () => setTimeout(tick, 1010 - (Date.now() % 1000));
  const tick = () => {
    if (!element.isConnected) return;
    update();
    wait();
  };
  update();
  wait();
}
