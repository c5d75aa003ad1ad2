"use strict";
const map = document.getElementById("map");
const details = document.getElementById("details");
const scale = document.getElementById("scale");
const schedule = document.getElementById("schedule");
const view = map.viewBox.baseVal;
const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
const nodes = map.querySelectorAll("text").length;
const pointers = new Map();
const MOST_ZOOM = 300;

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));
const pixelsPerUnit = () => map.getScreenCTM().a;

function redraw() {
  view.x = clamp(view.x, -view.width / 2, whole.width - view.width / 2);
  view.y = clamp(view.y, -view.height / 2, whole.height - view.height / 2);
  const pixels = pixelsPerUnit();
  const roomPerNode = pixels * Math.sqrt((whole.width * whole.height) / nodes);
  map.style.setProperty("--px", `${1 / pixels}px`);
  map.style.setProperty("--size", clamp(roomPerNode / 70, 0.45, 1.1));
  map.classList.toggle("labelled", roomPerNode > 65);
  map.classList.toggle("zoomed", view.width < 0.999 * whole.width);

  const metresPerPixel = map.dataset.unitM / pixels;
  const decade = 10 ** Math.floor(Math.log10(120 * metresPerPixel));
  const metres = decade * [5, 2, 1].find((step) => step * decade <= 120.001 * metresPerPixel);
  scale.style.width = `${metres / metresPerPixel}px`;
  scale.textContent = metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`;
}

// The point under (x, y) on the screen stays where it is.
function zoom(factor, x, y) {
  const fixed =
    x === undefined
      ? { x: view.x + view.width / 2, y: view.y + view.height / 2 }
      : new DOMPoint(x, y).matrixTransform(map.getScreenCTM().inverse());
  const ratio = clamp(view.width / factor, whole.width / MOST_ZOOM, whole.width) / view.width;
  view.x = fixed.x - (fixed.x - view.x) * ratio;
  view.y = fixed.y - (fixed.y - view.y) * ratio;
  view.width *= ratio;
  view.height *= ratio;
  redraw();
}

function pan(right, down) {
  const pixels = pixelsPerUnit();
  view.x -= right / pixels;
  view.y -= down / pixels;
  redraw();
}

// A cable's details are its row of the schedule, copied as text.
function describe(cable, event) {
  map.querySelector(".chosen")?.classList.remove("chosen");
  details.hidden = !cable;
  if (!cable) return;
  cable.classList.add("chosen");
  const heads = schedule.tHead.rows[0].cells;
  details.replaceChildren();
  for (const cell of schedule.tBodies[0].rows[cable.dataset.row].cells) {
    if (!cell.textContent) continue;
    details.appendChild(document.createElement("dt")).textContent = heads[cell.cellIndex].textContent;
    details.appendChild(document.createElement("dd")).textContent = cell.textContent;
  }
  const box = map.getBoundingClientRect();
  const [x, y] = [event.clientX - box.left, event.clientY - box.top];
  const left = x + 16 + details.offsetWidth < box.width ? x + 16 : x - 16 - details.offsetWidth;
  details.style.left = `${Math.max(left, 4)}px`;
  details.style.top = `${clamp(y + 12, 4, box.height - details.offsetHeight - 4)}px`;
}

// The profiles are in the order of the schedule, and one is shown at a time.
const profiled = document.getElementById("profiled");
function showProfile(row) {
  if (!profiled) return;
  profiled.selectedIndex = row;
  for (const [at, profile] of [...document.getElementById("profiles").children].entries()) {
    profile.setAttribute("display", at === row ? "inline" : "none");
  }
}
profiled?.addEventListener("change", () => showProfile(profiled.selectedIndex));
map.addEventListener("click", (event) => {
  const cable = event.target.closest(".cable");
  if (cable) showProfile(+cable.dataset.row);
});

map.addEventListener("pointerdown", (event) => {
  if (event.button) return;
  pointers.set(event.pointerId, event);
  describe(event.target.closest(".cable"), event);
});
map.addEventListener("pointermove", (event) => {
  if (!pointers.size) describe(event.target.closest(".cable"), event);
});
map.addEventListener("pointerleave", (event) => {
  if (event.pointerType === "mouse") describe(null);
});
addEventListener("pointermove", (event) => {
  const before = pointers.get(event.pointerId);
  if (!before) return;
  pointers.set(event.pointerId, event);
  const [right, down] = [event.clientX - before.clientX, event.clientY - before.clientY];
  if (Math.hypot(right, down) > 2) describe(null);
  const other = [...pointers.values()].find((pointer) => pointer !== event);
  if (!other) return pan(right, down);
  const apart = (one) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1;
  zoom(apart(event) / apart(before), other.clientX, other.clientY);
});
for (const type of ["pointerup", "pointercancel"]) {
  addEventListener(type, (event) => pointers.delete(event.pointerId));
}
map.addEventListener(
  "wheel",
  (event) => {
    // With the whole farm in view there is nothing to zoom out to, so the page scrolls on.
    if (event.deltaY > 0 && !map.classList.contains("zoomed")) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(-clamp(pixels, -200, 200) / 400), event.clientX, event.clientY);
  },
  { passive: false },
);
map.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
  if (!(event.key in step)) return;
  event.preventDefault();
  pan(...step[event.key].map((sign) => 50 * sign));
});
document.getElementById("zoom-in").addEventListener("click", () => zoom(1.6));
document.getElementById("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
document.getElementById("zoom-reset").addEventListener("click", () => {
  Object.assign(view, whole);
  redraw();
});
new ResizeObserver(redraw).observe(map);
redraw();
