// Runs MathJax with no browser, for mathematics.py.

function start(sources, parts) {
  const require = (path) => (0, eval)(sources[path.replace(/^.\/|\.js$/g, "")]);
  globalThis.MathJax = {
    loader: { load: parts, require, paths: { mathjax: "." } },
    tex: {
      packages: { "[-]": ["noerrors", "noundefined"] },
      formatError(_, error) { throw error.message },
    },
    chtml: { fontURL: "mathjax" },
    startup: { typeset: false },
  };
  require("startup");
  return true;
}
const typeset = (tex, display) =>
  MathJax.startup.adaptor.outerHTML(MathJax.tex2chtml(tex, { display }));
const styles = () => MathJax.startup.adaptor.textContent(MathJax.chtmlStylesheet());
