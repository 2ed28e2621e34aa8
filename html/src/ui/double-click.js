// Many people double-click everything. Where the first click has started some work, the second does nothing.
import { tasksSoFar } from "./task.js";

export function watchDoubleClicks() {
  let tasksBefore = 0;
  const onclick = (/** @type {MouseEvent} */ event) => {
    if (event.detail === 1) tasksBefore = tasksSoFar();
    if (event.detail < 2 || tasksSoFar() === tasksBefore) return;
    event.preventDefault();
    event.stopPropagation();
  };
  window.addEventListener("click", onclick, { capture: true });
}
