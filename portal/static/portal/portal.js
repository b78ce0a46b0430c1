// Comforts only: every page works without this.
"use strict";

if (matchMedia("(max-width: 40rem)").matches) document.querySelector(".menu")?.removeAttribute("open");
matchMedia("(max-width: 40rem)").addEventListener("change", (narrow) => {
  document.querySelector(".menu")?.toggleAttribute("open", !narrow.matches);
});

for (const plot of document.querySelectorAll(".plot")) {
  const readings = JSON.parse(plot.querySelector("script").textContent);
  if (!readings.length) continue;
  const drawing = plot.querySelector("svg");
  const cursor = drawing.appendChild(document.createElementNS(drawing.namespaceURI, "rect"));
  const output = plot.insertAdjacentElement("afterend", document.createElement("p"));
  cursor.classList.add("cursor");
  output.className = "reading";
  output.ariaLive = "polite";
  plot.tabIndex = 0;
  plot.role = "group";
  plot.ariaLabel = "Use the arrow keys to read the chart's values";

  let at = 0;
  const show = (index) => {
    at = Math.max(0, Math.min(index, readings.length - 1));
    const from = at ? readings[at - 1][0] : 0;
    const place = { x: from, width: Math.max(readings[at][0] - from, 0.3), height: 100 };
    for (const [name, value] of Object.entries(place)) cursor.setAttribute(name, `${value}%`);
    output.textContent = readings[at][1];
  };
  plot.addEventListener("focus", () => show(at));
  plot.addEventListener("pointermove", (event) => {
    const box = drawing.getBoundingClientRect();
    const across = (100 * (event.clientX - box.left)) / box.width;
    show(readings.filter(([until]) => until < across).length);
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!step) return;
    event.preventDefault();
    show(at + step);
  });
}

// A page that is waiting for a worker reloads once, when the work has ended.
if (document.querySelector("[data-waiting]")) {
  const ask = async () => {
    const page = await fetch(location.href).then((answer) => answer.ok && answer.text(), () => false);
    if (page && !new DOMParser().parseFromString(page, "text/html").querySelector("[data-waiting]")) location.reload();
    else setTimeout(ask, 2000);
  };
  setTimeout(ask, 1000);
}
