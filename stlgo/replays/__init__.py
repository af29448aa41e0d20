"""A run and its incidents as one web page, which needs no network and no server.

Read `page` first: it joins the HTML, the style, the scripts and the data. `contents` makes that
data, `selection` keeps it small, and `stories` has each incident's explanation. In the browser,
`page.js` has the controls and `drawing.js` the pictures.
"""

from .page import Replay, replay

__all__ = ["Replay", "replay"]
