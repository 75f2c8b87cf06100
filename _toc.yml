format: jb-book
root: book/index
parts:
  - caption: The papers
    chapters:
      - file: notebooks/lotka1933_births
      - file: notebooks/gumbel1936_oldest_age
      - file: notebooks/lotka1940_renewal
      - file: notebooks/hort1981_capped_growth
      - file: notebooks/hort1992_stationary
      - file: notebooks/connections
  - caption: Did it hold?
    chapters:
      - file: notebooks/trials/lotka1933
      - file: notebooks/trials/gumbel1936
      - file: notebooks/trials/lotka1940
      - file: notebooks/trials/hort1981
      - file: notebooks/trials/hort1992
  - caption: The ledger
    chapters:
      - file: book/scoreboard
      - file: book/errata
      - file: book/verdicts
  - caption: The package
    chapters:
      - file: notebooks/own_data
      - file: book/reference
      - file: book/api
      - file: book/speed
  - caption: Reference
    chapters:
      - file: book/reproduce
      - file: book/glossary
      - file: book/bibliography
  - caption: The apparatus
    chapters:
      - file: notebooks/apparatus/lotka1933
      - file: notebooks/apparatus/gumbel1936
      - file: notebooks/apparatus/lotka1940
      - file: notebooks/apparatus/hort1981
      - file: notebooks/apparatus/hort1992
