"""Loads the copy of the client that comes with the server. It is part of the server's wheel alone.

The client also has a wheel of its own, and if both held the folder `telescope_client`, uninstalling either would break
the other. So the server's copy lies in `telescope_bundled`. Python prefers a package to a module of the same name, so
where the client's own wheel is installed, that is used and this file is not.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_spec = PathFinder.find_spec(__name__, [str(Path(__file__).with_name("telescope_bundled"))])
if _spec is None or _spec.loader is None:
    raise ModuleNotFoundError("The installation of Telescope is incomplete. Install it again.", name=__name__)
sys.modules[__name__] = _package = module_from_spec(_spec)
_spec.loader.exec_module(_package)
