"""Build the web site from the committed notebooks, without executing them.

The notebooks are staged as pages, and a renderer turns the staged folder into HTML: Quarto where it
is installed, and otherwise smalldocs, which reads the same `_quarto.yml`. Then links are checked.

Only the smalldocs route has been tested on the real notebooks. Quarto has never been run on them;
`make docs RENDERER=smalldocs` is the way back if it fails.

The staging takes the place of nbdev's `proc_nbs`, which executes code to list signatures, hides
cells marked `#| export`, and leaves links to headings in a form that only Jupyter follows.
"""
