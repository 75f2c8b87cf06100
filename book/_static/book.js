// Whatever scrolls sideways must be reachable by keyboard, and nothing else should be a stop.
function markScrollers() {
  const candidates = "article :is(.scrolls, div.math, pre, .highlight, .pst-scrollable-table-container)";
  for (const box of document.querySelectorAll(candidates)) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    else box.removeAttribute("tabindex");
  }
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const article = document.querySelector("article");
  if (article) new ResizeObserver(markScrollers).observe(article);
  // Typesetting moves everything down the page, so go back to the place that was asked for.
  document.getElementById(decodeURIComponent(location.hash.slice(1)))?.scrollIntoView({ behavior: "instant" });
});
