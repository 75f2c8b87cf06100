# Anchors that a published page has given up, and where each leads: `old: new`, or
# `old: page#new`. The entries of the ledger need no line here.
book/errata:
  errors-that-change-a-conclusion: what-matters-most
  errors-that-leave-the-conclusions-standing: other-errors-in-the-papers
  slips-in-a-last-digit: other-errors-in-the-papers
  approximations-that-move-an-answer: what-matters-most
book/bibliography:
  the-five-papers: bibliography
  works-that-the-papers-cite: bibliography
  data: book/reproduce#data-sources
