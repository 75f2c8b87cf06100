(() => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

  // A note's anchor is its entry's, with a suffix.
  function target() {
    const id = decodeURIComponent(location.hash.slice(1));
    return document.getElementById(id) ?? document.getElementById(id.replace(/--note$/, ""));
  }

  function followMoved() {
    if (target()?.matches(".moved")) location.replace(target().querySelector("a").href);
  }

  // What differs is never scrolled out of sight: its table gives each cell a heading and wraps.
  function wrapIfHidden(box) {
    box.classList.remove("wraps");
    const { left } = box.getBoundingClientRect();
    const beyond = (mark) => mark.getBoundingClientRect().right - left + box.scrollLeft > box.clientWidth + 1;
    if (!all(".differs", box).some(beyond)) return;
    if (!box.querySelector(".heading")) {
      const headings = box.querySelector("thead tr").children;
      for (const cell of all("tbody tr > *", box).filter((cell) => cell.textContent)) {
        const heading = Object.assign(document.createElement("span"), { className: "heading" });
        heading.innerHTML = headings[cell.cellIndex].innerHTML;
        cell.prepend(heading);
      }
    }
    const widest = Math.max(...all("tbody .verdict", box).map((mark) => mark.offsetWidth));
    box.style.setProperty("--mark", `${widest}px`);
    box.classList.add("wraps");
  }

  // Whatever scrolls sideways shows that it does, and is the only thing that the keyboard stops at.
  function markScrollers() {
    all("article .scrolls:has(> table:not(.entries, .statements) .differs)").forEach(wrapIfHidden);
    const boxes = all("article :is(.scrolls, div.math, pre, .pst-scrollable-table-container)");
    boxes.map(overflows).forEach((wide, i) => {
      boxes[i].classList.toggle("overflows", wide);
      if (wide) boxes[i].tabIndex = 0;
      else boxes[i].removeAttribute("tabindex");
    });
  }

  addEventListener("DOMContentLoaded", followMoved);
  addEventListener("hashchange", followMoved);
  addEventListener("load", async () => {
    await document.fonts.ready;
    const article = document.querySelector("article");
    if (!article) return;
    markScrollers();
    new ResizeObserver(() => requestAnimationFrame(markScrollers)).observe(article);
    // Wrapped tables and drawn figures move the page, so go back to the place that was asked for.
    target()?.scrollIntoView({ behavior: "instant" });
  });
})();
