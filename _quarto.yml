# `make docs` fills in the sidebar's contents from the folders of nbs/: see tools/site.
project:
  type: website
  output-dir: _docs

website:
  title: LPCMCI
  description: Causal discovery for autocorrelated time series with hidden confounders
  page-navigation: true
  search: true
  navbar:
    search: true
  sidebar:
    style: docked
    collapse-level: 1
    contents: auto

format:
  html:
    theme: default  # most others load fonts from the network
    from: markdown-smart  # or the edge --> would get a dash
    toc: true
    toc-depth: 2
    code-copy: true
