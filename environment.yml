# conda env create --file environment.yml
# The requirements are those of pyproject.toml; a test keeps the two in agreement.
name: lotkarepro
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - scipy>=1.15
  - ipykernel>=6.29
  - jupyter-book>=1,<2
  - jupytext>=1.16
  - matplotlib>=3.10
  - nbclient>=0.10
  - sympy>=1.13
  - jupyterlab>=4
  - nbval>=0.11
  - pytest>=8
  - pip:
      - --editable .[book,lab,dev]
