title: lotkarepro
author: The lotkarepro contributors
copyright: "2026"

repository:
  # The one setting for publishing. Give the public address, in the form
  # https://github.com/OWNER/NAME, and run `make refresh`: the repository, Binder and Colab
  # buttons appear, and a notebook that lacks the package installs it from there.
  url: ""
  branch: main

launch_buttons:
  notebook_interface: jupyterlab

only_build_toc_files: true
exclude_patterns: [".*", _build, dist, "notebooks/**.ipynb", lotkarepro, tests]

execute:
  execute_notebooks: "off" # lotkarepro.site runs them all afresh, side by side
  stderr_output: warn # which fails a build that treats warnings as errors

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx_exercise
    - lotkarepro.site
  recursive_update: true
  config:
    language: en
    default_role: literal
    autosummary_generate: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    bibtex_cite_id: ref-{key}
    bibtex_default_style: plain
    bibtex_reference_style: round
    myst_ref_domains: [std, py] # a link to #lotka1933 means the chapter, not the citation
    nb_custom_formats: {.md: lotkarepro.site.running.read}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    templates_path: [book/_templates]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_favicon: book/_static/favicon.svg
    html_context:
      default_mode: auto
    html_theme_options:
      navbar_persistent: []
      use_fullscreen_button: false
