# Anchors that a published page has given up, and where each leads: `old: new`, or
# `old: page#new`. The entries of the ledger need no line here.
book/errata:
  errors-that-change-a-conclusion: what-matters-most
  errors-that-leave-the-conclusions-standing: other-errors-in-the-papers
  slips-in-a-last-digit: other-errors-in-the-papers
  approximations-that-move-an-answer: what-matters-most
book/reference:
  true-and-false-alarms: book/speed#true-and-false-alarms
book/bibliography:
  the-five-papers: bibliography
  works-that-the-papers-cite: bibliography
  data: book/reproduce#data-sources
notebooks/lotka1940_renewal:
  the-roots-that-he-leaves-out: the-roots-table-i
  fig-lotka1940-spurious: the-roots-table-i
  how-many-terms-are-enough: a-good-answer-from-wrong-roots
  fig-lotka1940-terms: fig-lotka1940-answer
  fig-lotka1940-errors: a-good-answer-from-wrong-roots
  the-corrected-semi-invariant: notebooks/apparatus/lotka1940#lotka1940--Claims-correction-is-unimportant
  the-ledger: notebooks/apparatus/lotka1940#the-ledger
notebooks/hort1981_capped_growth:
  the-laborious-system: ex-hort1981-3
  fifteen-censuses-and-what-followed: notebooks/trials/hort1981#fifteen-censuses-and-what-followed
  fig-hort1981-censuses: notebooks/trials/hort1981#fig-hort1981-censuses
  one-census-at-a-time: notebooks/trials/hort1981#one-census-at-a-time
  fig-hort1981-moving: notebooks/trials/hort1981#fig-hort1981-censuses
notebooks/hort1992_stationary:
  the-ledger: notebooks/apparatus/hort1992#the-ledger
notebooks/own_data:
  what-the-reader-accepts: book/reference#reading-files
  own-data-files: book/reference#reading-files
  when-it-asks: book/reference#when-the-reader-asks
  limits: book/reference#limits
  own-data-limits: book/reference#limits
notebooks/connections:
  hort-s-first-curve-is-lotka-s-logistic: lotka-s-births-do-not-vouch-for-his-ceiling
  gompertz-s-curve-is-gumbel-s-law: gompertz-s-growth-curve-is-gumbel-s-law
notebooks/lotka1933_births:
  his-moments-from-the-english-tables: notebooks/apparatus/lotka1933#table-ii-moments-and-semi-invariants
  the-ledger: notebooks/apparatus/lotka1933#the-ledger
  the-logistic-and-what-came-after: notebooks/trials/lotka1933#the-logistic-and-what-came-after
  fig-lotka1933-after: notebooks/trials/lotka1933#fig-lotka1933-after
notebooks/gumbel1936_oldest_age:
  what-reproduces: what-reproduced
  a-probability-plot: does-the-law-fit
  what-the-life-tables-imply: the-last-age-from-the-many-deaths
  fig-gumbel1936-life-tables: the-last-age-from-the-many-deaths
  the-ledger: notebooks/apparatus/gumbel1936#the-ledger
