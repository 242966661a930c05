"""Build the reference of the public interface from its docstrings, in build/docs."""

from pathlib import Path

import pdoc

import wlp

# pdoc sees only the names that are loaded.
vars(wlp).update({name: getattr(wlp, name) for name in wlp.__all__})
pdoc.render.configure(docformat="google", show_source=False)
pdoc.pdoc("wlp", "wlp.plots", output_directory=Path("build/docs"))
