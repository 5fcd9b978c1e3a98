"""Makes Python in one of ARC's worktrees import that worktree's code.

An editable install names the user's checkout, in a .pth file or in an import hook. Both are corrected here, as
the interpreter starts, so that it works for any interpreter and changes no installed file.
"""

import os
import sys

CHECKOUT = os.path.realpath(os.environ["ARC_CHECKOUT"])
WORKTREE = os.path.realpath(os.environ["ARC_WORKTREE"])


def relative_to(folder, path):
    """The parts of a path below a folder, or None when it is elsewhere."""
    return path[len(folder):].split(os.sep)[1:] if (path + os.sep).startswith(folder + os.sep) else None


def repointed(path):
    real = os.path.realpath(path)
    if relative_to(WORKTREE, real) is not None:
        return path
    # A `pip install -e` into a shared interpreter names whichever worktree ran it last.
    in_another = relative_to(os.path.dirname(WORKTREE), real)
    parts = in_another[1:] if in_another else relative_to(CHECKOUT, real)
    if parts is None or is_installed(real, parts):
        return path
    return os.path.join(WORKTREE, *parts)


def is_installed(real, parts):
    """An environment inside the checkout holds other people's code, and stays in use."""
    prefixes = [os.path.realpath(prefix) for prefix in (sys.prefix, sys.base_prefix)]
    inside = [prefix for prefix in prefixes if relative_to(CHECKOUT, prefix)]
    return "site-packages" in parts or any(relative_to(prefix, real) is not None for prefix in inside)


class RepointedFinder:
    """Stands in for an installed import hook, and moves what that finds."""

    def __init__(self, finder):
        self._finder = finder

    def __getattr__(self, name):
        return getattr(self._finder, name)

    def find_spec(self, name, path=None, target=None):
        from importlib.util import spec_from_file_location

        spec = self._finder.find_spec(name, path, target)
        if spec is None or not spec.has_location or repointed(spec.origin) == spec.origin:
            return spec
        origin = repointed(spec.origin)
        return spec_from_file_location(name, origin) if os.path.exists(origin) else None


def is_installed_hook(finder):
    return hasattr(finder, "find_spec") and "editable" in getattr(finder, "__module__", "")


def repoint():
    sys.path[:] = [repointed(entry) if os.path.isabs(entry) else entry for entry in sys.path]
    sys.meta_path[:] = [RepointedFinder(finder) if is_installed_hook(finder) else finder for finder in sys.meta_path]
    # Setuptools lists the folders of namespace packages apart from its hook.
    for name, module in list(sys.modules.items()):
        if name.startswith("__editable__"):
            for package, folder in getattr(module, "MAPPING", {}).items():
                module.MAPPING[package] = repointed(folder)
            for folders in getattr(module, "NAMESPACES", {}).values():
                folders[:] = map(repointed, folders)
