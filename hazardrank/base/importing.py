"""Import large libraries late, from any thread."""

import threading

# Hold this around an import inside a function that stages call. If two threads enter a library
# with circular imports at the same time, one of them may get a module that is only half made.
one_import = threading.RLock()
