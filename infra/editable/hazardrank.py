"""An editable install puts this module on the path, and it loads the checkout's package.

The checkout itself stays off the path, because its flows/ and tasks/ would hide a user's own.
"""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

checkout = Path(__file__).parents[2]
package = checkout / "hazardrank"
# The package has links to flows/, tasks/ and sql/. On Windows, git may not create them.
folders = [package] if (package / "tasks").is_dir() else [package, checkout]

spec = spec_from_file_location(
    __name__, package / "__init__.py", submodule_search_locations=list(map(str, folders))
)
assert spec and spec.loader
sys.modules[__name__] = module = module_from_spec(spec)
spec.loader.exec_module(module)
