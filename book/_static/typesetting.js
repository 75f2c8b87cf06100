// Only what Sphinx and the ledger mark as mathematics is searched for TeX.
window.MathJax = { options: { processHtmlClass: "math" } };
